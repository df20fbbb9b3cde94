"""Sets the weights for the lowest word error rate, by Bayesian optimisation."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from hybridocr.cascade import Cascade
from hybridocr.evaluation.counts import Counts, count_errors
from hybridocr.gate.reranking.odds import reweigh
from hybridocr.gate.reviser import Reviser
from hybridocr.gate.verdicts import judge
from hybridocr.model.folder import Model
from hybridocr.model.neural.networks import Networks
from hybridocr.model.neural.weights import Weights, write_weights
from hybridocr.options import NEURAL_MODELS, Options
from hybridocr.rules.protection import Protection
from hybridocr.runtime.atomic import atomic_folder, require_new_folder
from hybridocr.runtime.progress import track
from hybridocr.text.document import Document, apply_edits
from hybridocr.training.draft import Draft
from hybridocr.training.inputs import read_pairs
from hybridocr.training.pairs import Pair, documents
from hybridocr.version import VERSION

_RANGES = {
    "cascade": (0.3, 2.0), "language_model": (0.0, 1.5), "dictionary": (0.0, 40.0), "masked_lm": (0.0, 6.0),
    "seq2seq": (0.0, 6.0),
}  # fmt: skip
_LONGEST_DOCUMENT = 5000


@dataclass(frozen=True)
class Tuned:
    weights: dict[str, float]  # those that were searched
    without: Counts
    before: Counts
    after: Counts


class Sample:
    """A document on which the models have had their say, once. Any weights can then be tried on it."""

    def __init__(self, cascade: Cascade, reviser: Reviser, pair: Pair) -> None:
        self._cascade, self._pair = cascade, pair
        self._ruled, reading = cascade.read(Document(pair.ocr))
        self._verdicts = judge(reading)
        self._findings = reviser.examine(*reviser.consult(reading, self._verdicts))
        self._counts: dict[int, Counts] = {}

    def counts(self, weights: Weights | None) -> Counts:
        """Without weights, for the classical cascade alone."""
        verdicts = reweigh(self._findings, weights) if weights else self._verdicts
        edits = self._cascade.settle(self._ruled, verdicts)[0]
        output = apply_edits(self._pair.ocr, edits)
        if hash(output) not in self._counts:
            self._counts[hash(output)] = count_errors(self._pair.ocr, output, self._pair.truth)
        return self._counts[hash(output)]


def tune(model: Model, options: Options, ocr: Path, truth: Path, output: Path, *, trials: int, seed: int) -> Tuned:
    require_new_folder(output)
    pairs = read_pairs([ocr], [truth])
    if max(pair.words for pair in pairs) > _LONGEST_DOCUMENT:
        pairs = documents(pairs)
    with atomic_folder(output) as root:
        protection = Protection(options)
        cascade, reviser = Cascade(model, options, protection), Reviser(model, options, protection, Networks(options))
        samples = [Sample(cascade, reviser, pair) for pair in track(pairs, "Scoring readings", len(pairs))]
        searched = _searched(options)
        best = _search(samples, reviser.weights, searched, trials, seed)
        tuned = Tuned(
            {name: getattr(best, name) for name in searched},
            *(_total(samples, weights) for weights in (None, reviser.weights, best)),
        )
        draft = Draft.of(model).copy(root)
        draft.save()
        models = {name: Path(value).name for name in NEURAL_MODELS if (value := getattr(options, name))}
        made = {"release": VERSION, "models": models, "words": tuned.after.words, "trials": trials, "seed": seed}
        write_weights(draft.paths, best, made)
    return tuned


def _searched(options: Options) -> list[str]:
    used = options.reranker or options.names, options.reranker, options.names, options.masked_lm, options.seq2seq
    return [name for name, is_used in zip(_RANGES, used, strict=True) if is_used]


def _total(samples: Sequence[Sample], weights: Weights | None) -> Counts:
    return sum((sample.counts(weights) for sample in samples), Counts())


def _search(samples: Sequence[Sample], start: Weights, names: Sequence[str], trials: int, seed: int) -> Weights:
    import optuna

    def cost(weights: Weights) -> float:
        """Word errors. Of equals, the one that breaks fewest words wins."""
        counts = _total(samples, weights)
        return counts.word_errors_after + counts.broken / (counts.words + 1)

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
    # The present weights, and those that give the models least say, so that the result is no worse than either.
    for weights in start, Weights(1.0, 0.0, 0.0, 0.0, 0.0):
        clipped = {name: min(max(value, _RANGES[name][0]), _RANGES[name][1]) for name, value in asdict(weights).items()}
        study.enqueue_trial({name: clipped[name] for name in names})
    for _ in track(range(trials), "Tuning", trials):
        trial = study.ask()
        study.tell(trial, cost(replace(start, **{name: trial.suggest_float(name, *_RANGES[name]) for name in names})))
    return replace(start, **study.best_params)
