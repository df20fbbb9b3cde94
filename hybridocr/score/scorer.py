"""How likely a reading is in one document, out of context: by its words' frequencies there, and their capitals."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, repeat
from typing import NamedTuple

import numpy as np

from hybridocr.model.folder import Model
from hybridocr.model.lexicon.lexicon import Lexicon
from hybridocr.model.lexicon.unit_words import UnitWords
from hybridocr.model.lexicon.word import CASELESS, EITHER, LOWER, Word, columns_of
from hybridocr.model.lexicon.wordlist import WordList
from hybridocr.model.ngram.words import WordModel
from hybridocr.options import Options
from hybridocr.runtime.memo import BatchMemo
from hybridocr.score.settings import SCORE
from hybridocr.text.ragged import starts_of
from hybridocr.text.tokens import TOKEN, is_word, split_parts
from hybridocr.text.units import Units

MOST_MODELS = 4
_DOCUMENT_SHARE, _DOCUMENT_PADDING = 0.12, 300
_EVERY_SOURCE, _WEB_AT_LEAST = 0.02, 0.12
_HYPHEN_COST, _APOSTROPHE_COST, _INNER_MARK_COST = 4.5, 1.0, 5.0
# The first word model is the largest, and so knows more than its genre's share suggests.
_EVERY_MODEL, _FIRST_MODEL = 0.05, 0.1
_RESPELLED, _AFTER_A_MARK = 0.5, 0.3
_KNOWN = 2e-7
_CACHED_SPLITS = 50_000

# A text's tokens, and what each costs more for being glued to the one before.
Split = tuple[tuple[str, ...], tuple[float, ...]]


class OwnWords(NamedTuple):
    """How often each form was read in a document, and how many of those readings seem right."""

    read: Mapping[str, float]
    trusted: Mapping[str, float]


class Readings(NamedTuple):
    """Some texts as tokens. The columns from `words` on have a row for each token."""

    starts: np.ndarray  # of each text's tokens; the last is the end
    priors: np.ndarray  # each text's cost out of context
    words: list[Word]
    columns: np.ndarray
    asked_as: np.ndarray  # the columns of the word that the word models are asked for
    frequencies: np.ndarray
    costs: np.ndarray  # for each position in a sentence
    is_hyphen: np.ndarray  # inside a word, so that the parts stay each other's context

    def followed_by(self, other: "Readings") -> "Readings":
        starts, priors = (
            np.append(self.starts, other.starts[1:] + self.starts[-1]),
            np.append(self.priors, other.priors),
        )
        return Readings(
            starts, priors, self.words + other.words, *map(np.concatenate, zip(self[3:], other[3:], strict=True))
        )


@dataclass(frozen=True)
class Scorer:
    lexicon: Lexicon
    units: Units
    users: WordList
    weights: np.ndarray  # how much the document resembles each of the lexicon's sources
    models: list[tuple[WordModel, float]]  # with their weights
    forms_words: bool  # whether compounds and respellings count
    splits: BatchMemo[str, Split]
    modern: Callable[[str], str] | None = None  # a word in the document's old spelling counts as in the new one
    own: OwnWords | None = None

    @property
    def has_context(self) -> bool:
        return bool(self.models)

    @property
    def per_occurrence(self) -> float:
        """What a word's probability gains by each time that the document seems to have it right."""
        return _DOCUMENT_SHARE / (len(self.units) + _DOCUMENT_PADDING)

    @cached_property
    def originals(self) -> Readings:
        """Of the distinct units, as they stand. None is evidence for itself."""
        return self.readings(self.units.distinct, are_read=True)

    def knows(self, text: str) -> bool:
        word = self.lexicon.word(text)
        is_listed = word.accepted or word.typical > _KNOWN or word.form in self.users.probabilities
        return is_listed or self.units.counts[text] > 1

    def frequencies(self, words: Sequence[Word], columns: np.ndarray | None = None) -> np.ndarray:
        """The probability of each word, however capitalised, in a text like this one."""
        columns = columns_of(words) if columns is None else columns
        listed = np.einsum("ws,s", self.lexicon.frequencies[columns["entry"]], self.weights) * columns["scale"]
        return listed + columns["formed"] * self.forms_words + _values(self.users.probabilities, words)

    def priors(self, texts: Sequence[str]) -> np.ndarray:
        return self.readings(texts).priors

    def priors_elsewhere(self, texts: Sequence[str]) -> np.ndarray:
        """Of each as one word, without what this document's own use of it adds."""
        columns = columns_of(words := self.lexicon.words(texts))
        return _costs(columns, self.frequencies(words, columns))[:, EITHER]

    def readings(self, texts: Sequence[str], *, are_read: bool = False) -> Readings:
        tokens, starts, glue = self._tokens(texts)
        asked_as = columns = columns_of(words := self.lexicon.words(tokens))
        here = frequencies = self.frequencies(words, columns)
        if self.modern and (respelled := list(map(self.modern, tokens))) != tokens:
            modern = columns_of(modern_words := self.lexicon.words(respelled))
            here = np.maximum(here, _RESPELLED * self.frequencies(modern_words, modern))
            asked_as = np.where(columns["listed"], columns, modern)
        if self.own:
            trusted = _values(self.own.trusted, words)
            trusted = trusted - trusted / np.maximum(_values(self.own.read, words), 1) if are_read else trusted
            here = here + self.per_occurrence * trusted
        is_hyphen = glue == _HYPHEN_COST
        costs = np.where(is_hyphen[:, None], 0.0, _costs(columns, here)) + glue[:, None]
        priors = np.bincount(np.arange(len(texts)).repeat(np.diff(starts)), costs[:, EITHER], len(texts))
        return Readings(starts, priors, words, columns, asked_as, frequencies, costs, is_hyphen)

    def _tokens(self, texts: Sequence[str]) -> tuple[list[str], np.ndarray, np.ndarray]:
        others = np.flatnonzero(~np.fromiter(map(str.isalpha, texts), bool, len(texts))).tolist()
        splits, sizes, done = self.splits.many([texts[at] for at in others]), np.ones(len(texts), int), 0
        tokens: list[Sequence[str]] = []
        for at, (parts, _) in zip(others, splits, strict=True):
            tokens += texts[done:at], parts
            done = at + 1
        sizes[others] = [len(parts) for parts, _ in splits]
        starts = starts_of(sizes)
        glue = np.zeros(starts[-1])
        for at, (_, costs) in zip(others, splits, strict=True):
            if any(costs):
                glue[starts[at] : starts[at + 1]] = costs
        return list(chain(*tokens, texts[done:])), starts, glue


def scorer_for(units: Units, words: UnitWords, model: Model, users: WordList, options: Options) -> Scorer:
    lexicon = model.lexicon
    weights = _source_weights(lexicon, words.columns, units.times)
    models = _word_models(model, weights) if options.runs("context") and model.is_trained else []
    splits = BatchMemo[str, Split](lambda texts: _split(texts, lexicon, users), _CACHED_SPLITS)
    return Scorer(lexicon, units, users, weights, models, options.runs("lexicon"), splits)


def _values(by_form: Mapping[str, float], words: Sequence[Word]) -> np.ndarray:
    if not by_form:
        return np.zeros(len(words))
    return np.fromiter(map(by_form.get, [word.form for word in words], repeat(0.0)), float, len(words))


def _costs(words: np.ndarray, frequencies: np.ndarray) -> np.ndarray:
    novel, costs = words["novel"], np.empty((len(words), 3))
    costs[:, 0] = inside = -np.log(words["share_inside"] * frequencies + novel + 1e-280)
    novel = novel * np.where(words["shape"] == LOWER, 0.1, 2.0)
    costs[:, 1] = at_start = -np.log(words["share_at_start"] * frequencies + novel + 1e-280)
    costs[:, EITHER] = np.minimum(inside, at_start) + _AFTER_A_MARK
    return costs


def _split(texts: list[str], lexicon: Lexicon, users: WordList) -> Iterator[Split]:
    """A word with marks inside falls into parts, unless it is known as a whole."""
    found = list(map(TOKEN.findall, texts))
    words = iter(lexicon.words([*chain(*found)]))
    for units in found:
        tokens, glue = list[str](), list[float]()
        for unit, word in zip(units, words, strict=False):
            is_whole = word.documents or word.shape == CASELESS or word.form in users.probabilities or unit.isalpha()
            parts = [unit] if is_whole or not is_word(unit) else split_parts(unit)
            tokens += parts
            glue += 0.0, *map(_glue_cost, parts, parts[1:])
        yield tuple(tokens), tuple(glue)


def _glue_cost(before: str, part: str) -> float:
    if "-" in (before, part):
        return _HYPHEN_COST * (part == "-")
    return _APOSTROPHE_COST if is_word(part) or len(part) > 1 else _INNER_MARK_COST


def _source_weights(lexicon: Lexicon, words: np.ndarray, times: np.ndarray) -> np.ndarray:
    """By expectation maximisation."""
    known = (words["scale"] > 0) & (words["shape"] != CASELESS)
    weights = np.full(lexicon.sources, 1 / lexicon.sources)
    frequencies = lexicon.frequencies[words["entry"][known]] * words["scale"][known, None] + 1e-8
    counts = np.sqrt(times[known])
    for _ in range(12):
        weights = weights * ((counts / (frequencies @ weights)) @ frequencies) + 2.0
        weights /= weights.sum()
    weights += _EVERY_SOURCE / lexicon.sources
    weights[-1] = max(weights[-1], _WEB_AT_LEAST)
    return weights / weights.sum()


def _word_models(model: Model, weights: np.ndarray) -> list[tuple[WordModel, float]]:
    """The first, and those that the document resembles most."""
    manifest, found = model.manifest, list[tuple[WordModel, float]]()
    for word_model, sources in zip(model.word_models, manifest.word_models.values(), strict=True):
        weight = sum(weights.item(manifest.sources.index(source)) for source in sources)
        if weight > SCORE.least_model_weight or not found:
            found.append((word_model, weight + _EVERY_MODEL + _FIRST_MODEL * (not found)))
    return found[:1] + sorted(found[1:], key=lambda each: -each[1])[: MOST_MODELS - 1]
