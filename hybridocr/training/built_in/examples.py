"""The gate's rows, from real pairs, synthetic ones and passages, under models that have seen none of them."""

import random
from collections.abc import Iterator
from pathlib import Path

from hybridocr.model.folder import ModelPaths, open_model
from hybridocr.model.lexicon.variants import Variants
from hybridocr.model.smt.channel import Confusions
from hybridocr.training.augmentation.apparatus import apparatus_pairs
from hybridocr.training.augmentation.passages import Printer
from hybridocr.training.augmentation.short_passages import (
    habit_pairs,
    name_pairs,
    namesake_pairs,
    odd_pairs,
    repeated_pairs,
)
from hybridocr.training.augmentation.slips import figure_pairs, slip_pairs
from hybridocr.training.augmentation.speakers import speaker_pairs
from hybridocr.training.built_in.channels import pairs_of
from hybridocr.training.built_in.passages import DIALECTS, passages_of, words_from_abroad
from hybridocr.training.built_in.recipe import FOLDS, Recipe
from hybridocr.training.built_in.synthetic import read_synthetic
from hybridocr.training.gate.rows import make_rows, write_rows
from hybridocr.training.pairs import Pair, cut
from hybridocr.training.synth.noise import NoiseEngine

_LONG_DOCUMENT, _PIECES = 6000, (4000, 8000, 20_000)
_ONE_IN_SHORT_PIECES, _SHORT_PIECE = 3, 400
_WHOLE_SHARE, _SYNTHETIC_PIECES = 0.6, (15, 40, 80, 80, 150, 300)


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


def synthetic_pairs(recipe: Recipe, lang: str, fold: int, choose: random.Random) -> Iterator[Pair]:
    """Each in pieces as short as a sentence, and many whole too."""
    for pair in (each.pair for each in read_synthetic(recipe, lang) if each.fold == fold):
        pieces = pair.words // choose.choice(_SYNTHETIC_PIECES) + 1
        yield from cut(pair, pieces)
        if pieces > 1 and choose.random() < _WHOLE_SHARE:
            yield pair


def sampled_pairs(recipe: Recipe, lang: str, fold: int, choose: random.Random) -> dict[str, Iterator[Pair]]:
    """Passages with errors that no engine made, or with none, by kind."""
    variants: Variants = {}
    for code in *recipe.languages, lang:
        weight = 1 if code == lang else 0.3
        variants |= {each: weight * rate for each, rate in open_model(recipe.paths("words", code)).variants.items()}
    printer, short = Printer(engines(recipe), variants, words_from_abroad(recipe, lang), choose), recipe.sizes["short"]
    passages = {genre: texts[fold::FOLDS] for genre, texts in passages_of(recipe, lang).items()}
    prose, dialect = passages["current"] + passages["books"], [text for genre in DIALECTS for text in passages[genre]]
    return {
        "prose": printer.pairs(prose),
        "early": printer.pairs(passages["early"], early=True),
        "poor": printer.poor_scans(passages["current"] + passages["books"][::2]),
        "odd": odd_pairs(printer, prose, short // 4),
        "habits": habit_pairs(printer, prose, short // 3),
        "repeated": repeated_pairs(printer, prose, short // 8),
        "names": name_pairs(printer, prose, short // 8),
        "namesakes": namesake_pairs(printer, prose, short // 3),
        "slips": slip_pairs(printer, prose, short),
        "figures": figure_pairs(printer, prose, short // 4),
        "apparatus": apparatus_pairs(printer, prose, dialect + passages["early"], short // 3),
        "dialect": speaker_pairs(printer, dialect, passages["books"] or prose),
    }


def build_rows(task: tuple[Recipe, str, int, Path]) -> None:
    recipe, lang, fold, file = task
    choose, model = random.Random(f"{lang} {fold}"), open_model(fold_paths(recipe, lang, fold))
    kinds = {
        "real": real_pairs(recipe, lang, fold, choose),
        "synthetic": synthetic_pairs(recipe, lang, fold, choose),
        **sampled_pairs(recipe, lang, fold, choose),
    }
    write_rows(file, [rows for kind, pairs in kinds.items() for rows in make_rows(model, pairs, kind)])
