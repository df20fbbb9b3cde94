"""Counts how a text's words are spelled, for each rewrite that old print has."""

from typing import NamedTuple

import numpy as np

from hybridocr.model.lexicon.lexicon import Lexicon
from hybridocr.model.lexicon.variants import VOWELS, Rewrite, Variants
from hybridocr.model.trie import walk
from hybridocr.runtime.compiled import inlined, inner, int64, kernel
from hybridocr.text.tokens import code_points, packed

SAMPLE = 40
_LEAST_RATE = 0.01
_KNOWN_TODAY, _TIMES_AS_OFTEN = 2e-7, 5
_OPENS, _CLOSES, _VOWEL, _CONSONANT = map(ord, "^$VC")
_IS_VOWEL = np.isin(np.arange(256), code_points(VOWELS))
_BUCKETS = 256


class Rewrites(NamedTuple):
    rates: Variants
    rows: dict[Rewrite, int]  # those that are counted: the common ones, in a context that names no letter before
    codes: np.ndarray  # their four parts
    starts: np.ndarray


class Counts(NamedTuple):
    """A row for each rewrite."""

    places: np.ndarray  # where an unusual word has its old side
    samples: np.ndarray  # of the first of those, each word that it turns into a usual one, by its start; else 0
    modern: np.ndarray  # where a usual word has its new side


class _Words(NamedTuple):
    codes: np.ndarray  # each word between ^ and $
    heads: np.ndarray  # the first place of each character, by its low bits
    following: np.ndarray  # and the next place of the same


class _Today(NamedTuple):
    labels: np.ndarray
    first: np.ndarray
    rows: np.ndarray
    entries: np.ndarray
    frequencies: np.ndarray


def index_rewrites(variants: Variants) -> Rewrites:
    counted = [rewrite for rewrite, rate in variants.items() if rate >= _LEAST_RATE and not rewrite.left.islower()]
    rows = {rewrite: row for row, rewrite in enumerate(counted)}
    return Rewrites(variants, rows, *packed([part for rewrite in counted for part in rewrite]))


def count_spellings(rewrites: Rewrites, lexicon: Lexicon, unusual: str, usual: str) -> Counts:
    size = len(rewrites.rows)
    counts = Counts(np.zeros(size, np.int64), np.zeros((size, SAMPLE), np.int64), np.zeros(size, np.int64))
    old, new = (_Words(code_points(text), np.full(_BUCKETS, -1), np.empty(len(text), int)) for text in (unusual, usual))
    today = _Today(*lexicon.trie.paths, lexicon.vocabulary.entries, lexicon.frequencies)
    count_rewrites(rewrites.codes, rewrites.starts, old, new, today, counts)
    return counts


@kernel
def count_rewrites(
    codes: np.ndarray, starts: np.ndarray, unusual: _Words, usual: _Words, today: _Today, counts: Counts
) -> None:
    for words in unusual, usual:
        for at in range(len(words.codes) - 1, -1, -1):
            bucket = words.codes[at] % _BUCKETS
            words.following[at], words.heads[bucket] = words.heads[bucket], at
    for row in range(len(counts.places)):
        left, old, new, right = 4 * row, 4 * row + 1, 4 * row + 2, 4 * row + 3
        at, found, latest = _next_place(unusual, int64(-1), codes, starts, left, old, right), 0, 0
        while at >= 0:
            if counts.places[row] < SAMPLE:
                start = _modernised(unusual.codes, at, at + starts[new] - starts[old], codes, starts, new, today)
                if start > latest:
                    counts.samples[row, found], found, latest = start, found + 1, start
            at = _next_place(unusual, at, codes, starts, left, old, right)
            counts.places[row] += 1
        while found:
            at = _next_place(usual, at, codes, starts, left, new, right)
            if at < 0:
                break
            counts.modern[row] += 1


@inner
def _next_place(
    words: _Words, at: int, codes: np.ndarray, starts: np.ndarray, left: int, middle: int, right: int
) -> int:
    """Where the middle part stands between the others, after a place that has it, or -1."""
    text, length, after = words.codes, starts[middle + 1] - starts[middle], starts[right + 1] - starts[right]
    anchor = codes[starts[middle]] if length else codes[starts[right]] if after else _VOWEL
    while True:
        if anchor in (_VOWEL, _CONSONANT):
            at = at + 1 if at + 1 < len(text) else -1
        else:
            at = words.following[at] if at >= 0 else words.heads[anchor % _BUCKETS]
        if at < 0:
            return at
        fits = at > 0 and at + length + after <= len(text)
        fits = fits and (starts[left] == starts[left + 1] or _fits(text[at - 1], codes[starts[left]]))
        offset = 0
        while fits and offset < length + after:
            wanted = codes[starts[middle] + offset if offset < length else starts[right] + offset - length]
            fits, offset = _fits(text[at + offset], wanted), offset + 1
        if fits:
            return at


@inlined
def _fits(code: int, wanted: int) -> bool:
    is_vowel = code < len(_IS_VOWEL) and _IS_VOWEL[code]
    if wanted == _CONSONANT:
        return not is_vowel and code != _OPENS and code != _CLOSES
    return is_vowel if wanted == _VOWEL else code == wanted


@inlined
def _modernised(
    text: np.ndarray, at: int, after: int, codes: np.ndarray, starts: np.ndarray, new: int, today: _Today
) -> int:
    """The word's start, if it is far commoner today with the new side in place of `at` up to `after`. Else 0."""
    start, end = at, after
    while start and text[start - 1] != _OPENS:
        start -= 1
    while end < len(text) and text[end] != _CLOSES:
        end += 1
    stem = walk(today.labels, today.first, int64(0), text, start, at)
    node = walk(today.labels, today.first, stem, codes, starts[new], starts[new + 1])
    frequency = _frequency(today, node, text, after, end)
    is_commoner = frequency > _KNOWN_TODAY and frequency > _TIMES_AS_OFTEN * _frequency(today, stem, text, at, end)
    return start if is_commoner else 0


@inner
def _frequency(today: _Today, node: int, text: np.ndarray, start: int, end: int) -> float:
    node = walk(today.labels, today.first, node, text, start, end)
    return today.frequencies[today.entries[today.rows[node]], -1] if node >= 0 else 0.0
