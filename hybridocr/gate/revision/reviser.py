"""The step between the gate's verdicts and its decision: a second opinion on what it left in doubt."""

from collections.abc import Iterable, Iterator

import numpy as np

from hybridocr.gate.revision.dictionary import Dictionary
from hybridocr.gate.revision.doubts import Doubts
from hybridocr.gate.revision.longshots import long_shots
from hybridocr.gate.revision.neighbours import Neighbours
from hybridocr.gate.revision.passages import Passage, find_passages
from hybridocr.gate.revision.proposals import Proposal, intersect, rewrite
from hybridocr.gate.revision.revision import Findings, allowed_rise, revise
from hybridocr.gate.revision.windows import Windows
from hybridocr.gate.verdicts import Verdict
from hybridocr.model.folder import Model
from hybridocr.model.neural.choices import Choice, Reach
from hybridocr.model.neural.networks import Networks
from hybridocr.model.neural.weights import read_weights
from hybridocr.options import Options
from hybridocr.propose.inquiry import Inquiry
from hybridocr.rules.protection import Protection
from hybridocr.weigh.evidence import Evidence

# A causal model does not see the OCR, so it is charged for the misreading; in part, as the gate has done so too.
_CHANNEL_SHARE = 0.5
# Not on good OCR, where none could become an edit. That spares most of the work there.
_RISE_FOR_LONG_SHOTS = 0.24
_BASELINE_RIGHT, _BASELINE_HARM = 0.9, 0.05


class Reviser:
    def __init__(self, model: Model, options: Options, protection: Protection, networks: Networks) -> None:
        self._options = options
        self.weights = read_weights(model.paths)
        self._channel = model.channel
        self._dictionary = Dictionary(protection.names) if protection.names else None
        self._scorer, self._writer = networks.scorer(model.lang), networks.writer(model.lang)
        filler = networks.filler()
        self._masked = (filler, Neighbours(model.lexicon, protection.words.probabilities)) if filler else None

    def revise(self, inquiry: Inquiry, verdicts: list[Verdict], *, across_lines: bool) -> list[Verdict]:
        if self._options.preset in ("intersect", "seq2seq"):
            return self._as_baseline(inquiry.evidence, verdicts, across_lines)
        return revise(self.examine(inquiry, verdicts, across_lines=across_lines), self.weights)

    def examine(self, inquiry: Inquiry, verdicts: list[Verdict], *, across_lines: bool) -> Findings:
        """All that takes a model's time, and nothing that depends on the weights."""
        evidence, units = inquiry.evidence, inquiry.units
        doubts, windows = Doubts(evidence, verdicts, self._channel), Windows(units, verdicts)
        rise = allowed_rise(doubts.sure_errors, sum(units.is_word))
        if self._scorer and rise > _RISE_FOR_LONG_SHOTS:
            doubts.add(long_shots(inquiry, doubts.places, verdicts))
        proposals: list[Proposal] = []
        if self._masked and rise:
            proposals += doubts.admit(intersect(*self._masked, windows, doubts.places, doubts.open))
        if self._writer and rise:
            proposals += doubts.admit(rewrite(self._writer, units, doubts.places, across_lines=across_lines))
        passages = self._worth_scoring(doubts.open)
        return Findings(doubts.verdicts, proposals, passages, self._scores(windows, passages), rise)

    def _as_baseline(self, evidence: Evidence, verdicts: list[Verdict], across_lines: bool) -> list[Verdict]:
        """The model is believed, with no gate."""
        units, doubts = evidence.units, Doubts(evidence, verdicts, self._channel)
        found: Iterable[Proposal] = ()
        if self._masked:
            found = doubts.in_own_spelling(intersect(*self._masked, Windows(units, verdicts), doubts.unknown, ()))
        elif self._writer:
            verdicts, found = [], rewrite(self._writer, units, range(len(units)), across_lines=across_lines)
        return verdicts + [Verdict(doubts.candidate(each), _BASELINE_RIGHT, _BASELINE_HARM) for each in found]

    def _worth_scoring(self, doubtful: list[Verdict]) -> list[Passage]:
        if self._scorer:
            return find_passages(doubtful, self._options.n_best)
        if not (names := self._dictionary):
            return []
        return [
            passage
            for passage in find_passages(doubtful, self._options.n_best)
            if any(names.touches(f"{v.candidate.read} {v.candidate.text}") for v in passage.verdicts)
        ]

    def _scores(self, windows: Windows, passages: list[Passage]) -> list[np.ndarray]:
        scores = [np.zeros((len(passage.readings), 2)) for passage in passages]
        if scorer := self._scorer:
            answers = scorer.score(list(_choices(windows, passages, scorer.reach)))
            for passage, table, answer in zip(passages, scores, answers, strict=True):
                costs = np.array([sum(passage.verdicts[at].candidate.cost for at in r) for r in passage.readings])
                if np.isfinite(answer).all():
                    table[:, 0] = answer if scorer.sees_ocr else answer - _CHANNEL_SHARE * costs
        if names := self._dictionary:
            for table, choice in zip(scores, _choices(windows, passages, names.reach), strict=True):
                table[:, 1] = [names.match(reading) for reading in choice.readings]
        return scores


def _choices(windows: Windows, passages: Iterable[Passage], reach: Reach) -> Iterator[Choice]:
    opening, reached = 0, -1
    for passage in passages:
        first, last = passage.first, passage.last
        start, end = windows.around(first, last, reach)
        if start > reached or end - opening > reach.shared:
            opening = start
        reached = end
        chosen = ([passage.verdicts[at].candidate for at in reading] for reading in passage.readings)
        yield Choice(windows.ocr(opening, end), tuple(windows.reading(opening, end, first, last, c) for c in chosen))
