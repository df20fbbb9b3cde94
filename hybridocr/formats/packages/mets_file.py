"""The METS file of a package: which files it lists, and their sizes and checksums."""

import re
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from hybridocr.formats.detect import MARKUP_SUFFIXES, format_suffix, is_mets
from hybridocr.formats.encoding import decode, read_bytes
from hybridocr.formats.output import write_file
from hybridocr.formats.packages.checksum_list import ChecksumList, is_checksum_list
from hybridocr.formats.packages.checksums import (
    SIZE,
    Mismatch,
    checksum,
    in_case_of,
    kind_by_length,
    mismatches,
    was_rewritten,
)
from hybridocr.formats.packages.package_path import find_inside
from hybridocr.formats.xml.file import Element, XmlFile, children, descendants, local_name

# Libraries write a relative link as file://./text/1.xml, file://text/1.xml or file:text/1.xml.
_FILE_SCHEME = re.compile(r"^file:(?:/*(?=\./)|//)?", re.I)
_FALLBACK_CHECKSUM = "SHA-256"


class Listed(NamedTuple):
    name: str  # relative to the package's folder
    element: Element


class _Record(NamedTuple):
    """A size or a checksum, in an attribute or, without one, as the element's text."""

    kind: str
    element: Element
    attribute: str | None = None

    @property
    def value(self) -> str:
        return ((self.element.get(self.attribute) if self.attribute else self.element.text) or "").strip()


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
        name = find_inside(self.path.parent, _FILE_SCHEME.sub("", link.strip()))
        return None if name is None or is_mets(self.path.parent / name) else name

    @cached_property
    def members(self) -> list[str]:
        """The listed files that are in the package, with any metadata that it links to."""
        return list(dict.fromkeys(listed.name for listed in self._described))

    @cached_property
    def _described(self) -> list[Listed]:
        references = descendants(self.xml.root, "mdRef")
        return [*self.files, *(Listed(name, element) for element in references if (name := self._find(link(element))))]

    def pages(self) -> list[Listed]:
        """The listed files that may hold OCR."""
        return [listed for listed in self.files if _is_page(listed.name, listed.element)]

    def companions(self, page: Path) -> list[str]:
        """Links to the files that the structure map puts on the same page as this one, present or not."""
        return self._companions.get(page, [])

    @cached_property
    def _companions(self) -> dict[Path, list[str]]:
        present = {element.get("ID"): name for name, element in self.files}
        links = {place.getparent().get("ID"): link(place) for place in descendants(self.xml.root, "FLocat")} | present
        found: dict[Path, list[str]] = {}
        for structure in descendants(self.xml.root, "structMap"):
            for division in descendants(structure, "div") if structure.get("TYPE", "").upper() != "LOGICAL" else ():
                ids = [part.get("FILEID") for pointer in children(division, "fptr") for part in pointer.iter("{*}*")]
                for own in present.keys() & ids:
                    found.setdefault(self.path.parent / present[own], []).extend(links[i] for i in ids if i in links)
        return found

    def verify(self) -> Iterator[Mismatch]:
        """The files that differ from a size or a checksum that METS or PREMIS records."""
        for name, element in self._described:
            for kind, value in dict.fromkeys((record.kind, record.value) for record in self._records(element)):
                yield from mismatches(self.path.parent / name, kind, value, self.path)

    def relist(self, folder: Path) -> list[str]:
        """Write the METS file into a folder that holds the package's new files. Returns notes for the user."""
        for name in self.members:
            if is_checksum_list(self.path.parent / name):
                ChecksumList(self.path.parent / name).relist((folder / name).parent)
        notes = []
        for name, element in self._described:
            if (records := self._records(element)) and was_rewritten(self.path.parent / name, folder / name):
                self.changed = True
                notes += [f"{self.path}: {name} {note}" for own in records for note in _renew(own, folder / name)]
        write_file(folder / self.path.name, self.xml.serialize() if self.changed else self.xml.data)
        return notes

    def _records(self, file: Element) -> list[_Record]:
        kind = file.get("CHECKSUMTYPE") or kind_by_length(file.get("CHECKSUM", ""))
        records = [_Record(SIZE, file, "SIZE"), _Record(kind, file, "CHECKSUM")]
        sections = (self.xml.by_id.get(name) for name in file.get("ADMID", "").split())
        for section in sections:
            objects = (
                [] if section is None else list(filter(_is_of_file, descendants(section, "objectCharacteristics")))
            )
            if len(objects) == 1:  # Of several, we cannot tell which is ours.
                records += (_Record(SIZE, size) for size in children(objects[0], "size"))
                for fixity in children(objects[0], "fixity"):
                    kind = fixity.findtext("{*}messageDigestAlgorithm", "")
                    records += (_Record(kind, digest) for digest in children(fixity, "messageDigest"))
        return [record for record in records if record.value]


def _is_of_file(characteristics: Element) -> bool:
    """Source metadata describes the original from which the file was made."""
    return not any(
        local_name(outer) == "sourceMD" or (local_name(outer) == "md" and outer.get("USE", "").upper() == "SOURCE")
        for outer in characteristics.iterancestors()
    )


def _renew(record: _Record, new: Path) -> Iterator[str]:
    kind, element, attribute = record
    if not (value := checksum(new, kind)):
        value = checksum(new, _FALLBACK_CHECKSUM) or ""
        if attribute:
            element.set("CHECKSUMTYPE", _FALLBACK_CHECKSUM)
        for algorithm in () if attribute else children(element.getparent(), "messageDigestAlgorithm"):
            algorithm.attrib.clear()  # They name the old type in a vocabulary.
            algorithm.text = _FALLBACK_CHECKSUM
        yield f"now has a {_FALLBACK_CHECKSUM} checksum, as {kind or 'its type'} cannot be computed."
    if attribute:
        element.set(attribute, in_case_of(record.value, value))
    else:
        element.text = in_case_of(record.value, value)


def link(element: Element, name: str = "href") -> str:
    """An XLink attribute. Its namespace differs between libraries, and METS 2 has LOCREF instead."""
    return next((value for key, value in element.items() if key.rpartition("}")[2] in (name, "LOCREF")), "")


def _is_page(name: str, element: Element) -> bool:
    media_type = element.get("MIMETYPE", "")
    return format_suffix(Path(name)) in MARKUP_SUFFIXES or media_type.endswith(("/xml", "alto+xml", "page+xml"))
