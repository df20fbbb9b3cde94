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
