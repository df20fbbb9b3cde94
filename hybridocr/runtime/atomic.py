"""Files and folders that appear whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from hybridocr.errors import HybridOCRError

PARTIAL_PREFIX = ".hybridocr-partial-"


def _partial_beside(path: Path) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    return path.parent / f"{PARTIAL_PREFIX}{secrets.token_hex(6)}"


@contextmanager
def atomic_file(path: Path) -> Iterator[BinaryIO]:
    """A stream whose content replaces `path` when the block ends without an error."""
    partial = _partial_beside(path)
    try:
        with partial.open("wb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def write_atomically(path: Path, content: bytes | str) -> None:
    with atomic_file(path) as stream:
        stream.write(content.encode() if isinstance(content, str) else content)


def require_new_folder(path: Path) -> None:
    """Refuses, before any work is done, a place that `atomic_folder` could not take."""
    if path.exists() and (not path.is_dir() or any(path.iterdir())):
        raise HybridOCRError(f"{path}: already exists and is not an empty folder. Give -o a new or empty folder.")


@contextmanager
def atomic_folder(path: Path) -> Iterator[Path]:
    """A folder that becomes `path`, which must be absent or empty, when the block ends without an error."""
    path = path.resolve()
    partial = _partial_beside(path)
    partial.mkdir()
    try:
        yield partial
        if path.is_dir():
            path.rmdir()
        partial.replace(path)
    finally:
        shutil.rmtree(partial, ignore_errors=True)
