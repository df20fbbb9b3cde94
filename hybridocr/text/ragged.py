"""Groups of differing sizes in flat arrays."""

from collections.abc import Hashable, Iterable
from typing import TypeVar

import numpy as np

Item = TypeVar("Item", bound=Hashable)


def starts_of(sizes: np.ndarray) -> np.ndarray:
    """Where each group begins. The last start is the end."""
    starts = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, out=starts[1:])
    return starts


def ranges(starts: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The numbers of all these ranges in a row, and the range that each is of."""
    sizes = ends - starts
    owners = np.arange(len(sizes)).repeat(sizes)
    return np.arange(len(owners)) + (ends - sizes.cumsum())[owners], owners


def numbered(items: Iterable[Item]) -> tuple[list[Item], np.ndarray]:
    """Each distinct item once, and for each item its place among them."""
    listed = list(items)
    places = {item: place for place, item in enumerate(dict.fromkeys(listed))}
    return list(places), np.fromiter(map(places.__getitem__, listed), np.int64, len(listed))


def objects(items: Iterable[object]) -> np.ndarray:
    return np.fromiter(items, object)
