"""A trie in flat arrays, numbered breadth first so that a node's children are adjacent, the cheapest first."""

from collections.abc import Sequence

import numpy as np

from hybridocr.runtime.cache import Arrays
from hybridocr.runtime.compiled import inlined, int64, kernel, unsigned
from hybridocr.text.tokens import packed

NEVER = 1e4


def build_trie(words: Sequence[str], costs: np.ndarray) -> Arrays:
    """`words` are sorted and distinct. A word's cost guides the search, which never proposes one that costs NEVER."""
    return build_trie_of_text("\0".join(words), costs)


def build_trie_of_text(words: str, costs: np.ndarray) -> Arrays:
    """For words with zeros between them, which take a fifth of the memory of a list."""
    codes = np.frombuffer((words + "\0").encode("utf-16-le"), np.uint16)
    starts = np.concatenate([[0], np.flatnonzero(codes == 0) + 1])[: len(costs)]
    # There are no more nodes than characters, and pages that stay untouched take no memory.
    kinds = {"labels": np.uint16, "first": np.int32, "rows": np.int32, "ends": np.float32, "ahead": np.float32}
    tables = {name: np.zeros(len(codes) + 2, kind) for name, kind in kinds.items()}
    size = fill_trie(
        codes, starts, costs.astype(np.float32), *tables.values(), *np.zeros((3, len(codes) + 2), np.int32)
    )
    return {name: table[: size + (name == "first")] for name, table in tables.items()}


class Trie:
    def __init__(self, arrays: Arrays) -> None:
        self.tables = arrays["labels"], arrays["first"], arrays["ends"], arrays["ahead"]
        self.paths = arrays["labels"], arrays["first"], arrays["rows"]
        self._find = arrays["labels"].tobytes().decode("utf-16-le").find
        self._first = arrays["first"].data
        self._rows = arrays["rows"].data

    def node(self, text: str) -> int:
        """Where the words that begin so part, or -1."""
        find, first, node = self._find, self._first, 0
        for character in text:
            node = find(character, first[node], first[node + 1])
            if node < 0:
                break
        return node

    def row(self, word: str) -> int:
        """The word's index in the list that the trie was built from, or -1."""
        return self._rows[node] if (node := self.node(word)) >= 0 else -1

    def rows(self, words: Sequence[str]) -> np.ndarray:
        found = np.empty(len(words), np.int64)
        find_rows(*self.paths, *packed(words), found)
        return found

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

    def words_below(self, cost: float) -> list[tuple[float, str]]:
        """Each with its cost, the cheapest first."""
        labels, first, ends, ahead = (table.data for table in self.tables)
        waiting, found = [(0, "")], []
        while waiting:
            node, word = waiting.pop()
            if ends[node] < cost:
                found.append((ends[node], word))
            children = range(first[node], first[node + 1])
            waiting += ((child, word + chr(labels[child])) for child in children if ahead[child] < cost)
        return sorted(found)


def fits_trie(word: str) -> bool:
    """Labels have 16 bits, and zero ends a word."""
    return 0 < len(word) <= 48 and (word.isascii() or max(word) < "\ud800") and "\0" not in word


@inlined
def child_of(labels: np.ndarray, first: np.ndarray, node: int, label: int) -> int:
    """Or -1."""
    for child in range(first[unsigned(node)], first[unsigned(node + 1)]):
        if labels[unsigned(child)] == label:
            return int64(child)
    return int64(-1)


@inlined
def walk(labels: np.ndarray, first: np.ndarray, node: int, codes: np.ndarray, start: int, end: int) -> int:
    """Where some of the codes lead from a node. From -1, or off the trie, that is -1."""
    while start < end and node >= 0:
        node, start = child_of(labels, first, node, int64(codes[start])), start + 1
    return node


@kernel
def find_rows(
    labels: np.ndarray, first: np.ndarray, rows: np.ndarray, codes: np.ndarray, starts: np.ndarray, found: np.ndarray
) -> None:
    for word in range(len(found)):
        node = walk(labels, first, int64(0), codes, starts[word], starts[word + 1])
        found[word] = rows[node] if node >= 0 else -1


@kernel
def fill_trie(
    codes: np.ndarray,
    starts: np.ndarray,
    costs: np.ndarray,
    labels: np.ndarray,
    first: np.ndarray,
    rows: np.ndarray,
    ends: np.ndarray,
    ahead: np.ndarray,
    depths: np.ndarray,
    low: np.ndarray,
    high: np.ndarray,
) -> int:
    """Returns the number of nodes. The words below a node are those from `low` up to `high`."""
    high[0], made, node = len(starts), 1, 0
    while node < made:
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
        node += 1
    first[made] = made
    return made
