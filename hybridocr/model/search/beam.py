"""The search's hypotheses, in a stack for each of the next few positions in the text."""

from functools import cache
from typing import NamedTuple

import numpy as np

from hybridocr.model.search.tables import Effort
from hybridocr.model.smt.alignment import OTHER
from hybridocr.model.trie import NEVER
from hybridocr.runtime.compiled import inlined, inner, unsigned

POOL = 120_000
POSITIONS = 16
FINISHED = POSITIONS  # the stack of readings that end with the current unit
_SEEN, _BINS, _BINS_A_NAT = 4096, 64, 4

_HYPOTHESIS = np.dtype(
    [
        ("hash", "i8"),  # of the first unit and the text spelled so far
        ("cost", "f4"),  # of the channel and the finished words, from where the pool was last emptied
        ("estimate", "f4"),
        ("misreading", "f4"),  # the channel's part of the cost, without penalties
        ("node", "u4"),
        ("back", "i4"),
        ("letter", "i4"),
        ("unit", "i4"),  # where the reading began
        ("read_to", "i4"),  # the end of the last character that was taken for something
        ("opening", "u4"),  # the id of the first word, once it is finished
        ("previous", "u4"),  # and that of the word before the current one
        ("stack", "i1"),
        ("case", "i1"),
        ("depth", "i1"),  # counts up from below zero in a compound's later parts
        ("unread", "i1"),  # letters spelled since a character was consumed
        ("confusions", "i1"),
        ("is_part", "?"),  # a later one of a compound
    ],
    align=True,
)

_LETTER = np.dtype([("child", "i8"), ("cheapest", "f8"), ("base", "f8"), ("base_here", "f8")])
_MOST_LETTERS = 1 << 16  # all labels that a trie can have


class Beam(NamedTuple):
    pool: np.ndarray
    used: np.ndarray  # one number: the pool's free end
    stacks: np.ndarray
    sizes: np.ndarray
    bounds: np.ndarray  # an estimate must lie below its stack's
    seen: np.ndarray  # the latest hypothesis for each hash
    bins: np.ndarray
    rule_heads: np.ndarray  # the longer confusions that fit a position, listed by their first printed character
    rule_next: np.ndarray
    rule_least: np.ndarray  # and the least that they cost, by that character in lower case
    rule_letters: np.ndarray  # those characters, to empty the lists by
    letters: np.ndarray  # those that one hypothesis may spell next
    most: int
    width: float


@cache
def _pool() -> np.ndarray:
    """One for all searches, as fresh pages cost more than a short text's search. Kernels hold the GIL throughout."""
    return np.empty(POOL, _HYPOTHESIS)


def new_beam(effort: Effort, rules: int) -> Beam:
    stacks = POSITIONS + 1
    return Beam(
        _pool(),
        np.zeros(1, np.int64),
        np.zeros((stacks, 3 * effort.hypotheses + 1), np.uint32),
        np.zeros(stacks, np.int64),
        np.full(stacks, np.inf),
        np.zeros(_SEEN, np.uint32),
        np.zeros(_BINS, np.int64),
        np.full(OTHER + 1, -1, np.int32),
        np.zeros(rules, np.int32),
        np.full(OTHER + 1, NEVER, np.float32),
        np.zeros(rules, np.int32),
        np.empty(_MOST_LETTERS, _LETTER),
        effort.hypotheses,
        float(effort.beam),
    )


@inlined
def follow(beam: Beam, back: int, letter: int, node: int, cost: float, price: float) -> int:
    """A hypothesis that spells one more letter, or none for 0. `price` is that of a confusion, and part of `cost`."""
    index = beam.used[0]
    beam.used[0] += 1
    beam.pool[unsigned(index)] = beam.pool[unsigned(back)]
    new = beam.pool[unsigned(index)]
    if letter:
        new.hash = new.hash * 1_000_003 + letter
        new.depth = min(new.depth + 1, 99) if node else 0
    new.back, new.letter, new.node, new.cost, new.unread = back, letter, node, cost, 0
    new.misreading += price
    new.confusions = min(new.confusions + (price != 0), 99)
    return index


@inlined
def push(beam: Beam, index: int, stack: int, estimate: float) -> None:
    """Of two hypotheses that spell the same, only the cheaper stays."""
    new, row = beam.pool[unsigned(index)], unsigned(stack)
    new.estimate, new.stack = estimate, stack
    place = (new.hash + new.node + stack * 977) * 0x2545F4914F6CDD1D >> 40 & _SEEN - 1
    old = beam.pool[beam.seen[place]]
    if old.hash == new.hash and old.node == new.node and old.stack == stack and beam.seen[place] < index:
        if old.estimate <= new.estimate:
            return
        old.estimate = np.inf
    beam.seen[place] = index
    beam.stacks[row, unsigned(beam.sizes[row])] = index
    beam.sizes[row] += 1
    beam.bounds[row] = min(beam.bounds[row], estimate + beam.width)


@inlined
def push_ahead(beam: Beam, index: int, stack: int, estimate: float) -> None:
    """For a stack that is not being read, and so can be narrowed when it fills."""
    push(beam, index, stack, estimate)
    if beam.sizes[stack] >= 2 * beam.most:
        narrow(beam, stack, beam.most)


@inlined
def narrow(beam: Beam, stack: int, most: int) -> None:
    """Keeps about this many of the best, and puts the very best first."""
    beam.sizes[stack], beam.bounds[stack] = _narrowed(
        beam.pool, beam.stacks[stack], beam.sizes[stack], beam.bounds[stack], most, beam.bins
    )


@inner
def _narrowed(
    pool: np.ndarray, members: np.ndarray, size: int, bound: float, most: int, bins: np.ndarray
) -> tuple[int, float]:
    lowest = pool[members[0]].estimate
    for place in range(1, size):
        if pool[members[place]].estimate < lowest:
            members[0], members[place], lowest = members[place], members[0], pool[members[place]].estimate
    if size > most:
        for number in range(_BINS):
            bins[number] = 0
        for place in range(size):
            estimate = pool[members[place]].estimate
            bins[int(min((estimate - lowest) * _BINS_A_NAT, _BINS - 1))] += estimate < bound
        count = 0
        for number in range(_BINS):
            count += bins[number]
            if count >= most:
                bound = min(bound, lowest + (number + 1) / _BINS_A_NAT)
                break
    kept = 0
    for place in range(size):
        members[kept] = members[place]
        kept += pool[members[place]].estimate < bound
    return min(kept, most + most // 2), bound


@inlined
def clear(beam: Beam, stack: int) -> None:
    for place in range(beam.sizes[stack]):
        beam.pool[beam.stacks[stack, place]].stack = -1
    beam.sizes[stack], beam.bounds[stack] = 0, np.inf


@inlined
def is_empty(beam: Beam) -> bool:
    total = 0
    for stack in range(len(beam.sizes)):
        total += beam.sizes[stack]
    return not total
