"""Tells from a page's geometry whether the text of one block can go on in another."""

from collections.abc import Iterable
from typing import NamedTuple

HYPHENS = tuple("-‐‑¬⸗\u00ad")


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @property
    def width(self) -> float:
        return self.right - self.left


def union(boxes: Iterable[Box | None]) -> Box | None:
    edges = list(zip(*filter(None, boxes), strict=True))
    return Box(min(edges[0]), min(edges[1]), max(edges[2]), max(edges[3])) if edges else None


def can_continue(first: Box, second: Box, page: Iterable[Box]) -> bool:
    """Text goes on further down its column, in the next column, or in a new row of columns below."""
    narrow, wide = sorted((first.width, second.width))
    if narrow <= 0:
        return True
    if min(first.right, second.right) - max(first.left, second.left) > narrow / 4:
        return second.bottom > first.top
    if second.left < first.left:
        return second.top > (first.top + first.bottom) / 2
    # A note in the margin is too narrow to be a column.
    has_column_between = any(
        other.width > wide / 2
        and min(other.right, second.left) - max(other.left, first.right) > 0.75 * other.width
        and other.top < max(first.bottom, second.bottom)
        and other.bottom > min(first.top, second.top)
        for other in page
    )
    return not has_column_between and second.left - first.right < wide
