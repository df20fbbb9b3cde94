"""The third step: the gate's rows, from real pairs and from passages, under models that have seen neither."""

import json
import random
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from hybridocr.model.folder import ModelPaths, open_model
from hybridocr.model.lexicon.variants import Variants
from hybridocr.model.smt.channel import Confusions
from hybridocr.runtime.atomic import atomic_file
from hybridocr.training.augmentation.passages import Printer
from hybridocr.training.augmentation.short_passages import habit_pairs, odd_pairs, repeated_pairs
from hybridocr.training.built_in.channels import pairs_of
from hybridocr.training.built_in.passages import PASSAGES
from hybridocr.training.built_in.recipe import FOLDS, Recipe
from hybridocr.training.gate.rows import Rows, make_rows
from hybridocr.training.pairs import Pair, cut
from hybridocr.training.synth.noise import NoiseEngine

_LONG_DOCUMENT, _PIECES = 6000, (4000, 8000, 20_000)
_ONE_IN_SHORT_PIECES, _SHORT_PIECE = 3, 400
_RARE_WORD = re.compile(r"\b[a-z]{6,14}\b|(?<=[a-z,] )[A-Z][a-z]{3,12}\b")


def fold_paths(recipe: Recipe, lang: str, fold: int | str) -> ModelPaths:
    return recipe.paths(f"channels/{fold}", lang)


def real_pairs(recipe: Recipe, lang: str, fold: int, choose: random.Random) -> Iterator[Pair]:
    """In documents of many lengths."""
    for name in recipe.languages[lang]["pairs"]:
        for pair in pairs_of(recipe, name)[fold]:
            is_long = pair.words > _LONG_DOCUMENT
            size = (
                choose.choice(_PIECES)
                if is_long
                else _LONG_DOCUMENT
                if choose.randrange(_ONE_IN_SHORT_PIECES)
                else _SHORT_PIECE
            )
            yield from cut(pair, pair.words // size + 1)


def engines(recipe: Recipe) -> list[NoiseEngine]:
    return [NoiseEngine(Confusions.read(file)) for file in sorted((recipe.work / "channels" / "engines").iterdir())]


def printed_pairs(recipe: Recipe, lang: str, fold: int, choose: random.Random) -> Iterator[Pair]:
    passages = {
        code: json.loads((recipe.paths("words", code).root / PASSAGES).read_bytes()) for code in recipe.languages
    }
    others = " ".join(text for code in passages if code != lang for texts in passages[code].values() for text in texts)
    variants: Variants = {}
    for code in *recipe.languages, lang:
        weight = 1 if code == lang else 0.3
        variants |= {each: weight * rate for each, rate in open_model(recipe.paths("words", code)).variants.items()}
    printer = Printer(engines(recipe), variants, sorted(set(_RARE_WORD.findall(others))), choose)
    for genre, texts in passages[lang].items():
        yield from printer.pairs(texts[fold::FOLDS], early=genre == "early")
    yield from printer.poor_scans(passages[lang]["current"][fold::FOLDS] + passages[lang]["books"][fold :: 2 * FOLDS])
    prose = passages[lang]["current"][fold::FOLDS] + passages[lang]["books"][fold::FOLDS]
    yield from odd_pairs(printer, prose)
    yield from habit_pairs(printer, prose)
    yield from repeated_pairs(printer, prose)


def build_rows(task: tuple[Recipe, str, int, Path]) -> None:
    recipe, lang, fold, file = task
    choose = random.Random(f"{lang} {fold}")
    pairs = [*real_pairs(recipe, lang, fold, choose), *printed_pairs(recipe, lang, fold, choose)]
    write_rows(file, make_rows(open_model(fold_paths(recipe, lang, fold)), pairs))


def write_rows(file: Path, rows: list[Rows]) -> None:
    with atomic_file(file) as stream:
        np.savez(
            stream,
            features=np.concatenate([part.features for part in rows]),
            labels=np.concatenate([part.labels for part in rows]),
            ends=np.cumsum([len(part.labels) for part in rows]),
            weights=[part.weight for part in rows],
        )


def read_rows(file: Path) -> list[Rows]:
    with np.load(file) as stored:
        features, labels = (np.split(stored[name], stored["ends"][:-1]) for name in ("features", "labels"))
        return list(map(Rows, features, labels, stored["weights"].tolist()))
