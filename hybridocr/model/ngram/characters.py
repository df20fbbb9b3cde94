"""Character n-gram models as back-off automata that compiled code can walk."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from numba import njit

from hybridocr.model.ngram.arpa import Ngrams
from hybridocr.runtime.cache import Arrays
from hybridocr.runtime.compiled import inlined
from hybridocr.text.tokens import code_points

# Symbols beyond Unicode's range.
START, END, UNKNOWN = 0x110000, 0x110001, 0x110002
_SYMBOL_BITS = 21
_SPECIAL = {"<s>": START, "</s>": END, "<unk>": UNKNOWN}
_NO_UNKNOWN_ENTRY = (-100.0, 0.0)

_ARC = np.dtype([("key", "i8"), ("log", "f4"), ("target", "i4")])
_STATE = np.dtype([("backoff", "f4"), ("shorter", "i4")])


def compile_automaton(models: Sequence[Ngrams], character_of: Callable[[str], str]) -> Arrays:
    """One table for several models. A state is a history; `starts` has each model's state at a sentence's start."""
    arcs: list[tuple[int, float, int]] = []
    states: list[tuple[float, int]] = []
    starts = []
    for ngrams in models:
        ngrams.setdefault(("<unk>",), _NO_UNKNOWN_ENTRY)
        symbols = {gram[0]: _SPECIAL.get(gram[0]) or ord(character_of(gram[0])) for gram in ngrams if len(gram) == 1}
        histories = dict.fromkeys([(), *(gram[:-1] for gram in ngrams), *(g for g, v in ngrams.items() if v[1])])
        ids = {history: number for number, history in enumerate(histories, len(states))}

        def state_of(history: tuple[str, ...], ids: dict[tuple[str, ...], int] = ids) -> int:
            while history not in ids:
                history = history[1:]
            return ids[history]

        states += ((ngrams.get(h, (0, 0))[1] * math.log(10), state_of(h[1:]) if h else -1) for h in histories)
        arcs += (
            (ids[gram[:-1]] << _SYMBOL_BITS | symbols[gram[-1]], log * math.log(10), state_of(gram))
            for gram, (log, _) in ngrams.items()
        )
        starts.append(state_of(("<s>",)))
    table = np.zeros(1 << (len(arcs) * 3 // 2).bit_length(), _ARC)
    table["key"] = -1
    _fill(table, np.array(arcs, _ARC))
    return {"arcs": table, "states": np.array(states, _STATE), "starts": np.array(starts, np.int32)}


class CharacterModel:
    """Scores a word as a sentence of characters with a space at each end."""

    def __init__(self, arrays: Arrays) -> None:
        self.tables = arrays["arcs"], arrays["states"], arrays["starts"]

    def log_prob(self, word: str) -> float:
        """Natural log, under an even mixture of the models."""
        return _mixture_score(*self.tables, code_points(f" {word} "))

    def sentence_scores(self, text: str) -> list[float]:
        """Each model's natural log probability of the text as a whole sentence."""
        arcs, states, starts = self.tables
        symbols = np.append(code_points(text), np.int32(END))
        return [_mixture_score(arcs, states, starts[at : at + 1], symbols) for at in range(len(starts))]


@inlined
def _find(arcs: np.ndarray, key: int) -> int:
    mask = len(arcs) - 1
    slot = (key * 0x2545F4914F6CDD1D >> 29) & mask
    while arcs[slot].key != key and arcs[slot].key != -1:
        slot = (slot + 1) & mask
    return slot


@njit(cache=True)
def _fill(table: np.ndarray, arcs: np.ndarray) -> None:
    for index in range(len(arcs)):
        table[_find(table, arcs[index].key)] = arcs[index]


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


@njit(cache=True)
def _mixture_score(arcs: np.ndarray, states: np.ndarray, starts: np.ndarray, text: np.ndarray) -> float:
    mixed = -np.inf
    for start in starts:
        state, total = np.int64(start), 0.0
        for symbol in text:
            log, state = advance(arcs, states, state, np.int64(symbol))
            total += log
        mixed = np.logaddexp(mixed, total)
    return mixed - np.log(len(starts))
