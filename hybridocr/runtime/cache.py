"""Indexes made once from a model's files, kept in the user's cache folder."""

import atexit
import hashlib
import json
import os
import shutil
import sys
import tempfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import platformdirs

from hybridocr.runtime.atomic import atomic_folder
from hybridocr.runtime.memory import map_array, trim_heap
from hybridocr.runtime.progress import announce_step, notify

Arrays = dict[str, np.ndarray]

# Raise this when the content of any index changes.
_LAYOUT = 6
# Stored run state holds digests, so this stays.
_DIGEST_SALT = 5
_SCRATCH, _SPARE = "_HYBRIDOCR_SCRATCH_CACHE", "_HYBRIDOCR_SPARE_CACHE"
_SEAL = "checksum"
_CHUNK = 1 << 18
_CAN_DELETE_MAPPED_FILES = sys.platform != "win32"


def digest(files: Iterable[Path], *extra: object) -> str:
    total = hashlib.sha1(repr((_DIGEST_SALT, extra)).encode(), usedforsecurity=False)
    for file in files:
        for chunk in _chunks(file):
            total.update(chunk)
    return total.hexdigest()[:20]


def cached_folder(name: str, fill: Callable[[Path], object], step: str = "indexing") -> Path:
    """The cache's folder of this name, filled first if it is absent or damaged. The name must identify the content."""
    scratch = os.environ.get(_SCRATCH)
    places = [root / f"{name}-{_LAYOUT}" for root in (*cache_roots(), *([Path(scratch)] if scratch else []))]
    if whole := next(filter(_is_whole, places), None):
        return whole
    folder = places[-1]
    if not scratch:
        announce_step(step)
        if len(places) > 1:
            _warn_of_spare(places[0].parent)
    with _one_at_a_time(folder):
        if not _is_whole(folder):
            _fill(folder, fill)
    trim_heap()
    return folder


def _fill(folder: Path, fill: Callable[[Path], object]) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    try:
        with atomic_folder(folder) as partial:
            fill(partial)
            (partial / _SEAL).write_bytes(_checksum(partial))
    except OSError:
        if not _is_whole(folder):  # otherwise another process was first
            raise


@contextmanager
def _one_at_a_time(folder: Path) -> Iterator[None]:
    """Workers that need the same index wait for the first. Where there are no locks, each builds it."""
    with ExitStack() as stack:
        if sys.platform != "win32":
            import fcntl

            with suppress(OSError):
                fcntl.flock(stack.enter_context(folder.with_name(f".{folder.name}.lock").open("a")), fcntl.LOCK_EX)
        yield


def cached_arrays(name: str, build: Callable[[], Mapping[str, np.ndarray]], step: str = "indexing") -> Arrays:
    """Arrays mapped from disk, so that they load at once and processes share them."""

    def fill(folder: Path) -> None:
        for key, array in build().items():
            np.save(folder / f"{key}.npy", array)

    return load_arrays(cached_folder(name, fill, step))


def load_arrays(folder: Path) -> Arrays:
    """Of a folder in the cache."""
    load = map_array if may_map(folder) else np.load
    return {file.stem: load(file) for file in folder.glob("*.npy")}


def may_map(folder: Path) -> bool:
    return _CAN_DELETE_MAPPED_FILES or folder.parent == cache_folder()


def cached_json(name: str, build: Callable[[], Any], step: str = "indexing") -> Any:
    def fill(folder: Path) -> None:
        (folder / "content.json").write_text(json.dumps(build()), encoding="ascii")

    return json.loads((cached_folder(name, fill, step) / "content.json").read_bytes())


@contextmanager
def scratch_cache(folder: Path) -> Iterator[None]:
    """Keeps the indexes of passing models out of the user's cache, also in worker processes."""
    before = os.environ.get(_SCRATCH)
    os.environ[_SCRATCH] = str(folder)
    try:
        yield
    finally:
        os.environ[_SCRATCH] = before or ""


def cache_folder() -> Path:
    return Path(os.environ.get("HYBRIDOCR_CACHE") or platformdirs.user_cache_dir("hybridocr"))


def cache_roots() -> list[Path]:
    """Where to look. The last can be written: beside a cache that cannot, it is a folder that ends with the run."""
    root = cache_folder()
    return [root] if can_write(root) else [root, _spare_root()]


def can_write(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return False
    return os.access(folder, os.W_OK)


def _spare_root() -> Path:
    if not os.environ.get(_SPARE):  # in the environment, so that workers share it
        os.environ[_SPARE] = tempfile.mkdtemp(prefix="hybridocr-")
        atexit.register(shutil.rmtree, os.environ[_SPARE], ignore_errors=True)
    return Path(os.environ[_SPARE])


@cache
def _warn_of_spare(wanted: Path) -> None:
    notify(f"{wanted} cannot be written, so indexes are made again on each run. Set HYBRIDOCR_CACHE to keep them.")


def _chunks(file: Path) -> Iterator[bytes]:
    with file.open("rb", buffering=0) as stream:
        while chunk := stream.read(_CHUNK):
            yield chunk


def _checksum(folder: Path) -> bytes:
    """Kernels do not check their indexes, so a wrong byte could crash them or change a text."""
    total = 0
    for file in sorted(folder.iterdir()):
        if file.name != _SEAL:
            total = zlib.crc32(os.fsencode(file.name), total)
            for chunk in _chunks(file):
                total = zlib.crc32(chunk, total)
    return b"%08x" % total


def _is_whole(folder: Path) -> bool:
    try:
        return (folder / _SEAL).read_bytes() == _checksum(folder)
    except OSError:
        return False
