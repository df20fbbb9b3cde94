"""Passages that the model has not read are printed, worn, and read by real engines."""

import json
import random
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from hybridocr.evaluation.conventions import fold as without_conventions
from hybridocr.evaluation.counts import distance
from hybridocr.training.augmentation.genres import with_genre_marks
from hybridocr.training.built_in.passages import passages_of, words_from_abroad
from hybridocr.training.built_in.recipe import FOLDS, Recipe
from hybridocr.training.pairs import Pair
from hybridocr.training.synth import pair as printed
from hybridocr.training.synth.calibration import Steady
from hybridocr.training.synth.passages import Passage
from hybridocr.training.synth.press import Order, Press

_FILE = "pairs.json"
_GENRES = {"current": 0.5, "books": 0.36, "dialect": 0.09, "speech": 0.05}
_ENGINES = {"tesseract": 0.84, "ocrad": 0.09, "gocr": 0.07}
_WEARS = {"photocopy": 0.26, "fax": 0.16, "low-resolution": 0.2, "phone": 0.16, "scan": 0.1, "age": 0.12}
_OF_TODAY, _TODAY, _PERIOD = 0.68, 2000, (1790, 1950)
_SEVERITY, _SEVERITY_FOR_MATCHERS = (0.65, 1.3), (0.0, 0.35)
# Engines are left at their default, which is English. That matters most where there are many accents.
_READ_AS_ENGLISH, _READ_AS_ANOTHER = {"nl": 0.1}, 0.04
_READ_AS_ENGLISH_USUALLY, _WITH_GENRE_MARKS = 0.18, 0.25
_LONGEST, _WORST, _BATCH = 14_000, 0.2, 24
_SENTENCE_END, _UNPRINTED = re.compile(r"(?<=\w{3}[.!?]) "), re.compile(r"[_\\{}]")


class Synthetic(NamedTuple):
    engine: str  # with the language that it expected, if that was another
    genre: str
    fold: int
    ocr: str
    truth: str

    @property
    def pair(self) -> Pair:
        return Pair("", self.ocr, self.truth, drawn_from_text=True, synthetic=True)


def read_synthetic(recipe: Recipe, lang: str) -> list[Synthetic]:
    folders = (recipe.paths(f"synthetic/{run}", lang).root for run in range(1, recipe.sizes["print_runs"] + 1))
    return [Synthetic(*row) for folder in folders for row in json.loads((folder / _FILE).read_bytes())]


def build_synthetic(run: int, recipe: Recipe, lang: str, root: Path) -> None:
    """One print run. Each chooses its own passages, type and wear."""
    choose, abroad, orders, facts = random.Random(lang * run), words_from_abroad(recipe, lang), [], {}
    for number, (genre, fold, text) in enumerate(_chosen(recipe, lang, choose)):
        text = with_genre_marks(text, abroad, choose) if choose.random() < _WITH_GENRE_MARKS else text
        orders.append(order := _order(f"{number:05}", text, lang, [*recipe.languages], choose))
        facts[order.pair.name] = order.engine if order.read_as == lang else "foreign", genre, fold
    # Those of one reader and one length go through the press together, so that no process starts for one page.
    orders.sort(key=lambda order: (order.engine, order.read_as, len(order.pair.passage.text)))
    read = sorted(Press(lang, run).read(orders, 1, batch=_BATCH), key=lambda pair: pair.name)
    kept = [Synthetic(*facts[pair.name], pair.ocr, pair.passage.text) for pair in read if _is_legible(pair)]
    (root / _FILE).write_text(json.dumps(kept), encoding="utf-8")


def _chosen(recipe: Recipe, lang: str, choose: random.Random) -> Iterator[tuple[str, int, str]]:
    """Each with its genre and fold. Where a genre has too few, they are printed again in another way."""
    passages = passages_of(recipe, lang)
    sizes = {genre: sum(len(text.split()) for text in passages[genre]) for genre in _GENRES}
    wanted = {genre: min(share * recipe.sizes["printed"], 2 * sizes[genre]) for genre, share in _GENRES.items()}
    wanted["books"] += recipe.sizes["printed"] - sum(wanted.values())
    for genre, words in wanted.items():
        while words > 0 and sizes[genre]:
            for number in choose.sample(range(len(passages[genre])), len(passages[genre])):
                if words > 0:
                    text = passages[genre][number]
                    text = text if len(text) < _LONGEST else text[:_LONGEST].rpartition(" ")[0]
                    words -= len(text.split())
                    yield genre, number % FOLDS, text


def _order(name: str, text: str, lang: str, languages: Sequence[str], choose: random.Random) -> Order:
    [engine], [wear] = (choose.choices([*shares], [*shares.values()]) for shares in (_ENGINES, _WEARS))
    year, read_as, severity = _TODAY, lang, choose.uniform(*_SEVERITY)
    if engine != "tesseract":
        severity = choose.uniform(*_SEVERITY_FOR_MATCHERS)
    elif choose.random() < _READ_AS_ENGLISH.get(lang, _READ_AS_ENGLISH_USUALLY) and lang != "en":
        read_as, severity = "en", severity * choose.random() ** 0.5
    elif choose.random() < _READ_AS_ANOTHER:
        read_as = choose.choice(languages)
    elif choose.random() > _OF_TODAY:
        year, wear = choose.randint(*_PERIOD), "age"
    lines = _UNPRINTED.sub("", text).split("\n")
    passage = Passage(Path(name), year, [_SENTENCE_END.split(line.strip()) for line in lines if line.strip()])
    return Order(printed.Pair(name, passage, wear=wear), engine, read_as, Steady(severity))


def _is_legible(pair: printed.Pair) -> bool:
    truth = without_conventions(pair.passage.text)
    return distance(truth, without_conventions(pair.ocr)) <= _WORST * len(truth)
