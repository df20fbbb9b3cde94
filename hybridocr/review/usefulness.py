"""Which decisions are worth most: those that settle many places, of which many may be wrong."""

from collections import Counter
from collections.abc import Callable, Iterable
from typing import NamedTuple

from hybridocr.opinions.decisions import as_read, is_on_a_word
from hybridocr.review.marks import marked
from hybridocr.text.document import REVIEW, Edit
from hybridocr.text.result import Result

# Whether one decision on what was read, in a language, holds wherever that recurs.
Settles = Callable[[str, str], bool]


class Series(NamedTuple):
    key: str  # empty for a place that must be decided on its own
    places: int
    worth: float  # the number of errors that a decision can be expected to remove


def chance_wrong(mark: Edit) -> float:
    """A suspicious word's confidence is that of the repair that it did not get."""
    return mark.confidence if mark.after == mark.before else 1 - mark.confidence


class Usefulness:
    """Give it the results of the whole collection, and then ask about any of their marks."""

    def __init__(self, results: Iterable[Result], settles: Settles = lambda _read, _lang: True) -> None:
        self._settles = settles
        self._places: Counter[str] = Counter()
        self._worth: dict[str, float] = {}
        for result in results:
            for mark in marked(result):
                if key := self._key(mark, result.lang):
                    self._places[key] += 1
                    self._worth[key] = self._worth.get(key, 0.0) + chance_wrong(mark)

    def _key(self, mark: Edit, lang: str) -> str:
        read = as_read(mark.before)
        return read.lower() if is_on_a_word(mark) and self._settles(read, lang) else ""

    def series(self, mark: Edit, lang: str) -> Series:
        if not is_on_a_word(mark) or mark.sources == (REVIEW,):
            return Series("", 1, 0.0)
        if key := self._key(mark, lang):
            return Series(key, self._places[key], self._worth[key])
        return Series("", 1, chance_wrong(mark))
