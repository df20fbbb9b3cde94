"""Neural models that are simply believed, to compare with."""

import math
from collections.abc import Callable, Iterable
from functools import partial
from typing import TYPE_CHECKING

from rapidfuzz.distance import Levenshtein

from hybridocr.gate.verdicts import Judged, Verdict
from hybridocr.model.lexicon.lexicon import Lexicon
from hybridocr.opinions import masked, seq2seq
from hybridocr.opinions.doubts import Doubts
from hybridocr.propose.neighbours import Neighbours
from hybridocr.text.candidates import Candidate, Source
from hybridocr.text.second_reading import Change

if TYPE_CHECKING:
    from hybridocr.model.neural.seq2seq import Seq2Seq

Baseline = Callable[[Judged], list[Verdict]]

_RIGHT, _HARM = 0.9, 0.05
_TOP = 25
_AN_EDIT = 3.0  # outweighs this many nats of the model's preference


def intersect(model: masked.MaskedModel, lexicon: Lexicon, users: Iterable[str]) -> Baseline:
    """An unknown word becomes the best of the model's top guesses that is among its nearest neighbours."""
    return partial(_intersect, model, Neighbours(lexicon, users))


def _intersect(model: masked.MaskedModel, neighbours: Neighbours, judged: Judged) -> list[Verdict]:
    doubts, changes = Doubts(judged), []
    for gaps, fits in model.gaps(doubts, dict.fromkeys(((at, at + 1) for at in doubts.unknown), 1.0), math.inf):
        for (span, gap), fit in zip(gaps.items(), fits, strict=True):
            read = doubts.units.texts[span[0]]
            words = [read, *(word for word in neighbours.of(read) if word != read)]
            scores = model.estimates(doubts, {span: gap}, [(span, word) for word in words]).words.tolist()
            least = sorted(fit.tolist())[-min(_TOP, len(fit))]
            ranked = [
                (score - _AN_EDIT * Levenshtein.distance(read, word), word)
                for word, score in zip(words, scores, strict=True)
                if score >= least or word == read
            ]
            changes.append(Change(*span, max(ranked)[1]))
    return judged.verdicts + _believed(judged, changes, masked.SOURCE)


def written(writer: "Seq2Seq") -> Baseline:
    def believe(judged: Judged) -> list[Verdict]:
        request = judged.reading.request
        units = request.text.units
        said = seq2seq.rewrite(writer, units, range(len(units)), across_lines=request.triage.across_lines)
        return _believed(judged, said.changes, Source(said.name, said.name))

    return believe


def _believed(judged: Judged, changes: Iterable[Change], source: Source) -> list[Verdict]:
    prepared, verdicts = judged.reading.request.text, []
    for first, last, guess in changes:
        read = prepared.units.joined(first, last)
        if (text := prepared.spelling.styled(read, guess)) not in (None, read):
            verdicts.append(Verdict(Candidate(first, last, read, text or "", (source,)), _RIGHT, _HARM))
    return verdicts
