"""A trie in flat arrays, numbered breadth first so that a node's children are adjacent, the cheapest first."""

from collections.abc import Sequence

import numpy as np

from hybridocr.runtime.cache import Arrays
from hybridocr.runtime.compiled import allocating

NEVER = 1e4


def build_trie(words: Sequence[str], costs: np.ndarray) -> Arrays:
    """`words` are sorted and distinct. A word's cost guides the search, which never proposes one that costs NEVER."""
    return build_trie_of_text("\0".join(words), costs)


def build_trie_of_text(words: str, costs: np.ndarray) -> Arrays:
    """For words with zeros between them, which take a fifth of the memory of a list."""
    codes = np.frombuffer((words + "\0").encode("utf-16-le"), np.uint16)
    starts = np.concatenate([[0], np.flatnonzero(codes == 0) + 1])[: len(costs)]
    labels, first, rows, ends, ahead = _build(codes, starts, costs.astype(np.float32))
    return {"labels": labels, "first": first, "rows": rows, "ends": ends, "ahead": ahead}


class Trie:
    def __init__(self, arrays: Arrays) -> None:
        self.tables = arrays["labels"], arrays["first"], arrays["ends"], arrays["ahead"]
        self._find = arrays["labels"].tobytes().decode("utf-16-le").find
        self._first = arrays["first"].data
        self._rows = arrays["rows"].data

    def row(self, word: str) -> int:
        """The word's index in the list that the trie was built from, or -1."""
        find, first, node = self._find, self._first, 0
        for character in word:
            node = find(character, first[node], first[node + 1])
            if node < 0:
                return -1
        return self._rows[node]

    def prefixes(self, text: str) -> list[tuple[int, int]]:
        """Length and row of each word that begins the text."""
        find, first, rows = self._find, self._first, self._rows
        found, node = [], 0
        for length, character in enumerate(text, 1):
            node = find(character, first[node], first[node + 1])
            if node < 0:
                break
            if rows[node] >= 0:
                found.append((length, rows[node]))
        return found


def fits_trie(word: str) -> bool:
    """Labels have 16 bits, and zero ends a word."""
    return 0 < len(word) <= 48 and (word.isascii() or max(word) < "\ud800") and "\0" not in word


@allocating
def _build(codes: np.ndarray, starts: np.ndarray, costs: np.ndarray) -> tuple[np.ndarray, ...]:
    size, count = 1, len(starts)
    for word in range(count):
        shared = 0
        while (
            word and codes[starts[word] + shared] and codes[starts[word] + shared] == codes[starts[word - 1] + shared]
        ):
            shared += 1
        while codes[starts[word] + shared]:
            shared += 1
            size += 1
    labels, depths = np.zeros(size, np.uint16), np.zeros(size, np.int32)
    first, rows = np.zeros(size + 1, np.int32), np.zeros(size, np.int32)
    low, high = np.zeros(size, np.int32), np.zeros(size, np.int32)
    ends, ahead = np.zeros(size, np.float32), np.zeros(size, np.float32)
    high[0], made = count, 1
    for node in range(size):
        first[node], rows[node], ends[node] = made, -1, NEVER
        for word in range(low[node], high[node]):
            label = codes[starts[word] + depths[node]]
            if label == 0:
                rows[node], ends[node] = word, costs[word]
                continue
            if made == first[node] or labels[made - 1] != label:
                labels[made], depths[made], low[made], ahead[made] = label, depths[node] + 1, word, NEVER
                made += 1
            high[made - 1], ahead[made - 1] = word + 1, min(ahead[made - 1], costs[word])
        for child in range(first[node] + 1, made):
            while child > first[node] and ahead[child] < ahead[child - 1]:
                child, later = child - 1, child
                labels[child], labels[later] = labels[later], labels[child]
                ahead[child], ahead[later] = ahead[later], ahead[child]
                low[child], low[later], high[child], high[later] = low[later], low[child], high[later], high[child]
    first[size] = size
    return labels, first, rows, ends, ahead
