"""A masked model's reading of single words: what fits the context and resembles the OCR."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from rapidfuzz.distance import Levenshtein

from hybridocr.model.neural.choices import Gap, Reach
from hybridocr.propose.doubts import Doubts, span
from hybridocr.propose.neighbours import Neighbours
from hybridocr.text.second_reading import AlignedReading, Change

if TYPE_CHECKING:
    from hybridocr.model.neural.masked import MaskFiller

MASKED_LM = "masked-lm"
_AROUND = Reach(before=20, after=20)
# An edit outweighs this many nats of the model's preference.
_AN_EDIT = 3.0
_MOST_LONGER, _LEAST_LIKENESS = 3, 0.33


class MaskedReader:
    def __init__(self, filler: "MaskFiller", neighbours: Neighbours) -> None:
        self._filler, self._neighbours = filler, neighbours

    def read(self, doubts: Doubts[Any], places: Iterable[int], *, guessing: bool = True) -> AlignedReading:
        """It is silent where nothing like the word fits. Without `guessing`, only the word's neighbours count."""
        reading = AlignedReading(MASKED_LM, np.zeros(len(doubts.units), bool), [])
        gaps = dict(self._gaps(doubts, places))
        for (at, gap), fit in zip(gaps.items(), self._filler.fitting(list(gaps.values())), strict=True):
            ranked = [
                (score - _AN_EDIT * Levenshtein.distance(gap.read, word), word)
                for word, score in fit.rivals.items()
                if word in gap.words + gap.longer
                or (guessing and Levenshtein.normalized_similarity(gap.read.lower(), word.lower()) >= _LEAST_LIKENESS)
            ]
            score, word = max(ranked, default=(fit.least, None))
            if word and score > fit.own:
                reading.changes.append(Change(at, at + 1, word))
            reading.read[at] = bool(word) or fit.own >= fit.least
        return reading

    def _gaps(self, doubts: Doubts[Any], places: Iterable[int]) -> Iterator[tuple[int, Gap]]:
        for at in places:
            read, verdicts = doubts.units.texts[at], doubts.covering[at]
            # One mask cannot stand for the half of a word.
            if doubts.units.is_word[at] and not any(len(span(v)) > 1 and v.right > v.harm for v in verdicts[:1]):
                ours = [v.candidate.text for v in verdicts if len(span(v)) == 1 and v.candidate.text]
                near = self._neighbours.of(read)
                longer = tuple(dict.fromkeys(ours + near))[:_MOST_LONGER]
                yield at, Gap(*doubts.windows.beside(at, _AROUND), read, (*ours, *near), longer)
