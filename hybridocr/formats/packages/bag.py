"""BagIt, in which OCR-D and many archives wrap a package."""

import re
from collections.abc import Iterator
from pathlib import Path

from hybridocr.errors import HybridOCRError
from hybridocr.formats.detect import PAYLOAD, is_mets
from hybridocr.formats.encoding import read_text
from hybridocr.formats.files import is_listed
from hybridocr.formats.output import copy_file
from hybridocr.formats.packages.checksum_list import ChecksumList, is_checksum_list, read_exactly, write_exactly
from hybridocr.formats.packages.checksums import Mismatch
from hybridocr.formats.packages.mets_file import MetsFile
from hybridocr.formats.packages.package_path import inside

_MANIFEST = re.compile(r"(?:tag)?manifest-([\w-]+)\.txt")
_OXUM = re.compile(r"(?i)(?<![^\r\n\ufeff])(Payload-Oxum\s*:\s*)(\d{1,20})\.(\d{1,20})")
_ENCODING = re.compile(r"(?i)Tag-File-Character-Encoding\s*:[ \t]*(\S+)")
_INFO = "bag-info.txt"


def bag_files(bag: Path) -> list[str]:
    """The payload and the tag files, relative to the bag."""
    paths = bag.rglob("*")
    return sorted(name for path in paths if path.is_file() and (name := inside(bag, path.relative_to(bag).as_posix())))


class Bag:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        declared = _ENCODING.search(read_text(folder / "bagit.txt"))
        self._encoding = declared[1] if declared else "utf-8"
        names = bag_files(folder)
        self._payload = [name for name in names if name.startswith(f"{PAYLOAD}/")]
        self._tags = [name for name in names if not name.startswith(f"{PAYLOAD}/")]
        # Sorted, so a tag manifest comes after the manifests that it lists.
        self._manifests = {
            name: ChecksumList(folder / name, match[1], self._encoding)
            for name in self._tags
            if (match := _MANIFEST.fullmatch(name))
        }

    def verify(self) -> Iterator[Mismatch]:
        found = [mismatch for manifest in self._manifests.values() for mismatch in manifest.verify()]
        listed = {name for manifest in self._manifests.values() for name in manifest.members}
        found += (
            Mismatch(str(self._folder / name), "is in no manifest") for name in self._payload if name not in listed
        )
        yield from found
        oxum = None if found or _INFO not in self._tags else _OXUM.search(self._info()[0])
        if oxum and (int(oxum[2]), int(oxum[3])) != (self._size(self._folder), len(self._payload)):
            yield Mismatch(str(self._folder / PAYLOAD), f"does not match the Payload-Oxum in {_INFO}")

    def relist(self, target: Path) -> None:
        """Complete a bag whose payload has been written. Its manifests and size follow the files that changed."""
        bag = self._folder
        for name in self._payload:
            if not all(map(is_listed, name.split("/"))):
                copy_file(bag / name, target / name)
            elif not (target / name).is_file():
                raise HybridOCRError(
                    f"{bag / 'bagit.txt'}: the bag is not complete without {name}. Repair that file first."
                )
        written = {*self._manifests, *self._written_as_mets(target)}
        tags = [name for name in self._tags if name not in written]
        for name in tags:
            copy_file(bag / name, target / name)
        if _INFO in tags and (growth := self._size(target) - self._size(bag)):
            text, encoding = self._info()
            text = _OXUM.sub(lambda oxum: f"{oxum[1]}{max(int(oxum[2]) + growth, 0)}.{oxum[3]}", text)
            write_exactly(target / _INFO, text, encoding)
        for name in tags:
            if is_checksum_list(bag / name):
                ChecksumList(bag / name).relist((target / name).parent)
        for manifest in self._manifests.values():
            manifest.relist(target)

    def _written_as_mets(self, target: Path) -> Iterator[str]:
        """A METS file at the top of the bag has a job of its own."""
        for name in self._tags:
            if "/" not in name and is_mets(self._folder / name):
                members = MetsFile.read(self._folder / name).members
                yield from (own for own in (name, *members) if (target / own).is_file())

    def _info(self) -> tuple[str, str]:
        return read_exactly(self._folder / _INFO, self._encoding)

    def _size(self, folder: Path) -> int:
        return sum((folder / name).stat().st_size for name in self._payload)
