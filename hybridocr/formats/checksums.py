"""Checksums of the types that METS and BagIt name."""

import hashlib
import zlib
from pathlib import Path

_ROLLING = {"crc32": zlib.crc32, "adler32": zlib.adler32}
_DIGESTS = ("md5", "sha1", "sha224", "sha256", "sha384", "sha512")


def checksum(path: Path, kind: str) -> str | None:
    """In lower-case hexadecimal, or None for a type that Python cannot compute."""
    name = kind.strip().lower().replace("-", "")
    with path.open("rb") as stream:
        if name in _DIGESTS:
            return hashlib.file_digest(stream, lambda: hashlib.new(name, usedforsecurity=False)).hexdigest()
        if name not in _ROLLING:
            return None
        value = _ROLLING[name](b"")
        while chunk := stream.read(2**20):
            value = _ROLLING[name](chunk, value)
        return f"{value:08x}"
