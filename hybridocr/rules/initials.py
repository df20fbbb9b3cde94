"""Single letters that were printed on their own."""

from collections.abc import Sequence

from hybridocr.model.lexicon.word import Word
from hybridocr.text.units import Units

_MOST_INITIALS = 4


def are_initials(pieces: Sequence[str], joined: Word) -> bool:
    """Rather than a letter-spaced word, since together they would be a name or an acronym."""
    letters = "".join(pieces)
    return 1 < len(pieces) == len(letters) <= _MOST_INITIALS and letters.isupper() and joined.capitals > 0.5


def is_label(units: Units, at: int) -> bool:
    """Whether a letter may be an initial, or the mark of a note or of an item in a list."""
    text, after = units.texts[at], "".join(units.texts[at + 1 : at + 2])
    if len(text) > 1:
        return False
    return (text.isupper() and (after[:1].isupper() or after == ".")) or (after == ")" and not units.gaps[at + 1])
