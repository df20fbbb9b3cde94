"""What the search works on, as flat arrays."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from hybridocr.runtime.compiled import kernel

CASED_END = 0x530
BRIDGES = 2
LENGTHS, LENGTH_STEP = 12, 0.25
# For a word that is a letter too long or too short; and for another word to make up the rest.
_A_LETTER_OFF, _ANOTHER_WORD, _ITS_LETTER = 3.5, 8.0, 1.2

# A word or mark of the text.
UNIT = np.dtype(
    [
        ("start", "i4"),
        ("end", "i4"),
        ("cost", "f4"),  # if it is right, out of context
        ("slack", "f4"),  # how much more another reading may cost
        ("penalty", "f4"),  # on each confusion
        ("opening", "u4"),  # the ids of its first and last word
        ("closing", "u4"),
        ("is_word", "?"),
        ("is_open", "?"),  # to other readings
        ("joins", "?"),  # a reading may run into it from the unit before
        # A broken word may go on at these units, for this cost, whatever lies between. Zero is none.
        ("bridge_ends", "i4", BRIDGES),
        ("bridge_costs", "f4", BRIDGES),
    ],
    align=True,
)


class Effort(NamedTuple):
    hypotheses: int  # kept at each position
    beam: float  # nats behind the best at a position
    results: int  # readings that end with the same unit
    margin: float  # nats by which the best path through a reading may lie behind the best of all


class Vocabulary(NamedTuple):
    """A trie, and for each of its words the frequencies in some sources and the id for bigrams."""

    labels: np.ndarray
    first: np.ndarray
    ends: np.ndarray
    ahead: np.ndarray
    rows: np.ndarray
    by_length: np.ndarray  # for each node and number of characters left to read, the best word's cost in steps
    entries: np.ndarray  # each word's row of frequencies, which words share
    frequencies: np.ndarray
    ids: np.ndarray


class SearchTables(NamedTuple):
    words: Vocabulary
    weights: np.ndarray  # of the vocabulary's sources
    bigrams: np.ndarray
    single: np.ndarray  # these four are a channel's
    rules: np.ndarray
    rule_starts: np.ndarray
    cheapest: np.ndarray
    upper: np.ndarray
    lower: np.ndarray
    splits: bool
    compounds: bool


@cache
def case_tables() -> tuple[np.ndarray, np.ndarray]:
    def recased(change: Callable[[str], str]) -> np.ndarray:
        changed = (change(chr(code)) for code in range(CASED_END))
        return np.array([ord(new) if len(new) == 1 else code for code, new in enumerate(changed)], np.int32)

    return recased(str.upper), recased(str.lower)


def costs_by_length(first: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """Without this, the short common words below a node would keep it in the beam whatever is left to read."""
    table = np.full((len(ends), LENGTHS), 255, np.uint8)
    fill_by_length(first, ends, table)
    return table


@kernel
def fill_by_length(first: np.ndarray, ends: np.ndarray, table: np.ndarray) -> None:
    for node in range(len(ends) - 1, -1, -1):
        table[node, 0] = min(ends[node] / LENGTH_STEP, 255)
        for child in range(first[node], first[node + 1]):
            for length in range(LENGTHS):
                longer = min(length + 1, LENGTHS - 1)
                table[node, longer] = min(table[node, longer], table[child, length])
    off, another, its_letter = _A_LETTER_OFF / LENGTH_STEP, _ANOTHER_WORD / LENGTH_STEP, _ITS_LETTER / LENGTH_STEP
    for costs in table:
        two_words = 255.0
        for length in range(1, LENGTHS):
            two_words = min(two_words, costs[length - 1] + another) + its_letter
            costs[length] = min(costs[length], costs[length - 1] + off, two_words)
        for length in range(LENGTHS - 2, -1, -1):
            costs[length] = min(costs[length], costs[length + 1] + off)
