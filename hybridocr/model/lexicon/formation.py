"""How likely a word is as a derivation or a compound of listed words."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hybridocr.model.lexicon.index import DOCUMENTS, FAMILY, TYPICAL, VALID
from hybridocr.model.lexicon.language import Language
from hybridocr.model.trie import child_of
from hybridocr.runtime.cache import Arrays
from hybridocr.runtime.compiled import inlined, inner, int64, kernel
from hybridocr.text.tokens import packed

LONGEST_COMPOUND, _SHORTEST_COMPOUND = 60, 5
# The probability that is kept for each kind of new word, and what an affix or a linking letter leaves of it.
_DERIVED, _COMPOUND, _WITH_AFFIX, _WITH_LINK = 0.015, 0.02, 0.02, 0.3
# By length. Short scraps of a misread word are often words too, so the shorter a part, the commoner it must be.
_RAREST_PART = (1.0, 1.0, 1.0, 1e-5, 1e-6, 2e-7, 0.0)
_FUNCTION_WORD = 1e-3


class Formation(NamedTuple):
    """The lexicon's trie and facts; and the language's affixes: prefixes, then endings, then links."""

    labels: np.ndarray
    first: np.ndarray
    rows: np.ndarray
    entries: np.ndarray
    facts: np.ndarray
    affixes: np.ndarray
    affix_starts: np.ndarray
    first_ending: int
    first_link: int


def formation_of(language: Language, index: Arrays) -> Formation:
    prefixes, endings = language.prefixes, language.endings
    affixes = packed([*prefixes, *endings, *(("", *language.links) if language.compounds else ())])
    tables = index["labels"], index["first"], index["rows"], index["entries"], index["facts"]
    return Formation(*tables, *affixes, len(prefixes), len(prefixes) + len(endings))


def built_probabilities(formation: Formation, forms: Sequence[str]) -> np.ndarray:
    """Of the likeliest way to build each."""
    found = np.zeros(len(forms))
    build_words(formation, *packed(forms), np.zeros((max(map(len, forms), default=0) + 1, 2)), found)
    return found


@kernel
def build_words(
    tables: Formation, codes: np.ndarray, starts: np.ndarray, reached: np.ndarray, best: np.ndarray
) -> None:
    """`reached` has, for each position, the best probability of what precedes it, and how many full parts that has."""
    for word in range(len(best)):
        low, high = starts[word], starts[word + 1]
        if high - low < _SHORTEST_COMPOUND:
            continue
        for at in range(high - low + 1):
            reached[at, 0], reached[at, 1] = at == 0, 0
        for prefix in range(tables.first_ending):
            end = _after_affix(tables, prefix, codes, low, high)
            if end > low:
                reached[end - low, 0] = _WITH_AFFIX
        for start in range(low, high - 2):
            before, parts, node, end = reached[start - low, 0], reached[start - low, 1], int64(0), start
            while before and end < high:
                node, end = child_of(tables.labels, tables.first, node, int64(codes[end])), end + 1
                if node < 0:
                    break
                frequency = _as_part(tables, node, end - start)
                if not frequency:
                    continue
                # Rare words enter compounds more readily than their frequency suggests.
                joined, ending = before * math.sqrt(frequency) / 100, 1.0 if end == high else 0.0
                for affix in range(tables.first_ending, len(tables.affix_starts) - 1):
                    after = _after_affix(tables, affix, codes, end, high)
                    value = joined * (_WITH_LINK if after > end else 1.0)
                    if affix < tables.first_link:
                        ending = max(ending, _WITH_AFFIX * (after == high))
                    elif after >= 0 and value > reached[after - low, 0]:
                        reached[after - low, 0], reached[after - low, 1] = value, parts + 1
                if parts:
                    best[word] = max(best[word], _COMPOUND * joined * ending)
                elif end - start > 3 and end - start < high - low:
                    best[word] = max(best[word], _DERIVED * joined * ending)


@inlined
def _after_affix(tables: Formation, affix: int, codes: np.ndarray, at: int, end: int) -> int:
    """Where an affix ends if it stands at a position, or -1."""
    for place in range(tables.affix_starts[affix], tables.affix_starts[affix + 1]):
        if at >= end or codes[at] != tables.affixes[place]:
            return -1
        at += 1
    return at


@inner
def _as_part(tables: Formation, node: int, length: int) -> float:
    if tables.rows[node] < 0:
        return 0.0
    entry, facts = tables.entries[tables.rows[node]], tables.facts
    own = facts[entry, TYPICAL] if facts[entry, VALID] or facts[entry, DOCUMENTS] > 2 else 0.0
    frequency = max(own, facts[entry, FAMILY] if length > 4 else 0.0)
    return frequency if _RAREST_PART[min(length, len(_RAREST_PART) - 1)] <= frequency < _FUNCTION_WORD else 0.0
