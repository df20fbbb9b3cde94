"""How likely a reading is in one document: its words' frequencies there, their capitals and their context."""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from operator import mul
from typing import Any

import numpy as np
from kenlm import State

from hybridocr.model.folder import Model
from hybridocr.model.lexicon.lexicon import CASELESS, LOWER, Word
from hybridocr.model.lexicon.wordlist import WordList
from hybridocr.model.ngram.words import WordModel
from hybridocr.text.tokens import SENTENCE_ENDS, TOKEN, is_word, split_parts
from hybridocr.text.units import Units
from hybridocr.weigh.quotes import lone_mark_costs

# Where a word stands, for its capital. After a quote, colon or dash it may be either.
INSIDE, START, EITHER = range(3)
# The position, then each word model's state.
Context = tuple[Any, ...]
# For each word model: its scoring function, the token to ask for, and the answer's weight.
Queries = tuple[tuple[Any, str, float], ...]

_DOCUMENT_SHARE, _DOCUMENT_PADDING = 0.12, 300
_EVERY_SOURCE, _WEB_AT_LEAST = 0.02, 0.12
_WITHOUT_CONTEXT = 0.03
_HYPHEN_COST, _APOSTROPHE_COST, _INNER_MARK_COST = 4.5, 1.0, 5.0
# The first word model is the largest, and so knows more than its genre's share suggests.
_IDLE_MODEL, _FIRST_MODEL = 0.15, 0.1
_RESPELLED = 0.5


class Token:
    __slots__ = "costs", "position_after", "queries", "word"

    def __init__(self, word: Word, costs: tuple[float, float, float], position_after: int, queries: Queries) -> None:
        self.word = word
        self.costs = costs  # for each position
        self.position_after = position_after
        self.queries = queries


Reading = tuple[Token, ...]


def cost_alone(reading: Reading) -> float:
    """Out of context."""
    cost = 0.0
    for token in reading:
        cost += token.costs[EITHER]
    return cost


class Scorer:
    def __init__(self, model: Model, units: Units, users: WordList, *, context: bool, word_formation: bool) -> None:
        counts = units.counts
        self.lexicon = model.lexicon
        self.users = users
        self.word_formation = word_formation
        self._modern: Callable[[str], str] | None = None
        self.weights = _source_weights(
            [(self.lexicon.word(text), n) for text, n in counts.items()], self.lexicon.sources
        )
        self._models: list[tuple[WordModel, float]] = []
        for word_model, sources in (
            zip(model.word_models, model.manifest.word_models.values(), strict=True) if context else ()
        ):
            weight = sum(self.weights[model.manifest.sources.index(source)] for source in sources)
            if weight > _IDLE_MODEL or not self._models:
                self._models.append((word_model, weight + 0.05 + _FIRST_MODEL * (not self._models)))
        self.start: Context = (EITHER, *(word_model.no_context for word_model, _ in self._models))
        self.counts = counts
        self.lone_marks = lone_mark_costs(units)
        self._trusted: Mapping[str, float] = {}
        self.per_occurrence = _DOCUMENT_SHARE / (counts.total() + _DOCUMENT_PADDING)
        self._form_counts: Counter[str] = Counter()
        self._readings: dict[str, Reading] = {}
        self._originals: dict[str, Reading] = {}
        self._frequencies: dict[Word, float] = {}
        self._asked: dict[Word, Queries] = {}

    @property
    def has_context(self) -> bool:
        return bool(self._models)

    def adopt(self, modern: Callable[[str], str]) -> None:
        """Take a word in the document's old spelling to be about as likely as in the new one."""
        self._modern = modern
        self._readings = {}

    def respelled(self, word: Word) -> Word:
        return self.lexicon.word(self._modern(word.text)) if self._modern else word

    def learn(self, trusted: Mapping[str, float], read: Counter[str]) -> None:
        """Take in how often each form was read in this document, and how many of those readings seem right."""
        self._trusted, self._form_counts = trusted, read
        self._originals = {}
        self._readings = {
            text: reading
            for text, reading in self._readings.items()
            if len(reading) == 1 and reading[0].word.form not in trusted
        }

    def knows(self, text: str) -> bool:
        word = self.lexicon.word(text)
        return word.accepted or word.typical > 2e-7 or word.form in self.users.probabilities or self.counts[text] > 1

    def frequency(self, word: Word) -> float:
        """The probability of the word, however capitalised, in a text like this one."""
        frequency = self._frequencies.get(word)
        if frequency is None:
            frequency = self.users.probabilities.get(word.form, 0.0) + word.formed * self.word_formation
            if word.frequencies:
                frequency += sum(map(mul, self.weights, word.frequencies))
            self._frequencies[word] = frequency
        return frequency

    def reading(self, text: str) -> Reading:
        reading = self._readings.get(text)
        if reading is None:
            reading = self._readings[text] = self._read(text, is_original=False)
        return reading

    def prior(self, text: str) -> float:
        return cost_alone(self.reading(text))

    def prior_elsewhere(self, text: str) -> float:
        """A word's cost without what this document's own use of it adds."""
        word = self.lexicon.word(text)
        return _costs(word, self.frequency(word), 0.0)[EITHER]

    def original(self, text: str) -> Reading:
        """The reading of a unit as it stands. It is no evidence for itself."""
        if not self._trusted:
            return self.reading(text)
        reading = self._originals.get(text)
        if reading is None:
            reading = self._originals[text] = self._read(text, is_original=True)
        return reading

    def state_after(self, texts: Sequence[str]) -> Context:
        return self.step(self.start, tuple(token for text in texts for token in self.reading(text)))[1]

    def step(self, context: Context, reading: Reading) -> tuple[float, Context]:
        """The reading's cost in nats after this context, and the context that it leaves."""
        cost = 0.0
        for each in reading:
            position, queries = each.position_after, each.queries
            cost += each.costs[context[0]]
            if len(queries) == 1:  # the usual case, and the hottest loop
                ((score, token, weight),) = queries
                state = State()
                cost -= math.log(_WITHOUT_CONTEXT + weight * 10 ** score(context[1], token, state))
                context = position, state
            elif len(queries) == 2:  # newspapers
                (score, token, weight), (other_score, other_token, other_weight) = queries
                state, other = State(), State()
                gain = _WITHOUT_CONTEXT + weight * 10 ** score(context[1], token, state)
                cost -= math.log(gain + other_weight * 10 ** other_score(context[2], other_token, other))
                context = position, state, other
            elif queries:
                gain, new = _WITHOUT_CONTEXT, [position]
                for (score, token, weight), old in zip(queries, context[1:], strict=False):
                    new.append(state := State())
                    gain += weight * 10 ** score(old, token, state)
                cost -= math.log(gain)
                context = tuple(new)
            else:
                context = (position, *context[1:])
        return cost, context

    def _read(self, text: str, is_original: bool) -> Reading:
        if text.isalpha():
            return (self._token(text, 0.0, is_original),)
        tokens = []
        for unit in TOKEN.findall(text):
            word = self.lexicon.word(unit)
            whole = word.documents or word.shape == CASELESS or word.form in self.users.probabilities
            parts = [unit] if whole or not is_word(unit) else split_parts(unit)
            for at, part in enumerate(parts):
                if part == "-" and at:  # the parts stay each other's context
                    tokens.append(Token(self.lexicon.word(part), (_HYPHEN_COST,) * 3, EITHER, ()))
                else:
                    glue = 0.0 if not at else _APOSTROPHE_COST if is_word(part) or len(part) > 1 else _INNER_MARK_COST
                    tokens.append(self._token(part, glue * (parts[at - 1] != "-"), is_original))
        return tuple(tokens)

    def _token(self, text: str, extra: float, is_original: bool) -> Token:
        word = self.lexicon.word(text)
        frequency = self.frequency(word)
        modern = self.respelled(word) if self._modern else word
        if modern is not word:
            frequency = max(frequency, _RESPELLED * self.frequency(modern))
        if trusted := self._trusted.get(word.form):
            own = trusted / max(self._form_counts[word.form], 1) if is_original else 0.0
            frequency += self.per_occurrence * (trusted - own)
        if word.shape != CASELESS or is_word(text):
            position = INSIDE
        else:
            position = START if text in SENTENCE_ENDS else INSIDE if text in ",;" else EITHER
        queries = self._asked.get(word)
        if queries is None:
            queries = self._asked[word] = self._queries(word if word.listed else modern)
        return Token(word, _costs(word, frequency, extra), position, queries)

    def _queries(self, word: Word) -> Queries:
        if len(self._models) == 1:
            model = self._models[0][0]
            token, frequency, _ = model.token(word.key, word.stand_in)
            return ((model.score, token, 1 / frequency),)
        found, total = [], 0.0
        for model, weight in self._models:
            token, frequency, own = model.token(word.key, word.stand_in)
            found.append((model.score, token, own * weight / frequency))
            total += own * weight
        return tuple([(score, token, weight / total) for score, token, weight in found])


def _costs(word: Word, frequency: float, extra: float) -> tuple[float, float, float]:
    inside, start = word.shares
    inside = extra - math.log(inside * frequency + word.novel + 1e-280)
    start = extra - math.log(start * frequency + word.novel * (0.1 if word.shape == LOWER else 2.0) + 1e-280)
    return inside, start, (inside if inside < start else start) + 0.3


def _source_weights(words: Sequence[tuple[Word, int]], sources: int) -> list[float]:
    """How much the document resembles each source, by expectation maximisation."""
    known = [(word.frequencies, count) for word, count in words if word.frequencies and word.shape != CASELESS]
    weights = np.full(sources, 1 / sources)
    if known:
        frequencies = np.array([row for row, _ in known]) + 1e-8
        counts = np.sqrt([count for _, count in known])
        for _ in range(12):
            weights = weights * ((counts / (frequencies @ weights)) @ frequencies) + 2.0
            weights /= weights.sum()
    weights += _EVERY_SOURCE / sources
    weights[-1] = max(weights[-1], _WEB_AT_LEAST)
    return (weights / weights.sum()).tolist()
