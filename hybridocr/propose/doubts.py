"""What a neural model is asked about: the gate's doubts, and a sample of its certainties to test the model on."""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import Generic, TypeVar

from hybridocr.propose.request import Request
from hybridocr.propose.windows import Judged, Windows
from hybridocr.text.candidates import is_searchable

# Beyond these chances, a model's time is not well spent.
_HOPELESS, _SURE = 0.01, 0.93
_SAMPLE = 12
_UNDIVIDED = str.maketrans("", "", " -")

Item = TypeVar("Item")
Verdict = TypeVar("Verdict", bound=Judged)


class Doubts(Generic[Verdict]):
    def __init__(self, request: Request, verdicts: Sequence[Verdict]) -> None:
        self.text, self.units = request.text, request.text.units
        self.windows = Windows(self.units, verdicts)
        self._settled = {at for verdict in verdicts if verdict.right >= _SURE for at in span(verdict)}
        self._askable = sorted(filter(self._is_askable, verdicts), key=lambda verdict: -verdict.right)
        self.covering: dict[int, list[Verdict]] = defaultdict(list)  # each unit, the likeliest first
        for verdict in self._askable:
            for at in span(verdict):
                self.covering[at].append(verdict)

    @cached_property
    def open(self) -> list[Verdict]:
        """Those at a place in doubt."""
        doubted = {at for verdict in self._askable if verdict.right >= _HOPELESS for at in span(verdict)}
        doubted = doubted.union(self.unknown) - self._settled
        return [verdict for verdict in self._askable if doubted.issuperset(span(verdict))]

    @cached_property
    def unknown(self) -> list[int]:
        units, scorer = self.units, self.text.scorer
        unknown = {text for text in units.counts if not (scorer.knows(text) or scorer.lexicon.accepts(text))}
        return [at for at, text in enumerate(units.texts) if text in unknown and self._is_open_word(at)]

    @cached_property
    def words(self) -> list[int]:
        """Those in doubt."""
        return sorted({*self.unknown, *(at for v in self.open for at in span(v) if self.units.is_word[at])})

    @cached_property
    def sure_repairs(self) -> list[Verdict]:
        return [verdict for verdict in self._askable if verdict.right >= _SURE]

    @cached_property
    def sound(self) -> list[int]:
        """Words that are surely right as they stand."""
        doubted = set(self.words)
        return [at for at in range(len(self.units)) if at not in doubted and self._is_open_word(at)]

    @cached_property
    def questions(self) -> list[int]:
        """The words in doubt, with some that are surely misread and some that are surely sound."""
        misread = [at for verdict in self.sample(self.sure_repairs) for at in span(verdict)]
        return sorted({*self.words, *misread, *self.sample(self.sound, 3)})

    def sample(self, items: Sequence[Item], times: int = 1) -> Sequence[Item]:
        """Evenly spread, and slowly more for a longer text."""
        size = times * max(_SAMPLE, math.isqrt(len(self.units)) // 2)
        return items if len(items) <= size else [items[at * len(items) // size] for at in range(size)]

    def _is_open_word(self, at: int) -> bool:
        units = self.units
        is_open = units.is_word[at] and not units.frozen[at] and at not in self._settled
        return is_open and is_searchable(units.texts[at], garbled=self.text.is_garbled)

    def _is_askable(self, verdict: Verdict) -> bool:
        """A model of today's language would always favour today's spelling, word division and punctuation."""
        read, text = verdict.candidate.read, verdict.candidate.text
        respells = text and " " not in read + text and self.text.spelling.respells(read, text)
        divides = read.translate(_UNDIVIDED) == text.translate(_UNDIVIDED)
        if respells or (divides and all(map(self.text.model.lexicon.accepts, read.split()))):
            return False
        return any(map(str.isalnum, read + text))


def span(verdict: Judged) -> range:
    return range(verdict.candidate.first, verdict.candidate.last)
