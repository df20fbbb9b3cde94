"""The outside sources that a run has for one language."""

from collections.abc import Sequence

from hybridocr.gate.verdicts import Judged, Verdict
from hybridocr.model.folder import Model
from hybridocr.model.neural.networks import Stages
from hybridocr.model.neural.weights import read_weights
from hybridocr.opinions import baselines, readings, reranker, seq2seq
from hybridocr.opinions.door import Hearing, hear, weigh
from hybridocr.opinions.masked import MaskedModel
from hybridocr.opinions.names import Dictionary
from hybridocr.opinions.opinion import Adviser
from hybridocr.options import Options
from hybridocr.rules.protection import Protection


class Panel:
    def __init__(self, model: Model, options: Options, protection: Protection, stages: Stages = Stages()) -> None:
        self.weights = read_weights(model.paths)
        masked = stages.filler and MaskedModel(stages.filler, model.lexicon)
        self._baseline: baselines.Baseline | None = None
        if masked and options.preset == "intersect":
            self._baseline = baselines.intersect(masked, model.lexicon, protection.words.probabilities)
        elif stages.writer and options.preset == "seq2seq":
            self._baseline = baselines.written(stages.writer)
        advisers = (
            stages.writer and seq2seq.adviser(stages.writer),
            masked and masked.advise,
            stages.scorer and reranker.adviser(stages.scorer, options.n_best),
            Dictionary(protection.names).advise if protection.names else None,
        )
        self._advisers: Sequence[Adviser] = [each for each in advisers if each]

    def hear(self, judged: Judged) -> Hearing:
        return hear(judged, [*[readings.advise] * bool(judged.reading.request.others), *self._advisers])

    def verdicts(self, judged: Judged) -> list[Verdict]:
        return self._baseline(judged) if self._baseline else weigh(self.hear(judged), self.weights)
