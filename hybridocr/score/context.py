"""What a token costs after the two before it, under the mixture of a document's word models."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from hybridocr.model.lexicon.word import EITHER
from hybridocr.model.ngram.kenlm_binary import NO_TRIGRAMS, extended, find
from hybridocr.model.ngram.words import CLASSES
from hybridocr.runtime.compiled import inlined, inner, int64, kernel
from hybridocr.score.scorer import MOST_MODELS, Readings, Scorer

HISTORY = 2
_WITHOUT_CONTEXT = 0.03
_NATS = math.log(10)

_TOKEN = np.dtype(
    [
        ("costs", "f8", 3),  # for each position in a sentence
        ("weights", "f8", MOST_MODELS),  # of each model's probability
        ("indexes", "i4", MOST_MODELS),  # in each model
        ("position_after", "i4"),
        ("is_asked", "i4"),
    ]
)
# One for each model: the last two words as far as they tell (else -1), and their back-off. The first has the position.
STATE = np.dtype([("last", "i4"), ("earlier", "i4"), ("backoff", "f4"), ("position", "i4")])


class Context(NamedTuple):
    """Some tokens, and the models' tables. Those are padded to one length, so that kernels compile once."""

    tokens: np.ndarray
    unigrams: tuple[np.ndarray, ...]
    bigrams: tuple[np.ndarray, ...]
    trigrams: tuple[np.ndarray, ...]
    models: int


def context_of(scorer: Scorer, readings: Readings) -> Context:
    tokens, words = np.zeros(len(readings.words), _TOKEN), readings.asked_as
    tokens["costs"], tokens["is_asked"] = readings.costs, ~readings.is_hyphen & scorer.has_context
    tokens["position_after"] = readings.columns["position_after"]
    ids, total = np.ascontiguousarray(words["id"]), np.full(len(tokens), 1e-300)
    for at, (model, weight) in enumerate(scorer.models):
        asked = model.queries(ids, words["stand_in"])
        tokens["indexes"][:, at], tokens["weights"][:, at] = (
            asked.indexes,
            weight * asked.word_shares / asked.token_shares,
        )
        total += weight * asked.word_shares
    tokens["weights"] /= total[:, None]
    tables = [model.tables for model, _ in scorer.models] + [NO_TRIGRAMS] * (MOST_MODELS - len(scorer.models))
    unigrams, bigrams, trigrams = zip(*tables, strict=True)
    return Context(tokens, unigrams, bigrams, trigrams, len(scorer.models))


@inlined
def forget(states: np.ndarray, row: int) -> None:
    for model in range(MOST_MODELS):
        state = states[row, model]
        state.last, state.earlier, state.backoff, state.position = -1, -1, 0.0, EITHER


@inner
def step(context: Context, token_number: int, states: np.ndarray, row: int) -> float:
    """The token's cost in nats after a row of states, which moves on past it."""
    token = context.tokens[token_number]
    cost = token.costs[states[row, 0].position]
    states[row, 0].position = token.position_after
    if not token.is_asked:
        return cost
    gain = _WITHOUT_CONTEXT
    for model in range(context.models):
        gain += token.weights[model] * math.exp(
            _NATS * _log10(context, model, token.indexes[model], states[row, model])
        )
    return cost - math.log(gain)


@inlined
def _log10(context: Context, model: int, word: int, state: np.record) -> float:
    """As KenLM does it, with the signs of its tables that say where to stop."""
    unigrams, bigrams, trigrams = context.unigrams[model], context.bigrams[model], context.trigrams[model]
    last, earlier, backoff = state.last, state.earlier, state.backoff
    log = unigrams[word].log
    state.last, state.earlier, state.backoff = word if _goes_on(unigrams[word].backoff) else -1, -1, 0.0
    if last < 0:
        return -abs(log)
    key = extended(word, last)
    slot = find(bigrams, key) if _is_positive(log) else -1
    if slot < 0:
        return -abs(log) + unigrams[last].backoff + backoff
    log = bigrams[slot].log
    if _goes_on(bigrams[slot].backoff):
        state.last, state.earlier, state.backoff = word, last, bigrams[slot].backoff
    slot = find(trigrams, extended(key, earlier)) if earlier >= 0 and _is_positive(log) else -1
    return trigrams[slot].log if slot >= 0 else -abs(log) + backoff


@inlined
def _is_positive(number: float) -> bool:
    return math.copysign(1.0, number) > 0


@inlined
def _goes_on(backoff: float) -> bool:
    return backoff != 0 or _is_positive(backoff)


def costs_between(
    context: Context, before: np.ndarray, middle: np.ndarray, starts: np.ndarray, after: np.ndarray
) -> np.ndarray:
    """For groups of tokens between others (-1 is none): their cost, that of those after, and their position."""
    found = np.zeros((len(before), 3))
    score_between(context, before, middle, starts, after, np.zeros((1, MOST_MODELS), STATE), found)
    return found.T


@kernel
def score_between(
    context: Context,
    before: np.ndarray,
    middle: np.ndarray,
    starts: np.ndarray,
    after: np.ndarray,
    states: np.ndarray,
    found: np.ndarray,
) -> None:
    row = int64(0)
    for group in range(len(found)):
        forget(states, row)
        for at in range(HISTORY):
            if before[group, at] >= 0:
                step(context, before[group, at], states, row)
        found[group, 2] = states[row, 0].position
        for at in range(starts[group], starts[group + 1]):
            found[group, 0] += step(context, middle[at], states, row)
        for at in range(HISTORY):
            if after[group, at] >= 0:
                found[group, 1] += step(context, after[group, at], states, row)


class WordByWord:
    """The same costs for Python, which asks KenLM itself. A state is the position, then KenLM's for each model."""

    def __init__(self, scorer: Scorer, texts: Sequence[str]) -> None:
        import kenlm

        readings = scorer.readings(texts)
        self._new_state, self._tokens = kenlm.State, context_of(scorer, readings).tokens
        self._spans = dict(zip(texts, map(range, readings.starts[:-1], readings.starts[1:]), strict=True))
        self._models = [model.kenlm for model, _ in scorer.models]
        self._asked = [word.key for word in readings.words], [CLASSES[word.stand_in] for word in readings.words]
        self.start = EITHER, *(kenlm.State() for _ in self._models)

    def step(self, state: tuple[Any, ...], text: str) -> tuple[float, tuple[Any, ...]]:
        """The cost of one of the texts, and the state that it leaves."""
        cost, (position, *histories) = 0.0, state
        for at in self._spans[text]:
            costs, weights, _, position_after, is_asked = self._tokens[at].item()
            cost, position, gain = cost + costs[position], position_after, _WITHOUT_CONTEXT
            for number, model in enumerate(self._models if is_asked else ()):
                token = self._asked[0][at] if self._asked[0][at] in model else self._asked[1][at]
                history, histories[number] = histories[number], self._new_state()
                gain += weights[number] * 10 ** model.BaseScore(history, token, histories[number])
            cost -= math.log(gain) * is_asked
        return float(cost), (position, *histories)
