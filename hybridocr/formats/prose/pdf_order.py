"""Mends the order of a page's text where the file's is plainly wrong. The page is upright, and y runs down."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from rapidfuzz import fuzz

from hybridocr.formats.layout.columns import Box
from hybridocr.text.document import Span

_SAME_LINE = 0.4  # of a word's height, as are the next three
_GUTTER, _NARROWEST_GUTTER, _END_OF_COLUMNS = 0.7, 0.4, 2.5
_ALIKE = 60  # percent, between two readings of a line
_FEWEST_ROWS, _SHORTEST_LINE = 3, 18


class Word(NamedTuple):
    text: str
    box: Box

    @property
    def height(self) -> float:
        return self.box.bottom - self.box.top


Line = list[Word]
_Interval = tuple[float, float]


def in_reading_order(lines: list[Line]) -> list[Line]:
    return _by_column(_downwards(_single_layer(lines)))


def text_of(line: Line) -> str:
    return " ".join(word.text for word in line)


def _is_level(one: Word, other: Word) -> bool:
    shared = min(one.box.bottom, other.box.bottom) - max(one.box.top, other.box.top)
    is_near = abs(one.box.bottom - other.box.bottom) < _SAME_LINE * max(one.height, other.height)
    return is_near and shared > 0


def _overlap(one: Word, other: Word) -> float:
    shared = min(one.box.right, other.box.right) - max(one.box.left, other.box.left)
    return shared if shared > 0 and _is_level(one, other) else 0


def _single_layer(lines: list[Line]) -> list[Line]:
    """Of two readings that lie on each other, the first stays. It gains the words that only the second has."""
    kept: list[Line] = []
    band = max(median([word.height for line in lines for word in line] or [1]), 1)
    by_band: dict[int, list[tuple[Word, Line]]] = defaultdict(list)
    for line in map(_without_echoes, lines):
        row = int(line[0].box.bottom // band)
        near = [entry for at in range(row - 2, row + 3) for entry in by_band[at]]
        under = [[entry for entry in near if _overlap(word, entry[0]) > 0] for word in line]
        twins = list(dict.fromkeys(word for entries in under for word, _ in entries))
        covered = [word for word, entries in zip(line, under, strict=True) if entries]
        if twins and fuzz.ratio(text_of(covered), text_of(twins)) >= _ALIKE:
            host = next(entries[0][1] for entries in under if entries)
            line = [word for word, entries in zip(line, under, strict=True) if not entries]
            host[:] = sorted(host + line, key=lambda word: word.box.left) if line else host
        else:
            kept.append(host := line)
        for word in line:
            by_band[int(word.box.bottom // band)].append((word, host))
    return kept


def _without_echoes(line: Line) -> Line:
    """Where a line and its twin follow each other in the file, PDFium shuffles them into one."""
    kept = line[:1]
    for word in line[1:]:
        covers = _overlap(word, kept[-1]) > 0.6 * max(word.box.width, kept[-1].box.width)
        kept += [] if covers and fuzz.ratio(word.text, kept[-1].text) >= _ALIKE else [word]
    return kept


def _downwards(lines: list[Line]) -> list[Line]:
    """Lines that each stand right above the one before are stored from the bottom up."""
    runs: list[list[Line]] = []
    for previous, line in zip([None, *lines], lines, strict=False):
        if previous and _is_right_above(line, previous):
            runs[-1].append(line)
        else:
            runs.append([line])
    if 2 * sum(len(run) for run in runs if len(run) >= _FEWEST_ROWS) <= len(lines):
        return lines
    return [line for run in runs for line in reversed(run)]


def _is_right_above(line: Line, other: Line) -> bool:
    shares_width = line[0].box.left < other[-1].box.right and other[0].box.left < line[-1].box.right
    return shares_width and line[0].box.bottom < other[0].box.bottom and not _is_level(line[0], other[0])


def _by_column(lines: list[Line]) -> list[Line]:
    """Columns of prose that are stored row by row are parted. The rows of a table stay."""
    ordered: list[Line] = []
    done, tables = 0, list[tuple[int, _Interval]]()
    jumps = list(_jumps(lines))
    for at, gap in jumps:
        if at < done or any(at < stop and gap[0] <= sum(gutter) / 2 <= gap[1] for stop, gutter in tables):
            continue
        (first, stop), gutter = _along_gutter(lines, at, gap, done)
        middle = sum(gutter) / 2
        rows = sum(first <= row < stop and left <= middle <= right for row, (left, right) in jumps)
        left = [own for line in lines[first:stop] if (own := [word for word in line if word.box.left < middle])]
        right = [own for line in lines[first:stop] if (own := [word for word in line if word.box.left >= middle])]
        if rows >= max(_FEWEST_ROWS, min(len(left), len(right)) / 2) and _is_prose(left) and _is_prose(right):
            ordered += lines[done:first] + _by_column(left) + _by_column(right)
            done = stop
        else:
            tables.append((stop, gutter))
    return ordered + lines[done:]


def _jumps(lines: Sequence[Line]) -> Iterator[tuple[int, _Interval]]:
    """Where the text goes on to the right, across more than a space. PDFium may begin a new line there."""
    spaces = [second.box.left - first.box.right for line in lines for first, second in pairwise(line)]
    wide = 1.5 * median(spaces or [0])
    for at, line in enumerate(lines):
        for first, second in pairwise([*(lines[at - 1][-1:] if at else ()), *line]):
            is_beside = abs(first.box.bottom - second.box.bottom) < 1.5 * second.height
            if is_beside and second.box.left - first.box.right > max(wide, _GUTTER * second.height):
                yield at, (first.box.right, second.box.left)


def _along_gutter(lines: Sequence[Line], at: int, gutter: _Interval, earliest: int) -> tuple[Span, _Interval]:
    """The lines around one that leave some of its gap free, and that part of it."""
    height, ends = lines[at][0].height, []
    for step, limit in (1, len(lines)), (-1, earliest - 1):
        last = at
        for number in range(at + step, limit, step):
            free = _widest_free(gutter, lines[number])
            is_far = abs(lines[number][0].box.bottom - lines[last][0].box.bottom) > _END_OF_COLUMNS * height
            if is_far or free[1] - free[0] < _NARROWEST_GUTTER * height:
                break
            last, gutter = number, free
        ends.append(last)
    return (ends[1], ends[0] + 1), gutter


def _widest_free(interval: _Interval, line: Line) -> _Interval:
    inside = sorted(word.box for word in line if word.box.left < interval[1] and word.box.right > interval[0])
    edges = [interval[0], *(edge for box in inside for edge in (box.left, box.right)), interval[1]]
    return max(zip(edges[::2], edges[1::2], strict=True), key=lambda free: free[1] - free[0])


def _is_prose(lines: Sequence[Line]) -> bool:
    """Its lines are of words, fill their column, and often go on from the line before."""
    texts, widths = list(map(text_of, lines)), [line[-1].box.right - line[0].box.left for line in lines]
    return (
        median(map(len, texts)) >= _SHORTEST_LINE
        and median(widths) >= 0.7 * max(widths)
        and sum(character.isalpha() for text in texts for character in text) > 0.6 * sum(map(len, texts))
        and sum(text[0].islower() for text in texts) >= 0.3 * len(texts)
    )
