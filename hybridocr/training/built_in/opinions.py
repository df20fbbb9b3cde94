"""The rows of the trees for outside opinions: what real models, real and made-up second readings and lists say."""

import random
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from hybridocr.cascade import Cascade
from hybridocr.formats.files import plain_text
from hybridocr.gate.verdicts import judge
from hybridocr.model.folder import Model, open_model
from hybridocr.model.neural.networks import Networks
from hybridocr.opinions.door import tabled
from hybridocr.opinions.panel import Panel
from hybridocr.options import Options
from hybridocr.rules.hyphens import close_kept_hyphens
from hybridocr.rules.protection import Protection
from hybridocr.text.document import Document
from hybridocr.text.second_reading import SecondReading
from hybridocr.training.augmentation.bad_models import spoilable
from hybridocr.training.augmentation.name_lists import with_a_list
from hybridocr.training.augmentation.rewriters import made_up_reading, with_fewer_marks
from hybridocr.training.built_in.channels import pairs_of
from hybridocr.training.built_in.examples import engines, fold_paths, real_pairs, sampled_pairs, synthetic_pairs
from hybridocr.training.built_in.passages import words_from_abroad
from hybridocr.training.built_in.recipe import FOLDS, HELD_OUT, Recipe
from hybridocr.training.gate.labels import label
from hybridocr.training.gate.rows import Rows, write_rows
from hybridocr.training.pairs import Pair, cut

_REAL_WORDS, _PRINTED_WORDS, _TIDIED_WORDS, _COMMON_WORDS = 70_000, 45_000, 20_000, 6000
_MADE_UP_WEIGHT, _WORDS_WITH_LISTS = 0.3, 15_000
# Of the words that a model reads. It is misled most by correct text that is not today's standard.
_SHARES = {
    "real": 0.22, "synthetic": 0.3, "poor": 0.15, "prose": 0.13, "dialect": 0.05, "early": 0.03, "odd": 0.04,
    "slips": 0.04, "names": 0.01, "namesakes": 0.01, "apparatus": 0.01, "figures": 0.01,
}  # fmt: skip
_LENGTHS, _SPOILED_SHARE = (80, 200, 400, 400, 1500), 0.1


class Task(NamedTuple):
    recipe: Recipe
    lang: str
    fold: int
    examples: Callable[["Task", Model, random.Random], Iterable["Example"]]
    file: Path


class Example(NamedTuple):
    pair: Pair
    panel: Panel
    weight: float = 1.0
    readings: Iterable[str] = ()
    options: Options = Options()


def opinion_tasks(recipe: Recipe) -> list[Task]:
    """The slowest first, so that all workers end together. Real readings are few, so every fold's are used."""
    networks = [(lang, *each) for lang, own in recipe.languages.items() for each in enumerate(own["networks"])]
    networks.sort(key=lambda each: -each[2]["share"])
    plans: list[Any] = [(lang, HELD_OUT, partial(_of_networks, names), f"networks-{n}") for lang, n, names in networks]
    for lang in recipe.languages:
        plans += [(lang, HELD_OUT, _of_made_up_readings, "made-up"), (lang, HELD_OUT, _of_lists, "lists")]
    plans += [(lang, fold, _of_real_readings, f"real-{fold}") for lang in recipe.languages for fold in range(FOLDS)]
    folder = recipe.work / "opinion-rows"
    return [Task(recipe, lang, fold, examples, folder / f"{lang}-{name}.npz") for lang, fold, examples, name in plans]


def build_opinion_rows(task: Task) -> None:
    model = open_model(fold_paths(task.recipe, task.lang, task.fold))
    write_opinion_rows(task.file, model, task.examples(task, model, random.Random(task.file.stem)))


def write_opinion_rows(file: Path, model: Model, examples: Iterable[Example]) -> None:
    header, rows = list[str](), []
    for pair, panel, weight, texts, options in examples:
        cascade = Cascade(model, options, Protection(options))
        ruled, reading = cascade.read(Document(pair.ocr), [SecondReading("", text) for text in texts])
        judged, heard, *_ = panel.hear(judge(reading))
        if (asked := np.any([each.asked for each in heard], axis=0)).any():
            header, table = tabled(judged, heard, asked)
            labels = label(ruled.units, judged.table[asked].rows(), close_kept_hyphens(pair.truth, model.lexicon))
            rows.append(Rows(table, labels, weight))
    write_rows(file, rows, header)


def _of_networks(entry: dict[str, Any], task: Task, model: Model, choose: random.Random) -> Iterator[Example]:
    recipe, lang, fold, names = *task[:3], dict(entry)
    words, options = names.pop("share") * recipe.sizes["heard"], Options(**names, device="cpu")
    stages, spoil = spoilable(Networks(options).stages(lang), choose)
    panel = Panel(model, options, Protection(options), stages)
    kinds = sampled_pairs(recipe, lang, fold, choose)
    kinds |= {"real": real_pairs(recipe, lang, fold, choose), "synthetic": synthetic_pairs(recipe, lang, fold, choose)}
    for kind, share in _SHARES.items():
        for pair in _some(kinds[kind], share * words, choose):
            spoil(choose.random() < _SPOILED_SHARE)
            yield Example(pair, panel)


def _of_lists(task: Task, model: Model, choose: random.Random) -> Iterator[Example]:
    recipe, lang, fold = task[:3]
    abroad = words_from_abroad(recipe, lang)
    pairs = chain(real_pairs(recipe, lang, fold, choose), synthetic_pairs(recipe, lang, fold, choose))
    for pair, names in (with_a_list(each, abroad, choose) for each in _some(pairs, _WORDS_WITH_LISTS, choose)):
        options = Options(known_names=tuple(names))
        yield Example(pair, Panel(model, options, Protection(options)), options=options)


def _some(pairs: Iterable[Pair], words: float, choose: random.Random) -> Iterator[Pair]:
    """Pieces of them, with about this many words in all."""
    pieces = [piece for pair in pairs for piece in cut(pair, pair.words // choose.choice(_LENGTHS) + 1)]
    for pair in choose.sample(pieces, len(pieces)):
        if 0 < pair.words < 2 * words:
            words -= pair.words
            yield pair


def _of_real_readings(task: Task, model: Model, choose: random.Random) -> Iterator[Example]:
    """Each peer alone, and some together."""
    recipe, lang, fold, panel = *task[:3], Panel(model, Options(), Protection(Options()))
    for name in recipe.languages[lang]["pairs"]:
        peers = sorted((recipe.train_split(name) / "peers").glob("*"))
        for pair in pairs_of(recipe, name)[fold] if peers else ():
            texts = [plain_text(peer / pair.name) for peer in peers]
            yield from (Example(pair, panel, 1.0, [text]) for text in texts)
            if len(texts) > 1:
                yield Example(pair, panel, 1.0, choose.sample(texts, choose.randint(2, len(texts))))


def _of_made_up_readings(task: Task, model: Model, choose: random.Random) -> Iterator[Example]:
    recipe, lang, fold, panel = *task[:3], Panel(model, Options(), Protection(Options()))
    real, printed = list(real_pairs(recipe, lang, fold, choose)), list(synthetic_pairs(recipe, lang, fold, choose))
    printed += chain.from_iterable(sampled_pairs(recipe, lang, fold, choose).values())
    counts = Counter(word for pair in real + printed for word in pair.truth.lower().split() if word.isalpha())
    common, noise = [word for word, _ in counts.most_common(_COMMON_WORDS)], engines(recipe)
    for pairs, words, is_tidied in (
        (real, _REAL_WORDS, False),
        (printed, _PRINTED_WORDS, False),
        (real, _TIDIED_WORDS, True),
    ):
        for pair in _some(pairs, words, choose):
            readings = [made_up_reading(pair, noise, common, choose) for _ in range(choose.choice([1, 1, 1, 2, 3]))]
            yield Example(with_fewer_marks(pair, choose) if is_tidied else pair, panel, _MADE_UP_WEIGHT, readings)
