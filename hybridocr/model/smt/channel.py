"""The channel: what it costs, in nats, for printed characters to be read as others."""

import math
import unicodedata
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hybridocr.model.smt.alignment import CELL, CODE_BITS, LATIN_END, LONGEST, NOTHING, OTHER, PIECE, RULE, align, slot
from hybridocr.model.smt.noise import REFERENCE_NOISE
from hybridocr.runtime.packed import read_packed, reading, write_packed
from hybridocr.text.tokens import packed

# (printed, read)
Confusion = tuple[str, str]


_PRIOR_STRENGTH = 150.0
_CHEAPEST, _IMPOSSIBLE = 0.4, 1000.0
_BY_KIND, _MIRRORED, _BY_A_THIRD, _MOST_ALIKE = 0.7, 0.5, 10.0, 0.02
# The share of its prior that a confusion keeps however often the training pairs lack it: other engines differ.
_FLOOR = 0.6
_NO_ACCIDENT = 3
_CACHED = 10_000


@dataclass
class Confusions:
    """How often each string was printed, and how often it was read as each other string. "" counts all positions."""

    printed: defaultdict[str, float] = field(default_factory=lambda: defaultdict(float))
    misread: defaultdict[Confusion, float] = field(default_factory=lambda: defaultdict(float))

    def add(self, other: "Confusions", weight: float = 1.0) -> None:
        for text, count in other.printed.items():
            self.printed[text] += weight * count
        for confusion, count in other.misread.items():
            self.misread[confusion] += weight * count

    def noise(self) -> float:
        return (sum(self.misread.values()) + 1) / (self.printed[""] + 30)

    def made_up_characters(self) -> str:
        """Those that an engine has written, more than by accident, where they were not printed."""
        counts: defaultdict[str, float] = defaultdict(float)
        for (printed, read), count in self.misread.items():
            for character in set(read) - set(printed):
                counts[character] += count
        return "".join(sorted(character for character, count in counts.items() if count >= _NO_ACCIDENT))

    def worth_keeping(self) -> "Confusions":
        misread = {confusion: count for confusion, count in self.misread.items() if count >= 0.05}
        # Counts of unconfused strings stay too: a model built on this one may confuse them.
        needed = {printed for printed, _ in misread} | {t for t, n in self.printed.items() if len(t) < 2 or n >= 20}
        return Confusions(
            defaultdict(float, {text: self.printed[text] for text in needed}), defaultdict(float, misread)
        )

    def write(self, path: Path) -> None:
        rows = [(text, text, n) for text, n in self.printed.items()] + [(*c, n) for c, n in self.misread.items()]
        write_packed(path, "".join(f"{printed}\t{read}\t{count:.2f}\n" for printed, read, count in sorted(rows)))

    @classmethod
    def read(cls, path: Path, longest: int = LONGEST) -> "Confusions":
        confusions = cls()
        lines = read_packed(path).split("\n")[:-1]
        with reading(path):
            for printed, read, count in (line.split("\t") for line in lines):
                if max(len(printed), len(read)) > longest or not 0 <= float(count) < math.inf:
                    raise ValueError(f"not a confusion: {printed!r} as {read!r}, {count} times")
                if printed == read:
                    confusions.printed[printed] = float(count)
                else:
                    confusions.misread[printed, read] = float(count)
        return confusions


class Alignments(NamedTuple):
    """Pairs of texts, lined up at the least cost. The columns from `pair` on have a row for each confusion."""

    costs: np.ndarray
    counts: np.ndarray
    pair: np.ndarray
    own_costs: np.ndarray
    confusions: list[Confusion]


class Channel:
    """`single[read, printed]` prices one character or NOTHING as another; `rules` price longer confusions."""

    def __init__(self, single: np.ndarray, rules: np.ndarray, cheapest: np.ndarray | None = None) -> None:
        rules = rules.take((rules["slot"].astype(np.int64) << 32 | rules["read"][:, 1]).argsort(kind="stable"))
        self.tables = single, rules, np.searchsorted(rules["slot"], np.arange(OTHER + 2))
        self._prices: dict[tuple[str, str], tuple[float, int]] = {}
        if cheapest is not None:
            self.cheapest = cheapest

    def price(self, read: str, printed: str) -> tuple[float, int]:
        """The least cost of the misreading, and the number of confusions in it."""
        if (price := self._prices.get((read, printed))) is None:
            if len(self._prices) > _CACHED:
                self._prices.clear()
            costs, pieces = self._align([read], [printed])
            price = self._prices[read, printed] = costs.item(), len(pieces)
        return price

    def prices(self, reads: Sequence[str], printed: Sequence[str]) -> tuple[np.ndarray, np.ndarray]:
        costs, pieces = self._align(reads, printed)
        return costs, np.bincount(pieces["pair"], minlength=len(costs))

    def alignments(self, reads: Sequence[str], printed: Sequence[str]) -> Alignments:
        costs, pieces = self._align(reads, printed)
        counts = np.bincount(pieces["pair"], minlength=len(costs))
        return Alignments(costs, counts, pieces["pair"], pieces["cost"], _confusions_of(pieces))

    def segments(self, read: str, printed: str) -> list[Confusion]:
        """The cheapest way to cut both strings into pieces that correspond, the unchanged ones included."""
        return _confusions_of(self._align([read], [printed], with_equals=True)[1])

    def _align(
        self, reads: Sequence[str], printed: Sequence[str], with_equals: bool = False
    ) -> tuple[np.ndarray, np.ndarray]:
        codes, starts = packed([*reads, *printed])
        cells = np.empty((max(map(len, reads), default=0) + 1, max(map(len, printed), default=0) + 1), CELL)
        costs, pieces = np.empty(len(reads)), np.empty(len(codes), PIECE)
        return costs, pieces[: align(*self.tables, codes, starts, with_equals, cells, costs, pieces)]

    @cached_property
    def cheapest(self) -> np.ndarray:
        """As `single`, for a letter in either case that is misread so or lost. NOTHING stands for any letter."""
        least = np.minimum(self.tables[0], self.tables[0][NOTHING])
        least = np.minimum(least, least.take(_capitals(), axis=1))
        least[:, NOTHING] = least[:, NOTHING + 1 :].min(axis=1)
        return least

    @cached_property
    def spacing_only(self) -> "Channel":
        """A channel that loses and adds spaces, and makes no other error."""
        single, space = np.full_like(self.tables[0], _IMPOSSIBLE), _slot_of(" ")
        for place in (space, NOTHING), (NOTHING, space):
            single[place] = self.tables[0][place]
        return Channel(single, self.tables[1][:0])

    def cheaper(self, costs: Mapping[Confusion, float]) -> "Channel":
        """A channel in which these confusions cost no more than given."""
        single, cheapest, longer = self.tables[0].copy(), self.cheapest.copy(), {}
        for (printed, read), cost in costs.items():
            if len(printed) <= 1 and len(read) <= 1:
                row, column, cost = _slot_of(read), _slot_of(printed), max(cost, _CHEAPEST)
                if cost < single[row, column]:
                    single[row, column] = cost
                    for letter in (NOTHING, column, *_small_letters().get(column, ())) if printed else ():
                        part = cheapest[row if read else slice(None), letter : letter + 1]
                        np.minimum(part, cost, out=part)
            elif printed and read and max(len(printed), len(read)) <= LONGEST:
                longer[printed, read] = max(cost, _CHEAPEST)
        return Channel(single, np.concatenate([self.tables[1], _rule_table(longer)]), cheapest)


def _confusions_of(pieces: np.ndarray) -> list[Confusion]:
    return list(zip(*(map(_unpacked, pieces[side].tolist()) for side in ("printed", "read")), strict=True))


@lru_cache(_CACHED)
def _unpacked(number: int) -> str:
    return _unpacked(number >> CODE_BITS) + chr((number & (1 << CODE_BITS) - 1) - 1) if number else ""


def estimate_channel(confusions: Confusions) -> Channel:
    scale = REFERENCE_NOISE / confusions.noise()
    counts, totals = np.zeros((OTHER + 1, OTHER + 1), np.float32), np.zeros(OTHER + 1, np.float32)
    for text, count in confusions.printed.items():
        if len(text) <= 1:
            totals[_slot_of(text)] += count
    longer = {}
    for (printed, read), count in confusions.misread.items():
        if len(printed) <= 1 and len(read) <= 1:
            counts[_slot_of(read), _slot_of(printed)] += count
        elif printed and read and count > 1:
            rate = scale * (count - 0.7) / (max(confusions.printed.get(printed, 0), count) + _PRIOR_STRENGTH)
            longer[printed, read] = max(-math.log(rate), _CHEAPEST)
    prior = _unseen(counts * scale, totals) + _similar()
    rates = (counts * scale + _PRIOR_STRENGTH * prior) / (totals + _PRIOR_STRENGTH) + _FLOOR * prior
    single = np.maximum(-np.log(rates), _CHEAPEST).astype(np.float32)
    return Channel(single, _rule_table(longer))


def _unseen(counts: np.ndarray, totals: np.ndarray) -> np.ndarray:
    """Prior rates. A confusion is as likely as its two sides are prone to error, and likelier if they look alike."""
    outputs = np.zeros_like(counts)
    for kind in np.unique(_kinds()):
        own = np.sqrt(counts[:, _kinds() == kind].sum(axis=1))
        own = _BY_KIND * own / max(own.sum(), 1)
        outputs[:, _kinds() == kind] = own[:, None]
    anything = np.sqrt(counts.sum(axis=1)) + 0.15
    outputs += (1 - outputs.sum(axis=0)) * (anything / anything.sum())[:, None]
    unseen = outputs * np.minimum((counts.sum(axis=0) + 3) / (totals + 3 / REFERENCE_NOISE), 0.1)
    unseen[NOTHING] = 0.003
    # Two characters look alike if either is read as the other, or if both are read as a third.
    seen = counts / (totals + _PRIOR_STRENGTH)
    seen[NOTHING] = seen[:, NOTHING] = 0
    seen = np.minimum(seen + seen.T, _MOST_ALIKE)
    confused = np.ix_(*[np.flatnonzero(seen.any(axis=0))] * 2)
    unseen[confused] += _MIRRORED * seen[confused] + _BY_A_THIRD * np.einsum("ab,bc", seen[confused], seen[confused])
    return unseen


@cache
def _capitals() -> np.ndarray:
    capitals = (chr(code).upper() if 0 < code < LATIN_END else "" for code in range(OTHER + 1))
    return np.array([_slot_of(capital) if len(capital) == 1 else code for code, capital in enumerate(capitals)])


@cache
def _small_letters() -> dict[int, list[int]]:
    """The slots that have each slot as their capital."""
    found: dict[int, list[int]] = defaultdict(list)
    for small, capital in enumerate(_capitals().tolist()):
        found[capital] += [small] * (small != capital)
    return dict(found)


@cache
def _kinds() -> np.ndarray:
    """For each slot: a small letter, a capital, a digit, or anything else."""
    characters = [chr(code) if code < LATIN_END else "" for code in range(OTHER + 1)]
    return np.array([each.islower() + 2 * each.isupper() + 3 * each.isdigit() for each in characters])


def _similar() -> np.ndarray:
    """Prior rates for letters that differ only in accent or case."""
    rates = np.zeros((OTHER + 1, OTHER + 1), np.float32)
    families = defaultdict(list)
    for code in range(ord("A"), LATIN_END):
        if chr(code).isalpha():
            families[unicodedata.normalize("NFD", chr(code))[0].lower()].append(chr(code))
    for members in families.values():
        for printed in members:
            for read in members:
                accent = 1 if printed.lower() == read.lower() else 0.03 if read.isascii() else 0.0004
                rates[ord(read), ord(printed)] = accent * (1 if printed.islower() == read.islower() else 0.002)
    np.fill_diagonal(rates, 0)
    return rates


def _rule_table(costs: Mapping[Confusion, float]) -> np.ndarray:
    def padded(text: str) -> list[int]:
        return [*map(ord, text.ljust(LONGEST, "\0"))]

    rows = [
        (_slot_of(read[0]), padded(read), padded(printed), len(read), len(printed), cost)
        for (printed, read), cost in costs.items()
    ]
    return np.array(rows, RULE)


def _slot_of(character: str) -> int:
    return slot.py_func(ord(character)) if character else NOTHING
