"""A candidate: another way to read one or more units."""

from dataclasses import dataclass

_LONGEST = 48


@dataclass(slots=True)
class Candidate:
    """Read units `first` up to `last` as `text`."""

    first: int
    last: int
    read: str
    text: str
    stage: str
    general_cost: float  # under the model's channel, at its reference noise
    confusions: int
    cost: float  # in this document
    smt_score: float | None = None  # relative to the decoder's score for no change
    margin: float = 0.0  # nats by which the best path through it lies behind the best of all
    posterior: float = 0.0


def is_searchable(text: str, *, garbled: bool = False) -> bool:
    """Numbers and codes stay as they are, though a digit or two may be letters, and in garbled text more."""
    if len(text) > _LONGEST or (text[0] == "ƒ" and text[1:2].isdigit()):  # Unicode has the guilder sign as a letter
        return False
    if text.isalpha() or len(text) <= 2:
        return True
    digits = sum(map(str.isdigit, text))
    is_wordlike = 2 * digits < len(text) or (garbled and digits <= 4 and sum(map(str.isalpha, text)) >= 2)
    return is_wordlike and bool(text.strip("0123456789oO"))
