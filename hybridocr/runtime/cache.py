"""Indexes made once from a model's files, kept in the user's cache folder."""

import atexit
import hashlib
import os
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import numpy as np
import platformdirs

from hybridocr.runtime.atomic import atomic_folder
from hybridocr.runtime.progress import notify

Arrays = dict[str, np.ndarray]

# Raise this when the content of any index changes.
_LAYOUT = 4
_SCRATCH = "_HYBRIDOCR_SCRATCH_CACHE"


def digest(files: Iterable[Path], *extra: object) -> str:
    total = hashlib.sha1(repr((_LAYOUT, extra)).encode(), usedforsecurity=False)
    for file in files:
        total.update(file.read_bytes())
    return total.hexdigest()[:20]


def cached_folder(name: str, fill: Callable[[Path], object]) -> Path:
    """The cache's folder of this name, filled first if it is absent. The name must identify the content."""
    folder = _root() / name
    if _is_whole(folder):
        return folder
    if scratch := os.environ.get(_SCRATCH):
        folder = Path(scratch) / name
    else:
        _announce()
    if not _is_whole(folder):
        if folder.exists():
            shutil.rmtree(folder, ignore_errors=True)
        try:
            with atomic_folder(folder) as partial:
                fill(partial)
                (partial / "size").write_text(str(_size(partial)))
        except OSError:
            if not _is_whole(folder):  # otherwise another process was first
                raise
    return folder


def cached_arrays(name: str, build: Callable[[], Mapping[str, np.ndarray]]) -> Arrays:
    """Arrays mapped from disk, so that they load at once and processes share them."""

    def fill(folder: Path) -> None:
        for key, array in build().items():
            np.save(folder / f"{key}.npy", array)

    files = cached_folder(name, fill).glob("*.npy")
    # Copy-on-write, because Numba would compile each kernel again for read-only arrays.
    return {file.stem: np.asarray(np.load(file, mmap_mode="c")) for file in files}


@contextmanager
def scratch_cache(folder: Path) -> Iterator[None]:
    """Keeps the indexes of passing models out of the user's cache, also in worker processes."""
    before = os.environ.get(_SCRATCH)
    os.environ[_SCRATCH] = str(folder)
    try:
        yield
    finally:
        os.environ[_SCRATCH] = before or ""


def _size(folder: Path) -> int:
    return sum(file.stat().st_size for file in folder.iterdir() if file.name != "size")


def _is_whole(folder: Path) -> bool:
    try:
        return (folder / "size").read_text() == str(_size(folder))
    except OSError:
        return False


def _root() -> Path:
    root = Path(os.environ.get("HYBRIDOCR_CACHE") or platformdirs.user_cache_dir("hybridocr"))
    try:
        root.mkdir(parents=True, exist_ok=True)
    except OSError:
        return _temporary_root(root)
    return root if os.access(root, os.W_OK) or any(root.iterdir()) else _temporary_root(root)


@cache
def _temporary_root(wanted: Path) -> Path:
    notify(f"{wanted} cannot be written, so indexes are made again on each run. Set HYBRIDOCR_CACHE to keep them.")
    root = tempfile.mkdtemp(prefix="hybridocr-")
    atexit.register(shutil.rmtree, root, ignore_errors=True)
    return Path(root)


@cache
def _announce() -> None:
    notify("Preparing the model for its first use; this takes under a minute, once.")
