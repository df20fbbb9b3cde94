"""What a model is asked about: the gate's doubts, and a sample of its certainties to test the model on."""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from hybridocr.gate.verdicts import Judged
from hybridocr.opinions.context import Context
from hybridocr.text.candidates import Candidate, is_searchable
from hybridocr.text.ragged import ranges
from hybridocr.text.units import SPACE

Span = tuple[int, int]  # of units

_HOPELESS, _LIKELY, _SURE = 0.01, 0.3, 0.93
# Rough chances that a model finds a repair. They only decide where its time goes.
_IF_MISREAD, _IF_MISREAD_TOGETHER, _IF_ATTESTED = 0.5, 0.05, 0.05
_IF_UNKNOWN, _IF_DISPUTED, _IF_ODD, _AS_A_TEST = 0.15, 0.03, 0.005, 0.05
_RARE, _SHORT, _SAMPLE = 2e-6, 6, 12
_BOTH_GARBLED = 0.07  # Two such words in a row may be one.
_UNDIVIDED = str.maketrans("", "", " -")


class Doubts:
    def __init__(self, judged: Judged, earlier: Judged | None = None) -> None:
        """`earlier` is what the gate had before the sources proposed anything."""
        self.judged, self.request = judged, judged.reading.request
        self.text, self.units = self.request.text, self.request.text.units
        self.right, self.harm = judged.chances
        had = set((earlier or judged).table.keys())
        self.are_own = np.array([key in had for key in judged.table.keys()], bool)  # noqa: SIM118

    @cached_property
    def context(self) -> Context:
        likely = np.flatnonzero(self.right > np.maximum(self.harm, _LIKELY))
        likely = likely[np.argsort(-self.right[likely], kind="stable")].tolist()
        return Context(self.units, [self.judged.candidates[row] for row in likely])

    @cached_property
    def rivals(self) -> dict[Span, list[int]]:
        """The rows of the candidates that a model may be asked about, the likeliest first."""
        rivals = defaultdict(list)
        for row in np.argsort(-self.right, kind="stable").tolist():
            if self._is_askable(candidate := self.judged.candidates[row]):
                rivals[candidate.first, candidate.last].append(row)
        return dict(rivals)

    @cached_property
    def are_sure(self) -> np.ndarray:
        return self.right >= _SURE

    @cached_property
    def are_decoys(self) -> np.ndarray:
        """Other words for one that is surely right. Not those that a model proposed: it would favour every one."""
        is_sound = (self.harm > _SURE) & (self.judged.column["old_listed"] > 0)
        return is_sound & (self.right < _HOPELESS) & self.are_own

    @cached_property
    def unknown(self) -> list[int]:
        units, scorer = self.units, self.text.scorer
        unknown = units.where(lambda text: not (scorer.knows(text) or scorer.lexicon.accepts(text)))
        return np.flatnonzero(unknown & self._open_words & (self._repaired < _SURE)).tolist()

    @cached_property
    def worth(self) -> dict[Span, float]:
        """For each place, about the chance that asking changes the outcome."""
        worth = dict.fromkeys(((at, at + 1) for at in self._odd), _IF_ODD)
        worth |= {(at, at + 1): _IF_DISPUTED if (at, at + 1) in self.rivals else _IF_UNKNOWN for at in self.unknown}
        right = np.maximum(self.right, _IF_ATTESTED * self.judged.table.attested).tolist()
        harm, left = self.harm.tolist(), (1 - self._repaired).tolist()
        for (first, last), rows in self.rivals.items():
            misread = (1 - min(harm[row] for row in rows)) * (_IF_MISREAD_TOGETHER if last - first > 1 else _IF_MISREAD)
            worth[first, last] = max(worth.get((first, last), 0), misread, *(right[row] for row in rows))
        worth = {(first, last): chance * min(left[first:last]) for (first, last), chance in worth.items()}
        for at in [first for (first, last), chance in worth.items() if last == first + 1 and chance > _BOTH_GARBLED]:
            if worth.get((at + 1, at + 2), 0) > _BOTH_GARBLED and self.units.gaps[at + 1] == SPACE:
                worth[at, at + 2] = max(worth.get((at, at + 2), 0), _IF_DISPUTED)
        for tests in self.are_sure, self.are_decoys:
            for span in self._sample(sorted(span for span, rows in self.rivals.items() if tests[rows[0]])):
                worth[span] = max(worth[span], _AS_A_TEST)
        return dict(sorted(worth.items()))

    def worth_more_than(self, least: float) -> dict[Span, float]:
        return {span: worth for span, worth in self.worth.items() if worth > least}

    @cached_property
    def _repaired(self) -> np.ndarray:
        """For each unit, the chance of its likeliest repair."""
        covered, rows = ranges(self.judged.table.first, self.judged.table.last)
        chances = np.zeros(len(self.units))
        np.maximum.at(chances, covered, self.right[rows])
        return chances

    @cached_property
    def _open_words(self) -> np.ndarray:
        units = self.units
        searchable = units.where(lambda text: is_searchable(text, garbled=self.text.is_garbled))
        return units.word_column & searchable & ~units.frozen_column & ~self.request.triage.closed

    @cached_property
    def _odd(self) -> list[int]:
        """A misread that makes a word mostly makes a rare one, or a short one that does not go with its neighbours."""
        units = self.units
        is_odd = (self.text.words["typical"] < _RARE) | ((self.request.triage.fit <= 0) & (units.lengths <= _SHORT))
        return np.flatnonzero(self._open_words & units.alpha_column & is_odd).tolist()

    def _sample(self, spans: Sequence[Span]) -> Sequence[Span]:
        """Evenly spread, and slowly more for a longer text."""
        size = max(_SAMPLE, math.isqrt(len(self.units)) // 2)
        return spans if len(spans) <= size else [spans[at * len(spans) // size] for at in range(size)]

    def _is_askable(self, candidate: Candidate) -> bool:
        """A model of today's language would always favour today's spelling, word division and punctuation."""
        read, text = candidate.read, candidate.text
        respells = text and " " not in read + text and self.text.spelling.respells(read, text)
        divides = read.translate(_UNDIVIDED) == text.translate(_UNDIVIDED)
        if respells or (divides and all(map(self.text.model.lexicon.accepts, read.split()))):
            return False
        return any(map(str.isalnum, read + text))
