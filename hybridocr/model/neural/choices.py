"""What a neural model is asked to score."""

from typing import NamedTuple


class Reach(NamedTuple):
    """How many words of context a scorer takes. Windows within `shared` units of each other may begin alike."""

    before: int
    after: int
    shared: int = 0


class Choice(NamedTuple):
    """One window as the OCR has it, and the ways to read it."""

    ocr: str
    readings: tuple[str, ...]


class Gap(NamedTuple):
    """A word that is hidden from a masked model."""

    before: str  # with the space before the word, if it has one
    after: str
    read: str
    words: tuple[str, ...] = ()  # these count if they are one piece
    longer: tuple[str, ...] = ()  # and these however many they are


class Fit(NamedTuple):
    """Log probabilities in a gap."""

    own: float  # of the word as it was read
    rivals: dict[str, float]  # of the other words among the model's top guesses
    least: float  # of the last of those guesses
