"""Checks inputs against the checksums that their packages record, and renews the lists of what was rewritten."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from hybridocr.errors import HybridOCRError
from hybridocr.formats.detect import is_mets
from hybridocr.formats.packages.checksum_list import ChecksumList, is_checksum_list
from hybridocr.formats.packages.checksums import Mismatch
from hybridocr.runtime.progress import notify

if TYPE_CHECKING:
    from hybridocr.formats.packages.bag import Bag


def is_list(path: Path) -> bool:
    """A list of checksums, or bagit.txt, which stands for the manifests of its bag."""
    return path.name == "bagit.txt" or is_checksum_list(path)


def list_stage(path: Path) -> int:
    """Lists are renewed by stage, so that each comes after those that it names. The stages are above 2 ** 32."""
    # A list names files in and below its folder, and more lists than any that it names.
    lists = (
        2**32 - 1 if path.name == "bagit.txt" else sum(is_checksum_list(path.parent / name) for name in listed(path))
    )
    return (2**16 - len(path.parts)) * 2**32 + lists


def listed(path: Path) -> list[str]:
    """The files that a list or a bag covers, relative to its folder."""
    from hybridocr.formats.packages.bag import bag_files

    try:
        return bag_files(path.parent) if path.name == "bagit.txt" else ChecksumList(path).members
    except (HybridOCRError, OSError):
        return []  # Whoever verifies it meets the same error and reports it.


def relist(path: Path, folder: Path) -> None:
    """Write the list into a folder that holds the new files."""
    _open_list(path).relist(folder)


def _open_list(path: Path) -> "Bag | ChecksumList":
    from hybridocr.formats.packages.bag import Bag

    return Bag(path.parent) if path.name == "bagit.txt" else ChecksumList(path)


def name_mismatches(mismatches: Iterable[tuple[str, str]]) -> None:
    for file, cause in sorted(dict(mismatches).items()):
        notify(f"Mismatch: {file} {cause}. Compare it with another copy.")


def find_mismatches(path: Path, encoding: str | None) -> list[Mismatch]:
    """For a METS file, a bag's bagit.txt or a list of checksums. Any other file records none."""
    if is_mets(path):
        from hybridocr.formats.packages.mets_file import MetsFile

        return list(MetsFile.read(path, encoding).verify())
    return list(_open_list(path).verify()) if is_list(path) else []
