"""Candidates: other ways to read one or more units."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np

_LONGEST = 48
# Of the stages that proposed a candidate, its edit names the first in this order.
_STAGE_ORDER = ("spaces", "punctuation", "smt", "fallback", "profile", "word-list")


class Source(NamedTuple):
    name: str
    stage: str  # the value of --skip that turns it off, if there is one


class Candidate(NamedTuple):
    """Read units `first` up to `last` as `text`."""

    first: int
    last: int
    read: str
    text: str
    sources: tuple[Source, ...]
    cost: float = 0.0

    @property
    def key(self) -> tuple[int, int, str]:
        return self.first, self.last, self.text


def stage_of(sources: Sequence[Source]) -> str:
    return sources[0].stage if len(sources) == 1 else min(sources, key=_place_in_order).stage


def _place_in_order(source: Source) -> int:
    """Another reading comes first."""
    return _STAGE_ORDER.index(source.stage) if source.stage in _STAGE_ORDER else -1


@dataclass(frozen=True)
class Candidates:
    """A row for each, a column for each property."""

    first: np.ndarray
    last: np.ndarray
    read: np.ndarray
    text: np.ndarray
    sources: np.ndarray  # a tuple of all that proposed it
    cost: np.ndarray  # of the misreading, in this document
    general_cost: np.ndarray  # under the model's channel, at its reference noise
    confusions: np.ndarray
    smt_score: np.ndarray  # relative to the decoder's score for no change, or NaN
    attested: np.ndarray  # by another reading, so the gate sees it however unlikely it is

    def __len__(self) -> int:
        return len(self.first)

    def __getitem__(self, rows: np.ndarray | slice) -> "Candidates":
        return Candidates(*(column[rows] for column in vars(self).values()))

    def rows(self) -> list[Candidate]:
        return list(map(Candidate, *(getattr(self, name).tolist() for name in Candidate._fields)))

    def keys(self) -> list[tuple[int, int, str]]:
        return list(zip(self.first.tolist(), self.last.tolist(), self.text.tolist(), strict=True))


NO_CANDIDATES = Candidates(*(np.zeros(0, kind) for kind in (int, int, *[object] * 3, float, float, int, float, bool)))


def joined(parts: Sequence[Candidates]) -> Candidates:
    return Candidates(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(Candidates)))


def is_searchable(text: str, *, garbled: bool = False) -> bool:
    """Numbers and codes stay as they are, though a digit or two may be letters, and in garbled text more."""
    if len(text) > _LONGEST or (text[0] == "ƒ" and text[1:2].isdigit()):  # Unicode has the guilder sign as a letter
        return False
    if text.isalpha() or len(text) <= 2:
        return True
    digits = sum(map(str.isdigit, text))
    is_wordlike = 2 * digits < len(text) or (garbled and digits <= 4 and sum(map(str.isalpha, text)) >= 2)
    return is_wordlike and bool(text.strip("0123456789oO"))
