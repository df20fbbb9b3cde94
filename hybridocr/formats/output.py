"""Writes output files whole or not at all."""

import gzip
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from hybridocr.runtime.atomic import atomic_file


def write_file(path: Path, content: bytes) -> None:
    with output_stream(path) as stream:
        stream.write(gzip.compress(content, mtime=0) if path.suffix.lower() == ".gz" else content)


def copy_file(source: Path, target: Path) -> None:
    with source.open("rb") as original, output_stream(target) as copy:
        shutil.copyfileobj(original, copy)


@contextmanager
def output_stream(path: Path) -> Iterator[BinaryIO]:
    try:
        with path.open("ab") if is_device(path) else atomic_file(path) as stream:
            yield stream
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None  # not the name of the partial file


def is_device(path: Path) -> bool:
    """Whether this is a pipe or the like of /dev/null, which is written to and never replaced."""
    return path.is_char_device() or path.is_fifo() or path.parent.as_posix() in ("/dev", "/dev/fd")
