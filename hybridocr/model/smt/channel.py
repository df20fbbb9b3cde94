"""The channel: what it costs, in nats, for printed characters to be read as others."""

import math
import unicodedata
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path

import numpy as np

from hybridocr.runtime.compiled import allocating, inlined
from hybridocr.runtime.packed import read_packed, reading, write_packed
from hybridocr.text.tokens import word_codes

# (printed, read)
Confusion = tuple[str, str]

LONGEST = 3
# The error rate that costs are scaled to, so that they compare between models.
REFERENCE_NOISE = 0.03

NOTHING = 0
_LATIN_END, _PUNCTUATION_START, _PUNCTUATION_END = 0x195, 0x2010, 0x2040
OTHER = _LATIN_END + _PUNCTUATION_END - _PUNCTUATION_START
_PRIOR_STRENGTH = 150.0
_CHEAPEST, _IMPOSSIBLE = 0.4, 1000.0
_BY_KIND, _MIRRORED, _BY_A_THIRD, _MOST_ALIKE = 0.7, 0.5, 10.0, 0.02
# The share of its prior that a confusion keeps however often the training pairs lack it: other engines differ.
_FLOOR = 0.6
_CACHED = 10_000
_BURST, _WORST_SURCHARGE = 1.3, -1.2

# A confusion with more than one character on a side. `slot` is that of the first character read.
_RULE = np.dtype(
    [
        ("slot", "i4"),
        ("read", "i4", LONGEST),
        ("printed", "i4", LONGEST),
        ("read_length", "i4"),
        ("length", "i4"),
        ("cost", "f4"),
    ]
)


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


class Channel:
    """`single[read, printed]` prices one character or NOTHING as another; `rules` price longer confusions."""

    def __init__(self, single: np.ndarray, rules: np.ndarray) -> None:
        rules = rules.take(np.lexsort((rules["read"][:, 1], rules["slot"])))
        self.tables = single, rules, np.searchsorted(rules["slot"], np.arange(OTHER + 2))
        self._prices: dict[tuple[str, str], tuple[float, int]] = {}

    def price(self, read: str, printed: str) -> tuple[float, int]:
        """The least cost of the misreading, and the number of confusions in it."""
        price = self._prices.get((read, printed))
        if price is None:
            if len(self._prices) > _CACHED:
                self._prices.clear()
            price = self._prices[read, printed] = align(*self.tables, word_codes(read), word_codes(printed))[:2]
        return price

    def segments(self, read: str, printed: str) -> list[Confusion]:
        """The cheapest way to cut both strings into pieces that correspond, the unchanged ones included."""
        steps = align(*self.tables, word_codes(read), word_codes(printed))[2]
        pieces = []
        i, j = len(read), len(printed)
        while i or j:
            back_read, back_printed = divmod(steps.item(i, j), 4)
            pieces.append((printed[j - back_printed : j], read[i - back_read : i]))
            i, j = i - back_read, j - back_printed
        return pieces[::-1]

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
        single, longer = self.tables[0].copy(), {}
        for (printed, read), cost in costs.items():
            if len(printed) <= 1 and len(read) <= 1:
                place = _slot_of(read), _slot_of(printed)
                single[place] = min(single[place], max(cost, _CHEAPEST))
            elif printed and read and max(len(printed), len(read)) <= LONGEST:
                longer[printed, read] = max(cost, _CHEAPEST)
        return Channel(single, np.concatenate([self.tables[1], _rule_table(longer)]))


def cost_here(read: str, text: str, cost: float, confusions: int, surcharge: float) -> float:
    """Of a misreading, at a place where each confusion costs `surcharge` more than at the reference noise."""
    is_burst = confusions > 1 and text and " " not in read and " " not in text
    return cost + surcharge * confusions - (relief.py_func(surcharge) * (confusions - 1) if is_burst else 0.0)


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
    capitals = (chr(code).upper() if 0 < code < _LATIN_END else "" for code in range(OTHER + 1))
    return np.array([_slot_of(capital) if len(capital) == 1 else code for code, capital in enumerate(capitals)])


@cache
def _kinds() -> np.ndarray:
    """For each slot: a small letter, a capital, a digit, or anything else."""
    characters = [chr(code) if code < _LATIN_END else "" for code in range(OTHER + 1)]
    return np.array([each.islower() + 2 * each.isupper() + 3 * each.isdigit() for each in characters])


def _similar() -> np.ndarray:
    """Prior rates for letters that differ only in accent or case."""
    rates = np.zeros((OTHER + 1, OTHER + 1), np.float32)
    families = defaultdict(list)
    for code in range(ord("A"), _LATIN_END):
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
    return np.array(rows, _RULE)


def _slot_of(character: str) -> int:
    return slot.py_func(ord(character)) if character else NOTHING


@inlined
def relief(surcharge: float) -> float:
    """Errors come in bursts, so a word's further confusions cost this much less, except in the worst text."""
    return min(max(surcharge - _WORST_SURCHARGE, 0.0), _BURST)


@inlined
def slot(code: int) -> int:
    """A character's index in the cost table. Rare characters share one."""
    if 0 < code < _LATIN_END:
        return code
    if _PUNCTUATION_START <= code < _PUNCTUATION_END:
        return code - _PUNCTUATION_START + _LATIN_END
    return OTHER


@inlined
def _matches(text: np.ndarray, at: int, part: np.ndarray, length: int) -> bool:
    if at + length > len(text):
        return False
    same = 0
    while same < length and text[at + same] == part[same]:
        same += 1
    return same == length


@inlined
def next_rule(rules: np.ndarray, rule_starts: np.ndarray, text: np.ndarray, at: int, index: int) -> int:
    """The next rule that fits the text at a position after the one at `index`, or the first after -1. Else -1."""
    seen, second = slot(text[at]), text[at + 1] if at + 1 < len(text) else 0
    index, end = max(index + 1, rule_starts[seen]), rule_starts[seen + 1]
    while index < end and rules[index].read[1] <= second:
        if 0 < rules[index].read[1] < second:  # those of one character come first, and the rest by their second
            high = end
            while index < high:
                middle = (index + high) // 2
                index, high = (middle + 1, high) if rules[middle].read[1] < second else (index, middle)
        elif _matches(text, at, rules[index].read, rules[index].read_length):
            return index
        else:
            index += 1
    return -1


@allocating
def align(
    single: np.ndarray, rules: np.ndarray, rule_starts: np.ndarray, read: np.ndarray, printed: np.ndarray
) -> tuple[float, int, np.ndarray]:
    """Cost, confusions, and for each cell the step that led to it: characters read times 4, plus those printed."""
    rows, columns = len(read), len(printed)
    costs = np.full((rows + 1, columns + 1), np.inf)
    steps = np.zeros((rows + 1, columns + 1), np.int8)
    costs[0, 0] = 0

    def relax(i: int, j: int, down: int, right: int, cost: float) -> None:
        if costs[i, j] + cost < costs[i + down, j + right]:
            costs[i + down, j + right] = costs[i, j] + cost
            steps[i + down, j + right] = down * 4 + right

    for i in range(rows + 1):
        for j in range(columns):
            relax(i, j, 0, 1, single[NOTHING, slot(printed[j])])
        if i == rows:
            break
        seen = slot(read[i])
        for j in range(columns + 1):
            if j < columns:
                relax(i, j, 1, 1, 0.0 if read[i] == printed[j] else single[seen, slot(printed[j])])
            relax(i, j, 1, 0, single[seen, NOTHING])
        index = next_rule(rules, rule_starts, read, i, np.int64(-1))
        while index >= 0:
            rule = rules[index]
            for j in range(columns):
                if printed[j] == rule.printed[0] and _matches(printed, j, rule.printed, rule.length):
                    relax(i, j, rule.read_length, rule.length, rule.cost)
            index = next_rule(rules, rule_starts, read, i, index)
    i, j, confusions = rows, columns, 0
    while i or j:
        down, right = steps[i, j] // 4, steps[i, j] % 4
        confusions += costs[i, j] > costs[i - down, j - right]
        i, j = i - down, j - right
    return costs[rows, columns], confusions, steps
