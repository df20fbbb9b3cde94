"""What a package records of its files: checksums of the types that METS and BagIt name, and sizes."""

import filecmp
import hashlib
import zlib
from pathlib import Path
from typing import NamedTuple

SIZE = "size"
_ROLLING = {"crc32": zlib.crc32, "adler32": zlib.adler32}
_DIGESTS = ("md5", "sha1", "sha224", "sha256", "sha384", "sha512", "sha3256", "sha3512", "blake2b", "blake2s")
_BY_LENGTH = {32: "MD5", 40: "SHA-1", 56: "SHA-224", 64: "SHA-256", 96: "SHA-384", 128: "SHA-512"}


class Mismatch(NamedTuple):
    """An input that is not what its package recorded."""

    file: str
    cause: str


def checksum(path: Path, kind: str) -> str | None:
    """In lower-case hexadecimal, or None for a type that Python cannot compute. The type SIZE gives the size."""
    if kind == SIZE:
        return str(path.stat().st_size)
    name = kind.strip().lower().replace("-", "").replace("_", "")
    with path.open("rb") as stream:
        if name in _DIGESTS:
            name = f"sha3_{name[4:]}" if name in ("sha3256", "sha3512") else name
            return hashlib.file_digest(stream, lambda: hashlib.new(name, usedforsecurity=False)).hexdigest()
        if name not in _ROLLING:
            return None
        value = _ROLLING[name](b"")
        while chunk := stream.read(2**20):
            value = _ROLLING[name](chunk, value)
        return f"{value:08x}"


def kind_by_length(value: str) -> str:
    return _BY_LENGTH.get(len(value.strip()), "")


def mismatches(path: Path, kind: str, recorded: str, record: Path) -> list[Mismatch]:
    """Empty if the file is as `record` has it, or if that cannot be computed."""
    value = checksum(path, kind)
    if value is None or value.lstrip("0") == recorded.strip().lower().lstrip("0"):
        return []
    return [Mismatch(str(path), f"does not match its {kind if kind == SIZE else 'checksum'} in {record.name}")]


def was_rewritten(old: Path, new: Path) -> bool:
    """Only such a file gets a new checksum. Any other keeps its own, so that damage can still be found."""
    return new.is_file() and not filecmp.cmp(old, new, shallow=False)


def in_case_of(recorded: str, value: str) -> str:
    return value.upper() if recorded.isupper() else value
