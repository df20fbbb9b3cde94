"""A trigram model in KenLM's binary format of probing hash tables, which loads at once.

KenLM's wheels read this format and cannot write it. Kernels read the same tables, since they cannot call KenLM.
"""

import struct
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hybridocr.model.ngram.arpa import Section
from hybridocr.model.probing import slots_for
from hybridocr.runtime.compiled import inlined, int64

_MAGIC = b"mmap lm http://kheafield.com/code format version 5\n"
# Numbers that show the byte order; the order, the slots for each entry, the kind of model; the counts of n-grams.
_HEADER = struct.Struct("=56s3f3IQ B3xfi?3xI 3Q4x")
_SANITY = _MAGIC, 0.0, 1.0, -0.5, 1, 2**32 - 1, 0, 1
_SLOTS_AN_ENTRY = 1.25
_VOCABULARY_HEADER = struct.Struct("=2I")
_WORD = np.dtype([("key", "u8"), ("index", "u4")])
# A back-off of -0 says that no longer n-gram begins so. A log's sign is cleared if one ends so.
_UNIGRAM = np.dtype([("log", "f4"), ("backoff", "f4")])
_BIGRAM = np.dtype([("key", "u8"), ("log", "f4"), ("backoff", "f4")])
_TRIGRAM = np.dtype([("key", "u8"), ("log", "f4")])
_FOR_THE_KEY, _FOR_THE_WORD = np.uint64(8978948897894561157), np.uint64(17894857484156487943)
_MURMUR, _MURMUR_SHIFT = np.uint64(0xC6A4A7935BD1E995), np.uint64(47)


class Trigrams(NamedTuple):
    unigrams: np.ndarray
    bigrams: np.ndarray
    trigrams: np.ndarray


NO_TRIGRAMS = Trigrams(np.zeros(0, _UNIGRAM), np.zeros(0, _BIGRAM), np.zeros(0, _TRIGRAM))


@inlined
def extended(key: int, earlier: int) -> np.uint64:
    """The key of an n-gram with one more word before it. A word's own key is its index. Also for arrays."""
    return np.uint64(key) * _FOR_THE_KEY ^ np.uint64(earlier + 1) * _FOR_THE_WORD


@inlined
def find(table: np.ndarray, key: int) -> int:
    """The slot of a key, or -1."""
    slot = int64(key % np.uint64(len(table)))
    while table[slot].key != key:
        if not table[slot].key:
            return -1
        slot = slot + 1 if slot + 1 < len(table) else 0
    return slot


def binary_parts(tokens: Sequence[bytes], sections: Sequence[Section]) -> list[bytes | memoryview]:
    """The file, in pieces. The first token is <unk>, and the unigrams are in the tokens' order."""
    ones, twos, threes = sections
    third, second, first = threes.words.T[::-1]
    endings, beginnings = _keys(second, third), _keys(first, second)
    twos = _with_bigrams(ones, twos, np.concatenate([threes.words[:, 1:], threes.words[:, :2]]))
    unigrams = np.zeros(len(tokens) + 1, _UNIGRAM)
    bigrams, trigrams = np.zeros(_slots(len(twos.logs)), _BIGRAM), np.zeros(_slots(len(threes.logs)), _TRIGRAM)
    indexes, keys = np.arange(len(tokens)), _keys(*twos.words.T)
    unigrams["log"][:-1], unigrams["backoff"][:-1] = _marked(ones, indexes, twos.words[:, 1], twos.words[:, 0])
    _place(bigrams, keys, *_marked(twos, keys, endings, beginnings))
    _place(trigrams, extended.py_func(endings, first), threes.logs)
    vocabulary = np.zeros(_slots(len(tokens)), _WORD)
    _place(vocabulary, _murmur(tokens[1:]), indexes[1:])
    header = _HEADER.pack(*_SANITY, 3, _SLOTS_AN_ENTRY, 0, False, 0, len(tokens), len(keys), len(threes.logs))
    tables = (table.view(np.uint8).data for table in (vocabulary, unigrams, bigrams, trigrams))
    return [header, _VOCABULARY_HEADER.pack(0, len(tokens)), *tables]


def tables_in(content: np.ndarray) -> Trigrams:
    """Views of a file's bytes."""
    words, pairs, triples = _HEADER.unpack_from(content.data)[-3:]
    start, tables = _HEADER.size + _VOCABULARY_HEADER.size + _slots(words) * _WORD.itemsize, []
    for size, kind in (words + 1, _UNIGRAM), (_slots(pairs), _BIGRAM), (_slots(triples), _TRIGRAM):
        tables.append(content[start : (start := start + size * kind.itemsize)].view(kind))
    return Trigrams(*tables)


def _slots(entries: int) -> int:
    return max(entries + 1, int(np.float32(_SLOTS_AN_ENTRY) * np.float32(entries)))


def _keys(earlier: np.ndarray, later: np.ndarray) -> np.ndarray:
    return extended.py_func(later, earlier)


def _place(table: np.ndarray, keys: np.ndarray, *values: np.ndarray) -> None:
    slots = slots_for(keys % np.uint64(len(table)), len(table))
    for name, column in zip(table.dtype.names or (), (keys, *values), strict=True):
        table[name][slots] = column


def _among(keys: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Several times as quick as NumPy's `isin`, which must keep the order of equals."""
    order, ordered, found = np.argsort(keys), np.sort(others), np.zeros(len(keys), bool)
    if len(others):
        found[order] = ordered[np.searchsorted(ordered[:-1], keys[order])] == keys[order]
    return found


def _marked(section: Section, keys: np.ndarray, endings: np.ndarray, beginnings: np.ndarray) -> tuple[np.ndarray, ...]:
    logs = np.where(_among(keys, endings), np.abs(section.logs), -np.abs(section.logs))
    return logs, np.where(section.backoffs != 0, section.backoffs, np.where(_among(keys, beginnings), 0.0, -0.0))


def _with_bigrams(ones: Section, twos: Section, needed: np.ndarray) -> Section:
    """A pruned model may lack a bigram inside a trigram. It gets the probability that backing off gives it."""
    words = np.unique(needed[~_among(_keys(*needed.T), _keys(*twos.words.T))], axis=0)
    added = words, ones.backoffs[words[:, 0]] + ones.logs[words[:, 1]], np.zeros(len(words), np.float32)
    return Section(*map(np.concatenate, zip(twos, added, strict=True)))


def _murmur(tokens: Sequence[bytes]) -> np.ndarray:
    """MurmurHash64A with seed 0, by which KenLM finds a token."""
    lengths = np.fromiter(map(len, tokens), np.int64)
    hashes = lengths.astype(np.uint64) * _MURMUR
    for blocks in set((lengths // 8).tolist()):
        rows = np.flatnonzero(lengths // 8 == blocks)
        padded = np.array([tokens[row] for row in rows.tolist()], f"S{8 * blocks + 8}")
        *whole, tail = padded.view("<u8").reshape(len(rows), -1).T
        state = hashes[rows]
        for block in whole:
            state = (state ^ _scrambled(block * _MURMUR) * _MURMUR) * _MURMUR
        hashes[rows] = np.where(lengths[rows] % 8, (state ^ tail) * _MURMUR, state)
    return _scrambled(_scrambled(hashes) * _MURMUR)


def _scrambled(values: np.ndarray) -> np.ndarray:
    return values ^ values >> _MURMUR_SHIFT
