"""Giving memory back: the pages of mapped indexes, what can be loaded again, and what the allocator hoards."""

import ctypes
import gc
import mmap
import sys
from pathlib import Path
from typing import Any, Protocol, cast
from weakref import WeakSet

import numpy as np


class Reloadable(Protocol):
    def unload(self) -> None: ...


_mappings: WeakSet[mmap.mmap] = WeakSet()
reloadable: WeakSet[Reloadable] = WeakSet()


def map_array(file: Path) -> np.ndarray:
    # Copy-on-write, because Numba would compile each kernel again for read-only arrays. Nothing writes to them.
    array = np.load(file, mmap_mode="c")
    _mappings.add(cast(Any, array).base)
    return np.asarray(array)


def map_bytes(file: Path) -> np.ndarray:
    array = np.memmap(file, np.uint8, "c")
    _mappings.add(cast(Any, array).base)
    return np.asarray(array)


def release_pages() -> None:
    """Those of mapped arrays. They come back from the system's file cache when they are next read."""
    if sys.platform != "win32":
        for mapping in list(_mappings):
            mapping.madvise(mmap.MADV_DONTNEED)


def discard_pages(address: int, size: int) -> None:
    """The whole pages in a range that nothing will read again."""
    if sys.platform == "linux":
        start, end = address + -address % mmap.PAGESIZE, (address + size) // mmap.PAGESIZE * mmap.PAGESIZE
        if end > start:
            ctypes.CDLL(None).madvise(ctypes.c_void_p(start), ctypes.c_size_t(end - start), mmap.MADV_DONTNEED)


def trim_heap() -> None:
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


def make_room() -> None:
    """Before building an index, which takes far longer than loading everything again."""
    for part in list(reloadable):
        part.unload()
    give_back()


def give_back() -> None:
    gc.collect()
    release_pages()
    trim_heap()
