"""All word models' bigrams in one small table. They guide the search; the trigrams have the last word."""

from collections.abc import Sequence

import numpy as np

from hybridocr.model.ngram.words import STEPS_A_NAT, WordModel
from hybridocr.model.probing import slots_for
from hybridocr.runtime.cache import Arrays, cached_arrays, digest
from hybridocr.runtime.compiled import inlined, kernel

NO_WORD = 0
_ENTRY = np.dtype([("check", "u2"), ("gain", "i2")])
_UNSEEN_GAIN = -1.0
NO_BIGRAMS = np.zeros(0, _ENTRY)


def load_bigrams(models: Sequence[WordModel]) -> np.ndarray:
    """For each pair of words, the highest gain that any of the models gives it."""
    if not models:
        return NO_BIGRAMS

    def merge() -> Arrays:
        ids = np.concatenate([model.arrays["ids"][model.arrays["pairs"]] for model in models]).astype(np.int64)
        pairs, gains = ids[:, 0] << 32 | ids[:, 1], np.concatenate([model.arrays["gains"] for model in models])
        order = np.argsort(pairs)
        starts = np.flatnonzero(np.diff(pairs[order], prepend=0))
        table = np.zeros(1 << (len(starts) * 3 // 2 + 1).bit_length(), _ENTRY)
        homes, checks = _home.py_func(pairs[order[starts]], len(table))
        slots = slots_for(homes, len(table))
        table["check"][slots], table["gain"][slots] = checks, np.maximum.reduceat(gains[order], starts)
        return {"table": table}

    name = f"bigrams-{digest([], *(model.key for model in models))}"
    return cached_arrays(name, merge, "indexing the word models")["table"]


def gains(table: np.ndarray, firsts: np.ndarray, seconds: np.ndarray) -> np.ndarray:
    found = np.empty(len(firsts))
    find_gains(table, firsts, seconds, found)
    return found


@inlined
def _home(pair: int, size: int) -> tuple[int, int]:
    """The pair's first slot, and its check value."""
    mixed = (pair ^ pair >> 29) * 0x2545F4914F6CDD1D
    return mixed >> 24 & size - 1, mixed >> 48 & 0xFFFF | 1


@inlined
def gain(table: np.ndarray, first: int, second: int) -> float:
    """In nats, how much likelier the second word is after the first than anywhere."""
    if not len(table):
        return 0.0
    slot, check = _home(np.int64(first) << 32 | np.int64(second), len(table))
    while table[slot].check and table[slot].check != check:
        slot = slot + 1 & len(table) - 1
    return table[slot].gain / STEPS_A_NAT if table[slot].check else _UNSEEN_GAIN


@kernel
def find_gains(table: np.ndarray, firsts: np.ndarray, seconds: np.ndarray, found: np.ndarray) -> None:
    for index in range(len(firsts)):
        found[index] = gain(table, firsts[index], seconds[index])
