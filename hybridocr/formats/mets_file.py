"""The METS file of a package: which files it lists, and their sizes and checksums."""

import filecmp
import os
import re
import unicodedata
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from hybridocr.formats.checksums import checksum
from hybridocr.formats.detect import MARKUP_SUFFIXES, format_suffix, is_mets
from hybridocr.formats.encoding import decode, read_bytes
from hybridocr.formats.package_path import inside
from hybridocr.formats.source import write_file
from hybridocr.formats.xml_file import Element, XmlFile, children, descendants

# Libraries write a relative link as file://./text/1.xml, file://text/1.xml or file:text/1.xml.
_FILE_SCHEME = re.compile(r"^file:(?:/*(?=\./)|//)?", re.I)
_FALLBACK_CHECKSUM = "SHA-256"


class Listed(NamedTuple):
    name: str  # relative to the package's folder
    element: Element


class MetsFile:
    def __init__(self, path: Path, text: str, data: bytes) -> None:
        self.path = path
        self.xml = XmlFile(str(path), text, data)
        self.changed = False
        self.files: list[Listed] = []
        self.unreached: list[str] = []  # links to pages that are absent, or outside the package
        for element in descendants(self.xml.root, "file"):
            links = [link(location) for location in children(element, "FLocat")]
            if name := next(filter(None, map(self._find, links)), None):
                self.files.append(Listed(name, element))
            else:
                self.unreached += [other for other in links[:1] if _is_page(other, element)]

    @classmethod
    def read(cls, path: Path, encoding: str | None = None) -> "MetsFile":
        data = read_bytes(path)
        return cls(path, decode(data, str(path), encoding), data)

    def _find(self, link: str) -> str | None:
        link, folder = _FILE_SCHEME.sub("", link.strip()), self.path.parent
        for spelling in link, unquote(link), *(unicodedata.normalize(form, unquote(link)) for form in ("NFC", "NFD")):
            # Path.is_file raises on too long a name.
            if (name := inside(folder, spelling)) and os.path.isfile(folder / name):  # noqa: PTH113
                return None if is_mets(folder / name) else name
        return None

    @cached_property
    def members(self) -> list[str]:
        """The listed files that are in the package, with any metadata that it links to."""
        linked = (self._find(link(reference)) for reference in descendants(self.xml.root, "mdRef"))
        return list(dict.fromkeys([*(listed.name for listed in self.files), *filter(None, linked)]))

    def pages(self) -> list[Listed]:
        """The listed files that may hold OCR."""
        return [listed for listed in self.files if _is_page(listed.name, listed.element)]

    def relist(self, folder: Path) -> list[str]:
        """Write the METS file into a folder that holds the package's new files. Returns notes for the user."""
        notes = []
        for name, element in self.files:
            if (folder / name).is_file():
                notes += [f"{self.path}: {name} {note}" for note in self._relist(element, name, folder / name)]
        write_file(folder / self.path.name, self.xml.serialize() if self.changed else self.xml.data)
        return notes

    def _relist(self, element: Element, name: str, new: Path) -> Iterator[str]:
        old, size = self.path.parent / name, str(new.stat().st_size)
        if element.get("SIZE") not in (None, size):
            self._set(element, "SIZE", size)
        if listed := element.get("CHECKSUM"):
            kind = element.get("CHECKSUMTYPE") or _kind_by_length(listed)
            value = checksum(new, kind)
            if value and value != listed.lower():
                self._set(element, "CHECKSUM", value.upper() if listed.isupper() else value)
                if checksum(old, kind) != listed.lower():
                    yield "did not match its checksum in the input. The output's checksum is true."
            elif not value and not filecmp.cmp(old, new, shallow=False):
                self._set(element, "CHECKSUMTYPE", _FALLBACK_CHECKSUM)
                self._set(element, "CHECKSUM", checksum(new, _FALLBACK_CHECKSUM) or "")
                yield f"now has a {_FALLBACK_CHECKSUM} checksum, as {kind or 'its type'} cannot be computed."
        for section in element.get("ADMID", "").split():
            if (metadata := self.xml.by_id.get(section)) is not None:
                self._relist_premis(metadata, new, size)

    def _relist_premis(self, metadata: Element, new: Path, size: str) -> None:
        objects = list(descendants(metadata, "objectCharacteristics"))
        if len(objects) != 1:  # It describes several files, and we cannot tell which is ours.
            return
        values = [(element, size) for element in children(objects[0], "size")]
        for fixity in children(objects[0], "fixity"):
            if value := checksum(new, fixity.findtext("{*}messageDigestAlgorithm", "")):
                values += [(element, value) for element in children(fixity, "messageDigest")]
        for element, value in values:
            if (element.text or "").strip().lower() != value:
                element.text, self.changed = value, True

    def _set(self, element: Element, name: str, value: str) -> None:
        element.set(name, value)
        self.changed = True


def link(element: Element, name: str = "href") -> str:
    """An XLink attribute. Its namespace differs between libraries, and METS 2 has LOCREF instead."""
    return next((value for key, value in element.items() if key.rpartition("}")[2] in (name, "LOCREF")), "")


def _is_page(name: str, element: Element) -> bool:
    media_type = element.get("MIMETYPE", "")
    return format_suffix(Path(name)) in MARKUP_SUFFIXES or media_type.endswith(("/xml", "alto+xml", "page+xml"))


def _kind_by_length(value: str) -> str:
    return {32: "MD5", 40: "SHA-1", 64: "SHA-256", 128: "SHA-512"}.get(len(value), "")
