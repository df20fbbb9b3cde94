"""The channel's tables as kernels read them, and the cheapest way to line up what was read with what was printed."""

import numpy as np

from hybridocr.runtime.compiled import float64, inlined, int64, kernel

LONGEST = 3  # characters on one side of a confusion
NOTHING = 0
LATIN_END, _PUNCTUATION_START, _PUNCTUATION_END = 0x195, 0x2010, 0x2040
OTHER = LATIN_END + _PUNCTUATION_END - _PUNCTUATION_START
CODE_BITS = 21

# A confusion with more than one character on a side. `slot` is that of the first character read.
RULE = np.dtype(
    [
        ("slot", "i4"),
        ("read", "i4", LONGEST),
        ("printed", "i4", LONGEST),
        ("read_length", "i4"),
        ("length", "i4"),
        ("cost", "f4"),
    ]
)
# The least cost up to a place in both texts, and how many characters of each the last step took.
CELL = np.dtype([("cost", "f8"), ("read", "i4"), ("printed", "i4")])
# Characters that correspond, each side packed into a number.
PIECE = np.dtype([("pair", "i8"), ("printed", "i8"), ("read", "i8"), ("cost", "f8")])


@inlined
def slot(code: int) -> int:
    """A character's index in the cost table. Rare characters share one."""
    if 0 < code < LATIN_END:
        return code
    if _PUNCTUATION_START <= code < _PUNCTUATION_END:
        return code - _PUNCTUATION_START + LATIN_END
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


@kernel
def align(
    single: np.ndarray,
    rules: np.ndarray,
    rule_starts: np.ndarray,
    codes: np.ndarray,
    starts: np.ndarray,
    with_equals: bool,
    cells: np.ndarray,
    costs: np.ndarray,
    pieces: np.ndarray,
) -> int:
    """The texts are all that were read, then all that were printed. Returns the number of pieces."""
    used = 0
    for pair in range(len(costs)):
        read = codes[starts[pair] : starts[pair + 1]]
        printed = codes[starts[len(costs) + pair] : starts[len(costs) + pair + 1]]
        _fill(single, rules, rule_starts, read, printed, cells)
        i, j, begun = len(read), len(printed), used
        costs[pair] = cells[i, j].cost
        while i or j:
            cell, piece = cells[i, j], pieces[used]
            i, j = i - cell.read, j - cell.printed
            piece.pair, piece.cost = pair, cell.cost - cells[i, j].cost
            piece.read, piece.printed = _packed(read, i, int64(cell.read)), _packed(printed, j, int64(cell.printed))
            used += with_equals or piece.read != piece.printed
        for offset in range((used - begun) // 2):
            one, other = pieces[begun + offset], pieces[used - 1 - offset]
            one.read, one.printed, one.cost, other.read, other.printed, other.cost = (
                other.read, other.printed, other.cost, one.read, one.printed, one.cost,
            )  # fmt: skip
    return used


@inlined
def _fill(
    single: np.ndarray, rules: np.ndarray, starts: np.ndarray, read: np.ndarray, printed: np.ndarray, cells: np.ndarray
) -> None:
    rows, columns, none, one = len(read), len(printed), int64(0), int64(1)
    for i in range(rows + 1):
        for j in range(columns + 1):
            cells[i, j].cost = np.inf if i or j else 0.0
    for i in range(rows + 1):
        for j in range(columns):
            _relax(cells, i, j, none, one, float64(single[NOTHING, slot(printed[j])]))
        if i == rows:
            break
        seen = slot(read[i])
        for j in range(columns + 1):
            if j < columns:
                _relax(cells, i, j, one, one, 0.0 if read[i] == printed[j] else single[seen, slot(printed[j])])
            _relax(cells, i, j, one, none, float64(single[seen, NOTHING]))
        index = next_rule(rules, starts, read, i, int64(-1))
        while index >= 0:
            rule = rules[index]
            for j in range(columns):
                if printed[j] == rule.printed[0] and _matches(printed, j, rule.printed, rule.length):
                    _relax(cells, i, j, int64(rule.read_length), int64(rule.length), float64(rule.cost))
            index = next_rule(rules, starts, read, i, index)


@inlined
def _relax(cells: np.ndarray, i: int, j: int, read: int, printed: int, cost: float) -> None:
    target = cells[i + read, j + printed]
    if cells[i, j].cost + cost < target.cost:
        target.cost, target.read, target.printed = cells[i, j].cost + cost, read, printed


@inlined
def _packed(codes: np.ndarray, start: int, length: int) -> int:
    number = 0
    for at in range(start, start + length):
        number = number << CODE_BITS | codes[at] + 1
    return number
