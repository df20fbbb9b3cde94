"""The gate for second readings, from real ones and made-up ones."""

import random
from collections import Counter
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

import numpy as np

from hybridocr.cascade import Cascade
from hybridocr.formats.files import plain_text
from hybridocr.gate.features.table import feature_table
from hybridocr.gate.verdicts import log_odds
from hybridocr.gate.witnesses import WITNESSED, witnessed
from hybridocr.model.folder import WITNESS_GATES, open_model
from hybridocr.options import Options
from hybridocr.rules.hyphens import close_kept_hyphens
from hybridocr.rules.protection import Protection
from hybridocr.runtime.packed import write_packed
from hybridocr.text.document import Document
from hybridocr.text.second_reading import SecondReading
from hybridocr.training.augmentation.rewriters import made_up_reading, with_fewer_marks
from hybridocr.training.built_in.channels import pairs_of
from hybridocr.training.built_in.examples import engines, fold_paths, real_pairs, sampled_pairs, synthetic_pairs
from hybridocr.training.built_in.recipe import Recipe
from hybridocr.training.draft import Draft
from hybridocr.training.gate.fitting import Growth, fit_both, row_weights
from hybridocr.training.gate.labels import label
from hybridocr.training.gate.rows import Rows, write_rows
from hybridocr.training.pairs import Pair, cut

_REAL_WORDS, _PRINTED_WORDS, _TIDIED_WORDS, _COMMON_WORDS = 45_000, 22_000, 16_000, 6000
_MADE_UP_WEIGHT, _GROWTH = 0.25, Growth(400, 48, 0.06)

Example = tuple[Pair, list[str], float]


def build_witness_rows(task: tuple[Recipe, str, int, Path]) -> None:
    recipe, lang, fold, file = task
    draft = Draft.of(open_model(fold_paths(recipe, lang, fold)))
    draft.use_gates(recipe.gate)
    model, choose, rows = open_model(draft.paths), random.Random(f"{lang} {fold}"), []
    cascade = Cascade(model, Options(), Protection(Options()))
    for pair, texts, weight in *_real(recipe, lang, fold, choose), *_made_up(recipe, lang, fold, choose):
        ruled, reading = cascade.read(Document(pair.ocr), [SecondReading("", text) for text in texts])
        candidates, features = feature_table(reading)
        if candidates:
            features = witnessed(reading.request, candidates, *log_odds(model, features))[0]
            labels = label(ruled.units, candidates.rows(), close_kept_hyphens(pair.truth, model.lexicon))
            rows.append(Rows(features, labels, weight))
    write_rows(file, rows, WITNESSED)


def train_witness_gates(rows: list[Rows], folder: Path) -> None:
    features, labels = np.concatenate([part.features for part in rows]), np.concatenate([part.labels for part in rows])
    weights = np.concatenate(list(map(row_weights, rows))) * (features[:, WITNESSED.index("sources")] > 0)
    for name, trees in zip(WITNESS_GATES, fit_both(features, WITNESSED, labels, weights, _GROWTH, 1), strict=True):
        write_packed(folder / name, trees)


def _real(recipe: Recipe, lang: str, fold: int, choose: random.Random) -> Iterator[Example]:
    """Each peer alone, and some together."""
    for name in recipe.languages[lang]["pairs"]:
        peers = sorted((recipe.train_split(name) / "peers").glob("*"))
        for pair in pairs_of(recipe, name)[fold] if peers else ():
            texts = [plain_text(peer / pair.name) for peer in peers]
            yield from ((pair, [text], 1.0) for text in texts)
            if len(texts) > 1:
                yield pair, choose.sample(texts, choose.randint(2, len(texts))), 1.0


def _made_up(recipe: Recipe, lang: str, fold: int, choose: random.Random) -> Iterator[Example]:
    real, printed = list(real_pairs(recipe, lang, fold, choose)), list(synthetic_pairs(recipe, lang, fold, choose))
    printed += chain.from_iterable(sampled_pairs(recipe, lang, fold, choose).values())
    counts = Counter(word for pair in real + printed for word in pair.truth.lower().split() if word.isalpha())
    common, noise = [word for word, _ in counts.most_common(_COMMON_WORDS)], engines(recipe)
    for pairs, words, is_tidied in (
        (real, _REAL_WORDS, False),
        (printed, _PRINTED_WORDS, False),
        (real, _TIDIED_WORDS, True),
    ):
        pieces = [piece for pair in pairs for piece in cut(pair, pair.words // choose.choice([200, 400, 1500]) + 1)]
        for pair in choose.sample(pieces, len(pieces)):
            if (words := words - pair.words) > 0:
                count = choose.choice([1, 1, 1, 2, 3])
                readings = [made_up_reading(pair, noise, common, choose) for _ in range(count)]
                yield with_fewer_marks(pair, choose) if is_tidied else pair, readings, _MADE_UP_WEIGHT
