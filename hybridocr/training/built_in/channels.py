"""Confusions and phrase tables, from the real and synthetic pairs of all languages together, and for each fold."""

import random
import re
import zlib
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

from hybridocr.model.folder import open_model
from hybridocr.model.lexicon.index import web_frequencies
from hybridocr.model.smt.channel import Confusions
from hybridocr.training.built_in.passages import DIALECTS
from hybridocr.training.built_in.recipe import FOLDS, Recipe
from hybridocr.training.built_in.synthetic import read_synthetic
from hybridocr.training.draft import Draft
from hybridocr.training.estimation.confusions import Lessons, learn, segment, weighted
from hybridocr.training.estimation.tuning import tune_decoder
from hybridocr.training.inputs import read_pairs
from hybridocr.training.pairs import Pair, chunks

# Each set speaks for one engine and one kind of print, so a large one counts for no more than so many errors.
_MOST_ERRORS, _FROM_ABROAD = 9000, 0.5
# An engine that expects another language must not make its errors seem usual.
_SYNTHETIC = {"tesseract": 0.7, "foreign": 0.2, "ocrad": 0.2, "gocr": 0.1}
_BOOK = re.compile(r"[^-._]+")


def pairs_of(recipe: Recipe, name: str) -> list[list[Pair]]:
    """By fold. The files of one book begin alike, and stay together."""
    folder = recipe.train_split(name)
    books = defaultdict(list)
    for pair in read_pairs([folder / "ocr"], [folder / "gt"]):
        books[_BOOK.findall(pair.name)[0]].append(pair)
    folds: list[list[Pair]] = [[] for _ in range(FOLDS)]
    for book in sorted(books, key=lambda book: (-sum(pair.words for pair in books[book]), zlib.crc32(book.encode()))):
        min(folds, key=lambda fold: sum(pair.words for pair in fold)).extend(books[book])
    return folds


def build_channels(recipe: Recipe, root: Path) -> None:
    """Writes the models FOLD/LANG and all/LANG, and the confusions of each set alone, which imitate its engine."""
    counted = {
        (lang, name): [_count(pairs, lang) for pairs in pairs_of(recipe, name)]
        for lang, settings in recipe.languages.items()
        for name in settings["pairs"]
    }
    counted |= {
        (lang, engine): [_count(pairs, lang) for pairs in folds]
        for lang in recipe.languages
        for engine, folds in _synthetic_by_engine(recipe, lang).items()
    }
    everything: dict[tuple[str, str], float] = defaultdict(float)
    for counts in (counts for folds in counted.values() for counts in folds):
        for chunk, count in counts.items():
            everything[chunk] += count
    segments = segment(everything, Confusions())
    lessons = {key: [learn(counts, segments) for counts in folds] for key, folds in counted.items()}
    alone: dict[str, Confusions] = defaultdict(Confusions)
    for (_, name), folds in lessons.items():
        for fold in folds if name != "foreign" else ():
            alone[name].add(fold.confusions)
    for name, confusions in alone.items():
        confusions.worth_keeping().write(root / "engines" / f"{name}.tsv.gz")

    for lang in recipe.languages:
        words, drafts = Draft.of(open_model(recipe.paths("words", lang))), []
        for left_out in *range(FOLDS), "all":
            drafts.append(words.copy(root / str(left_out) / lang))
            drafts[-1].set_lessons(_pooled(lessons, lang, left_out))
        held_out = [chunk for (own, _), folds in counted.items() if own == lang for chunk in folds[0]]
        tuned = tune_decoder(drafts[0].save(), held_out, random.Random(1))
        for draft in drafts:
            if tuned:
                draft.use_weights(tuned)
            draft.save()


def _synthetic_by_engine(recipe: Recipe, lang: str) -> dict[str, list[list[Pair]]]:
    """Dialect is left out, or its words would be remembered."""
    engines: dict[str, list[list[Pair]]] = defaultdict(lambda: [[] for _ in range(FOLDS)])
    for each in read_synthetic(recipe, lang):
        if each.genre not in DIALECTS:
            engines[each.engine][each.fold].append(each.pair)
    return engines


def _count(pairs: list[Pair], lang: str) -> dict[tuple[str, str], float]:
    frequencies = web_frequencies(lang)
    counts: dict[tuple[str, str], float] = defaultdict(float)
    for pair in pairs:
        for chunk, count in weighted(chunks(pair, frequencies)).items():
            counts[chunk] += count
    return counts


def _pooled(lessons: dict[tuple[str, str], list[Lessons]], lang: str, left_out: int | str) -> Lessons:
    total = Lessons()
    for (own, name), folds in lessons.items():
        weight = min(_MOST_ERRORS / max(sum(fold.errors for fold in folds), 1), 1.0) * _SYNTHETIC.get(name, 1)
        weight *= 1 if own == lang else _FROM_ABROAD
        for number, fold in enumerate(folds):
            if number != left_out:
                total.add(fold if own == lang else replace(fold, words=Confusions()), weight)
    return total
