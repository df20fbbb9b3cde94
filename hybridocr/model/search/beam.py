"""The search's hypotheses, in a stack for each of the next few positions in the text."""

from functools import cache
from typing import NamedTuple

import numpy as np

from hybridocr.model.search.tables import Effort
from hybridocr.model.smt.channel import OTHER
from hybridocr.model.trie import NEVER
from hybridocr.runtime.compiled import inlined

POOL = 120_000
POSITIONS = 16
FINISHED = POSITIONS  # the stack of readings that end with the current unit
_SEEN, _BINS, _BINS_A_NAT = 4096, 64, 4

_HYPOTHESIS = np.dtype(
    [
        ("hash", "i8"),  # of the first unit and the text spelled so far
        ("cost", "f4"),  # of the channel and the finished words, from where the pool was last emptied
        ("estimate", "f4"),
        ("misreading", "f4"),  # the channel's part of the cost, without surcharges
        ("node", "i4"),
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
        np.zeros((stacks, 3 * effort.hypotheses + 1), np.int32),
        np.zeros(stacks, np.int64),
        np.full(stacks, np.inf),
        np.zeros(_SEEN, np.int32),
        np.zeros(_BINS, np.int64),
        np.full(OTHER + 1, -1, np.int32),
        np.zeros(rules, np.int32),
        np.full(OTHER + 1, NEVER, np.float32),
        np.zeros(rules, np.int32),
        effort.hypotheses,
        float(effort.beam),
    )


@inlined
def follow(beam: Beam, back: int, letter: int, node: int, cost: float, price: float) -> int:
    """A hypothesis that spells one more letter, or none for 0. `price` is that of a confusion, and part of `cost`."""
    index = beam.used[0]
    beam.used[0] += 1
    beam.pool[index] = beam.pool[back]
    new = beam.pool[index]
    if letter:
        new.hash = new.hash * 1_000_003 + letter
        new.depth = min(new.depth + 1, 99) if node else 0
    new.back, new.letter, new.node, new.cost, new.unread = back, letter, node, cost, 0
    if price:
        new.misreading += price
        new.confusions = min(new.confusions + 1, 99)
    return index


@inlined
def push(beam: Beam, index: int, stack: int, estimate: float) -> None:
    """Of two hypotheses that spell the same, only the cheaper stays."""
    new = beam.pool[index]
    new.estimate, new.stack = estimate, stack
    place = (new.hash + new.node + stack * 977) * 0x2545F4914F6CDD1D >> 40 & _SEEN - 1
    if beam.seen[place] < index:
        old = beam.pool[beam.seen[place]]
        if old.hash == new.hash and old.node == new.node and old.stack == stack:
            if old.estimate <= new.estimate:
                return
            old.estimate = np.inf
    beam.seen[place] = index
    beam.stacks[stack, beam.sizes[stack]] = index
    beam.sizes[stack] += 1
    beam.bounds[stack] = min(beam.bounds[stack], estimate + beam.width)


@inlined
def push_ahead(beam: Beam, index: int, stack: int, estimate: float) -> None:
    """For a stack that is not being read, and so can be narrowed when it fills."""
    push(beam, index, stack, estimate)
    if beam.sizes[stack] >= 2 * beam.most:
        narrow(beam, stack, beam.most)


@inlined
def narrow(beam: Beam, stack: int, most: int) -> None:
    """Keeps about this many of the best, and puts the very best first."""
    members, pool, size = beam.stacks[stack], beam.pool, beam.sizes[stack]
    for place in range(1, size):
        if pool[members[place]].estimate < pool[members[0]].estimate:
            members[0], members[place] = members[place], members[0]
    if size > most:
        lowest = pool[members[0]].estimate
        beam.bins[:] = 0
        for place in range(size):
            if pool[members[place]].estimate < beam.bounds[stack]:
                beam.bins[min(int((pool[members[place]].estimate - lowest) * _BINS_A_NAT), _BINS - 1)] += 1
        count = 0
        for number in range(_BINS):
            count += beam.bins[number]
            if count >= most:
                beam.bounds[stack] = min(beam.bounds[stack], lowest + (number + 1) / _BINS_A_NAT)
                break
    kept = 0
    for place in range(size):
        if pool[members[place]].estimate < beam.bounds[stack] and kept < most + most // 2:
            members[kept] = members[place]
            kept += 1
    beam.sizes[stack] = kept


@inlined
def clear(beam: Beam, stack: int) -> None:
    for place in range(beam.sizes[stack]):
        beam.pool[beam.stacks[stack, place]].stack = -1
    beam.sizes[stack], beam.bounds[stack] = 0, np.inf
