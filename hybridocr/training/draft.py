"""A model folder under construction."""

import shutil
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from hybridocr.model.folder import (
    CONFUSIONS,
    FIRST_TREES,
    FORMAT_VERSION,
    GATES,
    LANGUAGE_FILE,
    MANIFEST,
    MISREAD_WORDS,
    MOSES_INI,
    Manifest,
    Model,
    ModelPaths,
    open_model,
)
from hybridocr.model.lexicon.counts import write_counts
from hybridocr.model.ngram.words import unigrams_path
from hybridocr.model.smt.misreads import worth_keeping
from hybridocr.model.smt.moses_ini import MosesConfig, read_moses_ini
from hybridocr.model.smt.phrase_table import write_phrase_table
from hybridocr.runtime.builtin_files import BUILT_IN
from hybridocr.runtime.packed import write_packed
from hybridocr.training.estimation.confusions import Lessons, phrase_table
from hybridocr.training.estimation.corpus import Statistics

# Keeps a word model near 13 MB, and its loading near a second.
MOST_NGRAMS = 2_200_000
_PHRASE_TABLE = "phrase-table.gz"
_NEW_MODEL_WEIGHT = 0.3


class Draft:
    def __init__(self, paths: ModelPaths, manifest: Manifest, config: MosesConfig) -> None:
        self.paths, self.manifest, self.config = paths, manifest, config

    @classmethod
    def empty(cls, root: Path, lang: str) -> "Draft":
        paths, language = ModelPaths(root, lang), ModelPaths(BUILT_IN, lang).lexicon(LANGUAGE_FILE)
        rules = language.read_text(encoding="utf-8") if language.exists() else f'name = "{lang}"\n'
        write_packed(paths.lexicon(LANGUAGE_FILE), rules)
        return cls(paths, Manifest(), MosesConfig(paths.config(_PHRASE_TABLE), (), language_weights=()))

    @classmethod
    def of(cls, model: Model) -> "Draft":
        return cls(model.paths, model.manifest, read_moses_ini(model.paths.config(MOSES_INI)))

    def copy(self, root: Path) -> "Draft":
        paths = replace(self.paths, root=root)
        for file in self.paths.files():
            target = root / file.relative_to(self.paths.root)
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, target)
        old = self.manifest
        manifest = replace(old, sources=[*old.sources], word_models={**old.word_models}, made=[*old.made])
        models = tuple(paths.lm(file.name) for file in self.config.language_models)
        return Draft(
            paths, manifest, replace(self.config, phrase_table=paths.config(_PHRASE_TABLE), language_models=models)
        )

    def add_text(self, statistics: Statistics, names: Sequence[str]) -> None:
        """The word counts of some sources, a word model of each genre among them, and a character model of all."""
        sources = [f"{len(self.manifest.sources) + at}-{name}.tsv.bz2" for at, name in enumerate(names, 1)]
        for source, counts in zip(sources, statistics.counts, strict=True):
            write_counts(self.paths.lexicon(source), counts)
        self.manifest.sources += sources
        for genre in statistics.words:
            words = self.paths.lm(f"words-{len(self.manifest.word_models) + 1}.arpa.bz2")
            write_packed(words, genre.arpa)
            write_packed(unigrams_path(words), "".join(f"{token}\t{n}\n" for token, n in genre.unigrams.items()))
            self.manifest.word_models[words.name] = [sources[at] for at in genre.sources]
        characters = self.paths.lm(f"characters-{len(self.config.language_models) + 1}.arpa.gz")
        write_packed(characters, statistics.character_arpa)
        earlier = self.config.language_weights
        total = sum(earlier) or 0.5
        weights = (
            *(weight * (1 - _NEW_MODEL_WEIGHT) for weight in earlier),
            total * (_NEW_MODEL_WEIGHT if earlier else 1),
        )
        self.config = replace(
            self.config, language_models=(*self.config.language_models, characters), language_weights=weights
        )

    def set_lessons(self, lessons: Lessons) -> None:
        lessons.confusions.worth_keeping().write(self.paths.config(CONFUSIONS))
        worth_keeping(lessons.words).write(self.paths.config(MISREAD_WORDS))
        write_phrase_table(self.config.phrase_table, phrase_table(lessons))

    def use_weights(self, tuned: MosesConfig) -> None:
        if len(tuned.language_weights) == len(self.config.language_weights):
            self.config = replace(
                tuned, phrase_table=self.config.phrase_table, language_models=self.config.language_models
            )

    def use_gates(self, source: ModelPaths) -> None:
        for name in FIRST_TREES, *GATES:
            shutil.copyfile(source.config(name), self.paths.config(name))

    def save(self) -> Model:
        self.config.write(self.paths.config(MOSES_INI))
        self.manifest.format_version = FORMAT_VERSION
        self.manifest.write(self.paths.config(MANIFEST))
        return open_model(self.paths)
