"""Fills hash tables that kernels search by linear probing."""

import numpy as np


def slots_for(homes: np.ndarray, size: int) -> np.ndarray:
    """A slot for each entry: its home or a later one, with no free slot between. The table's end wraps around."""
    order, steps = np.argsort(homes, kind="stable"), np.arange(len(homes))
    places = np.maximum.accumulate(homes[order].astype(np.int64) - steps) + steps
    fitting = int(np.searchsorted(places, size))
    if fitting < len(places):
        is_free = np.ones(size, bool)
        is_free[places[:fitting]] = False
        places[fitting:] = np.flatnonzero(is_free)[: len(places) - fitting]
    slots = np.empty_like(places)
    slots[order] = places
    return slots
