"""Features of the marks that a change takes away. Hyphens and spaces do not count: breaks in words come and go."""

import re
from collections.abc import Callable

import numpy as np

from hybridocr.gate.features.evidence import Evidence
from hybridocr.gate.features.family import Family
from hybridocr.text.tokens import mark_class

_MARK = re.compile(r"[^\w -]|_")


class Marks:
    def __init__(self, evidence: Evidence) -> None:
        self.pairs = pairs = evidence.pairs
        self.added, lost = np.zeros(len(pairs)), dict[int, list[str]]()
        for row, (read, text) in enumerate(pairs.distinct):
            if not (read + text).isalnum():
                gone, self.added[row] = _lost_and_added(read, text)
                lost |= {row: gone} if gone else {}
        marks = sorted({mark for gone in lost.values() for mark in gone})
        priors = dict(zip(marks, pairs.scorer.priors(marks).tolist(), strict=True))
        self.priors_elsewhere = dict(zip(marks, pairs.scorer.priors_elsewhere(marks).tolist(), strict=True))
        self.lost = lost
        self._commonest = {row: min(gone, key=priors.__getitem__) for row, gone in lost.items()}

    def of_commonest(self, function: Callable[[str, str], float]) -> np.ndarray:
        """A function of the commonest mark that is lost, and of what was read. It is 0 where none is."""
        column = np.zeros(len(self.pairs))
        column[list(self._commonest)] = [function(mark, self.pairs.reads[row]) for row, mark in self._commonest.items()]
        return column


def _lost_and_added(read: str, text: str) -> tuple[list[str], int]:
    lost, added = _MARK.findall(read), 0
    for mark in _MARK.findall(text):
        if mark in lost:
            lost.remove(mark)
        else:
            added += 1
    return lost, added


FAMILY = feature = Family(Marks, by_pair=True)


@feature
def marks_lost(marks: Marks) -> np.ndarray:
    """the number of marks that go"""
    return np.bincount(np.array([*marks.lost], int), [*map(len, marks.lost.values())], len(marks.pairs))


@feature
def marks_added(marks: Marks) -> np.ndarray:
    """the number of marks that come"""
    return marks.added


@feature
def lost_class(marks: Marks) -> np.ndarray:
    """the kind of mark that goes"""
    return marks.of_commonest(lambda mark, _: mark_class(mark))


@feature
def lost_place(marks: Marks) -> np.ndarray:
    """where the mark that goes stands in the word"""
    return marks.of_commonest(lambda mark, read: 1 + read.startswith(mark) + 2 * read.endswith(mark))


@feature
def lost_cost(marks: Marks) -> np.ndarray:
    """how unusual the mark that goes is as a speck"""
    return marks.of_commonest(lambda mark, _: marks.pairs.text.model.channel.price(mark, "")[0])


@feature
def lost_share(marks: Marks) -> np.ndarray:
    """how common the mark that goes is in this document"""
    times_read, size = marks.pairs.profile.confusions.times_read, len(marks.pairs.text.units)
    return marks.of_commonest(lambda mark, _: (times_read[mark] - 1) / (size + 50))


@feature
def lost_prior(marks: Marks) -> np.ndarray:
    """how unusual the mark that goes is in print"""
    return marks.of_commonest(lambda mark, _: marks.priors_elsewhere[mark])
