"""What a neural model is asked."""

from typing import NamedTuple

import numpy as np

Tokens = tuple[int, ...]


class Text(NamedTuple):
    """A part for each word and mark, with the space before it."""

    parts: list[str]  # as far as they are corrected
    read: list[str]  # as the OCR has them


class Place(NamedTuple):
    """Parts `first` up to `last` may be any of the readings, between `before` and `after`."""

    first: int
    last: int
    before: str
    readings: tuple[str, ...]
    after: str


class Slot(NamedTuple):
    """Parts `first` up to `last` are shown as some masks between other tokens."""

    first: int
    last: int
    before: Tokens
    masks: int
    after: Tokens


class Gap(NamedTuple):
    """What a model made of one mask."""

    state: np.ndarray
    total: float  # a token's logit less this is its log probability
