"""Character n-gram models as back-off automata that compiled code can walk."""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import chain

import numpy as np

from hybridocr.model.ngram.arpa import Ngrams
from hybridocr.model.probing import slots_for
from hybridocr.runtime.cache import Arrays
from hybridocr.runtime.compiled import inlined, kernel
from hybridocr.text.tokens import code_points, packed

# Symbols beyond Unicode's range.
START, END, UNKNOWN = 0x110000, 0x110001, 0x110002
_SYMBOL_BITS = 21
_NATS = math.log(10)
_SPECIAL = {"<s>": START, "</s>": END, "<unk>": UNKNOWN}
_NO_UNKNOWN_ENTRY = (-100.0, 0.0)

_ARC = np.dtype([("key", "i8"), ("log", "f4"), ("target", "i4")])
_STATE = np.dtype([("backoff", "f4"), ("shorter", "i4")])


def compile_automaton(models: Iterable[Ngrams], character_of: Callable[[str], str]) -> Arrays:
    """One table for several models. A state is a history; `starts` has each model's state at a sentence's start."""
    parts: list[tuple[np.ndarray, np.ndarray, int]] = []
    for ngrams in models:
        parts.append(_compile(ngrams, character_of, sum(len(states) for _, states, _ in parts)))
        del ngrams  # before the next is read
    arcs, states, starts = zip(*parts, strict=True)
    table = np.zeros(1 << (sum(map(len, arcs)) * 3 // 2).bit_length(), _ARC)
    table["key"] = -1
    filled = np.concatenate(arcs)
    table[slots_for(_home.py_func(filled["key"], len(table)), len(table))] = filled
    return {"arcs": table, "states": np.concatenate(states), "starts": np.array(starts, np.int32)}


def _compile(ngrams: Ngrams, character_of: Callable[[str], str], first: int) -> tuple[np.ndarray, np.ndarray, int]:
    """One model's arcs, its states, which are numbered from `first`, and its start."""
    ngrams.setdefault(("<unk>",), _NO_UNKNOWN_ENTRY)
    symbols = {gram[0]: _SPECIAL.get(gram[0]) or ord(character_of(gram[0])) for gram in ngrams if len(gram) == 1}
    histories = dict.fromkeys(chain([()], (gram[:-1] for gram in ngrams), (g for g, v in ngrams.items() if v[1])))
    ids = {history: number for number, history in enumerate(histories, first)}

    def state_of(history: tuple[str, ...]) -> int:
        while (state := ids.get(history)) is None:
            history = history[1:]
        return state

    states = ((ngrams.get(h, (0, 0))[1] * _NATS, state_of(h[1:]) if h else -1) for h in histories)
    arcs = (
        (ids[gram[:-1]] << _SYMBOL_BITS | symbols[gram[-1]], log * _NATS, state_of(gram))
        for gram, (log, _) in ngrams.items()
    )
    return np.fromiter(arcs, _ARC), np.fromiter(states, _STATE), state_of(("<s>",))


class CharacterModel:
    """Scores a word as a sentence of characters with a space at each end."""

    def __init__(self, arrays: Arrays) -> None:
        self.tables = arrays["arcs"], arrays["states"], arrays["starts"]

    def log_prob(self, word: str) -> float:
        return self.log_probs([word]).item()

    def log_probs(self, words: Sequence[str]) -> np.ndarray:
        """Natural logs, under an even mixture of the models."""
        logs = self._scores(*packed([f" {word} " for word in words]))
        return np.logaddexp.reduce(logs) - math.log(len(logs))

    def sentence_scores(self, text: str) -> list[float]:
        """Each model's natural log probability of the text as a whole sentence."""
        return self._scores(np.append(code_points(text), np.int32(END)), np.array([0, len(text) + 1]))[:, 0].tolist()

    def _scores(self, symbols: np.ndarray, starts: np.ndarray) -> np.ndarray:
        logs = np.zeros((len(self.tables[2]), len(starts) - 1))
        score_characters(*self.tables, symbols, starts, logs)
        return logs


@inlined
def _home(key: int, size: int) -> int:
    return (key * 0x2545F4914F6CDD1D >> 29) & size - 1


@inlined
def _find(arcs: np.ndarray, key: int) -> int:
    slot = _home(key, len(arcs))
    while arcs[slot].key != key and arcs[slot].key != -1:
        slot = (slot + 1) & len(arcs) - 1
    return slot


@inlined
def advance(arcs: np.ndarray, states: np.ndarray, state: int, symbol: int) -> tuple[float, int]:
    """The natural log probability of the symbol in this state, and the next state."""
    log = 0.0
    while True:
        slot = _find(arcs, state << _SYMBOL_BITS | symbol)
        if arcs[slot].key != -1:
            return log + arcs[slot].log, arcs[slot].target + 0
        if states[state].shorter < 0:
            symbol = UNKNOWN
        else:
            log += states[state].backoff
            state = states[state].shorter


@kernel
def score_characters(
    arcs: np.ndarray, states: np.ndarray, first: np.ndarray, symbols: np.ndarray, starts: np.ndarray, logs: np.ndarray
) -> None:
    for model in range(len(first)):
        for text in range(len(starts) - 1):
            state = np.int64(first[model])
            for at in range(starts[text], starts[text + 1]):
                log, state = advance(arcs, states, state, np.int64(symbols[at]))
                logs[model, text] += log
