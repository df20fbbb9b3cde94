"""Confusions that follow from the shapes of type, whether or not the training pairs have them."""

import tomllib
from functools import cache
from itertools import chain, permutations, product

from hybridocr.model.smt.channel import Confusion
from hybridocr.runtime.builtin_files import BUILT_IN
from hybridocr.runtime.packed import read_packed

LOOKALIKES = BUILT_IN / "lexicons" / "lookalikes.toml"
ALIKE_COST, _IN_HALVES_COST = 5.2, 7.5


@cache
def lookalikes() -> dict[Confusion, float]:
    """With the most that each may cost."""
    shapes = tomllib.loads(read_packed(LOOKALIKES))
    costs = {}
    for letter, halves in shapes["halves"].items():
        for left, right in map(str.split, halves):
            for pieces in map("".join, product(shapes["strokes"].get(left, left), shapes["strokes"].get(right, right))):
                costs[letter, pieces] = _IN_HALVES_COST
                if pieces.isalpha() and pieces[1].islower():
                    costs[pieces, letter] = _IN_HALVES_COST
    groups = chain.from_iterable(shapes["groups"].values())
    alike = (pair for group in groups for pair in permutations(group.split(), 2) if min(map(len, pair)) == 1)
    return costs | dict.fromkeys(alike, ALIKE_COST)


@cache
def alike() -> list[Confusion]:
    """Those between whole letters."""
    return [confusion for confusion, cost in lookalikes().items() if cost <= ALIKE_COST]
