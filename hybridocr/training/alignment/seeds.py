"""Where a sentence may be in a book, by the votes of the short strings that they share."""

from collections.abc import Iterator, Sequence

import numpy as np

from hybridocr.text.tokens import code_points

_GRAM = 8
_PLACES_A_GRAM = 4  # bounds the work on common strings, which keeps the time linear
_BAND = 16
_SEEDS_A_SENTENCE = 2
_BATCH = 1000


def find_seeds(book: str, sentences: Sequence[str]) -> Iterator[tuple[int, int, int]]:
    """(sentence, position in it, position in the book), for the likeliest places of each sentence, best first."""
    grams = _hashes(book)
    places = np.argsort(grams, kind="stable")
    grams = grams[places]
    for first in range(0, len(sentences), _BATCH):
        batch = sentences[first : first + _BATCH]
        starts = np.cumsum([0, *map(len, batch)])
        here, there, weights = _shared(_hashes("".join(batch)), grams, places)
        sentence = np.searchsorted(starts, here, "right") - 1
        inside = here + _GRAM <= starts[sentence + 1]
        sentence, here, there, weights = sentence[inside], here[inside], there[inside], weights[inside]
        here -= starts[sentence]
        for hit in _winners(sentence, here, there, weights):
            yield first + int(sentence[hit]), int(here[hit]) + _GRAM // 2, int(there[hit]) + _GRAM // 2


def _hashes(text: str) -> np.ndarray:
    codes = code_points(text).view(np.uint32)
    hashes = np.zeros(max(len(codes) - _GRAM + 1, 0), np.uint64)
    for offset in range(_GRAM):
        hashes *= np.uint64(1_000_003)
        hashes += codes[offset : offset + len(hashes)]
    return hashes


def _shared(wanted: np.ndarray, grams: np.ndarray, places: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The positions of equal grams on both sides, and a weight that falls as the gram gets commoner."""
    order = np.argsort(wanted, kind="stable")  # searching in order is kind to the cache
    low = np.searchsorted(grams, wanted[order])
    counts = np.searchsorted(grams, wanted[order], "right") - low
    query, nth = np.nonzero(counts[:, None] > np.arange(_PLACES_A_GRAM))
    return order[query], places[low[query] + nth], 1 / counts[query]


def _winners(sentence: np.ndarray, here: np.ndarray, there: np.ndarray, weights: np.ndarray) -> list[int]:
    """The middle hit of each sentence's bands of diagonals with the most votes."""
    if not len(sentence):
        return []
    band = (there - here) // _BAND
    band -= band.min()
    keys = sentence * (band.max() + 1) + band
    order = np.lexsort((here, keys))
    _, firsts, sizes = np.unique(keys[order], return_index=True, return_counts=True)
    middles = order[firsts + sizes // 2]
    ranked = middles[np.lexsort((-np.add.reduceat(weights[order], firsts), sentence[middles]))]
    rank = np.arange(len(ranked)) - np.searchsorted(sentence[ranked], sentence[ranked])
    return ranked[rank < _SEEDS_A_SENTENCE].tolist()
