"""A model's text files, compressed or not according to their suffix."""

import bz2
import gzip
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from io import BufferedIOBase
from pathlib import Path

from hybridocr.errors import HybridOCRError

_DAMAGE = (OSError, EOFError, ValueError, LookupError, TypeError, OverflowError, zlib.error, zipfile.BadZipFile)


def open_packed(path: Path) -> BufferedIOBase:
    return bz2.open(path) if path.suffix == ".bz2" else gzip.open(path) if path.suffix == ".gz" else path.open("rb")


def read_packed(path: Path) -> str:
    with reading(path), open_packed(path) as stream:
        return stream.read().decode()


def whole_lines(path: Path) -> Iterator[bytes]:
    """A large file, a piece at a time."""
    with reading(path), open_packed(path) as stream:
        while piece := stream.read(1 << 20):
            yield piece + stream.readline()


def write_packed(path: Path, text: str) -> None:
    content = text.encode()
    if path.suffix == ".bz2":  # as small as xz on sorted text, and ten times as quick to write
        content = bz2.compress(content)
    elif path.suffix == ".gz":
        content = gzip.compress(content, mtime=0)  # no time stamp, so that training is repeatable
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Report whatever goes wrong in unpacking or parsing as damage to this file."""
    try:
        yield
    except _DAMAGE as error:
        cause = error.strerror if isinstance(error, OSError) and error.strerror else str(error)[:200]
        raise HybridOCRError(
            f"{path}: this part of the model is missing or damaged ({cause}). Copy, train or install the model again."
        ) from None
