"""Sets the weights for the lowest word error rate, by Bayesian optimisation."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from hybridocr.cascade import Cascade
from hybridocr.evaluation.counts import Counts, count_errors
from hybridocr.gate.verdicts import judge
from hybridocr.model.folder import Model
from hybridocr.model.neural.networks import Networks
from hybridocr.model.neural.weights import MOST_SCALE, Weights, write_weights
from hybridocr.opinions.door import weigh
from hybridocr.opinions.panel import Panel
from hybridocr.options import Options
from hybridocr.rules.protection import Protection
from hybridocr.runtime.atomic import atomic_folder, require_new_folder
from hybridocr.runtime.progress import track
from hybridocr.text.document import Document, apply_edits
from hybridocr.training.draft import Draft
from hybridocr.training.inputs import read_pairs
from hybridocr.training.pairs import Pair, documents
from hybridocr.version import VERSION

_RANGES = {name: (0.0, MOST_SCALE * usual) for name, usual in asdict(Weights()).items()} | {"cascade": (0.3, 2.0)}
_OPTIONS = {
    "cascade": {"reranker", "names"}, "language_model": {"reranker"}, "dictionary": {"names"},
    "masked_lm": {"masked_lm"}, "seq2seq": {"seq2seq"},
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

    def __init__(self, cascade: Cascade, panel: Panel, pair: Pair) -> None:
        self._cascade, self._pair = cascade, pair
        self._ruled, reading = cascade.read(Document(pair.ocr))
        judged = judge(reading)
        self._verdicts, self._hearing = judged.verdicts, panel.hear(judged)
        self._counts: dict[int, Counts] = {}

    def counts(self, weights: Weights | None) -> Counts:
        """Without weights, for the classical cascade alone."""
        verdicts = weigh(self._hearing, weights) if weights else self._verdicts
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
        protection, networks = Protection(options), Networks(options)
        cascade, panel = (
            Cascade(model, options, protection),
            Panel(model, options, protection, networks.stages(model.lang)),
        )
        models = {option: Path(name).name for option, name in networks.names(model.lang).items()}
        samples = [Sample(cascade, panel, pair) for pair in track(pairs, "Scoring readings", len(pairs))]
        searched = _searched({*models, *["names"] * bool(options.names)})
        best = _search(samples, panel.weights, searched, trials, seed)
        tuned = Tuned(
            {name: getattr(best, name) for name in searched},
            *(_total(samples, weights) for weights in (None, panel.weights, best)),
        )
        draft = Draft.of(model).copy(root)
        draft.save()
        made = {"release": VERSION, "models": models, "words": tuned.after.words, "trials": trials, "seed": seed}
        write_weights(draft.paths, best, made)
    return tuned


def _searched(given: set[str]) -> list[str]:
    return [name for name, options in _OPTIONS.items() if options & given]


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
