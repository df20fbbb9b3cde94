"""Paths for libraries that open files by a string of bytes, which on Windows must be ASCII."""

import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from hybridocr.errors import HybridOCRError

_NEEDS_ASCII = sys.platform == "win32"


@contextmanager
def narrow_path(file: Path) -> Iterator[bytes]:
    """The file's path, or that of a copy which lasts for the block. A user's name is often in the cache's path."""
    if not _NEEDS_ASCII or str(file.absolute()).isascii():
        yield os.fsencode(file)
        return
    for place in tempfile.gettempdir(), os.environ.get("PROGRAMDATA"), os.environ.get("PUBLIC"):
        if place and place.isascii() and os.access(place, os.W_OK):
            with tempfile.TemporaryDirectory(prefix="hybridocr-", dir=place, ignore_cleanup_errors=True) as folder:
                yield os.fsencode(shutil.copyfile(file, Path(folder) / "copy"))
            return
    raise HybridOCRError(f"{file}: KenLM cannot open a path with such letters. Set HYBRIDOCR_CACHE to an ASCII path.")
