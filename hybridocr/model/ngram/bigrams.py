"""The word models' bigrams in a table that compiled code can read. They guide the search; KenLM has the last word."""

import math
import zlib
from array import array
from collections.abc import Sequence
from functools import partial

import numpy as np

from hybridocr.model.ngram.words import WordFiles, read_unigrams
from hybridocr.runtime.cache import Arrays, cached_arrays, digest
from hybridocr.runtime.compiled import allocating, inlined, kernel
from hybridocr.runtime.packed import reading

NO_WORD = 0
_STEP = "indexing pairs of words"
_ENTRY = np.dtype([("check", "u2"), ("gain", "i2")])
_STEPS_A_NAT = 100
_UNSEEN_GAIN = -1.0
NO_BIGRAMS = np.zeros(0, _ENTRY)


def word_id(word: str) -> int:
    """The same in every process. Bigrams go by the id of a word's spelling-neutral form."""
    return zlib.crc32(word.encode("utf-8", "replace"))


def load_bigrams(models: Sequence[WordFiles]) -> np.ndarray:
    """For each pair of words, the highest gain that any of the models gives it."""
    if not models:
        return NO_BIGRAMS

    def merge() -> Arrays:
        parts = [cached_arrays(f"pairs-{files.key}", partial(_read, files), _STEP) for files in models]
        table = np.zeros(1 << (sum(len(part["gains"]) for part in parts) * 3 // 2 + 1).bit_length(), _ENTRY)
        for part in parts:
            _fill(table, part["pairs"], part["gains"])
        return {"table": table}

    return cached_arrays(f"bigrams-{digest([], *(files.key for files in models))}", merge, _STEP)["table"]


def _read(files: WordFiles) -> Arrays:
    with reading(files.arpa):
        folder = files.unpacked()
        counts = read_unigrams(folder)
        total = sum(counts.values())
        known = {token.encode(): (word_id(token), math.log(count / total)) for token, count in counts.items()}
        pairs, gains = array("Q"), array("f")
        with (folder / "words.arpa").open("rb") as lines:
            for line in lines:
                if line.startswith(b"\\2-grams:"):
                    break
            for line in lines:
                fields = line.split()
                if len(fields) < 3:
                    break
                if (first := known.get(fields[1])) and (second := known.get(fields[2])):
                    pairs.append(first[0] << 32 | second[0])
                    gains.append(float(fields[0]) * math.log(10) - second[1])
    return {"pairs": np.array(pairs, np.uint64).view(np.int64), "gains": np.array(gains, np.float32)}


@inlined
def _find(table: np.ndarray, pair: int) -> tuple[int, int]:
    """The pair's slot, or the free one that it would take, and its check value."""
    mixed = (pair ^ pair >> 29) * 0x2545F4914F6CDD1D
    slot, check = mixed >> 24 & len(table) - 1, mixed >> 48 & 0xFFFF | 1
    while table[slot].check and table[slot].check != check:
        slot = slot + 1 & len(table) - 1
    return slot, check


@kernel
def _fill(table: np.ndarray, pairs: np.ndarray, gains: np.ndarray) -> None:
    for index in range(len(pairs)):
        slot, check = _find(table, pairs[index])
        steps = max(gains[index], 3 * _UNSEEN_GAIN) * _STEPS_A_NAT
        if not table[slot].check or steps > table[slot].gain:
            table[slot].check, table[slot].gain = check, steps


@inlined
def gain(table: np.ndarray, first: int, second: int) -> float:
    """In nats, how much likelier the second word is after the first than anywhere."""
    if not len(table):
        return 0.0
    slot, _ = _find(table, np.int64(first) << 32 | np.int64(second))
    return table[slot].gain / _STEPS_A_NAT if table[slot].check else _UNSEEN_GAIN


@allocating
def gains(table: np.ndarray, firsts: np.ndarray, seconds: np.ndarray) -> np.ndarray:
    found = np.empty(len(firsts))
    for index in range(len(firsts)):
        found[index] = gain(table, firsts[index], seconds[index])
    return found
