"""Files that list checksums: a bag's manifests, MD5SUMS, and page.xml.md5 beside its page."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from hybridocr.errors import HybridOCRError
from hybridocr.formats.encoding import marked_encoding
from hybridocr.formats.output import copy_file, write_file
from hybridocr.formats.packages.checksums import (
    Mismatch,
    checksum,
    in_case_of,
    kind_by_length,
    mismatches,
    was_rewritten,
)
from hybridocr.formats.packages.package_path import find_inside

_KIND = r"md5|sha-?(?:1|224|256|384|512)"
_OWN_NAME = re.compile(rf"\.(?:{_KIND})(?:sums?)?$|^(?:{_KIND})sums?$|\.sfv$", re.I)
_LIKELY_NAME = re.compile(rf"(?:{_KIND}|checksum)[^/]*\.txt$|^checksums?$|\.checksums?$", re.I)
_VALUE, _NAME = r"(?P<value>[0-9a-fA-F]{32,128})", r"(?P<name>[^\r\n]+?)"
_AS_MD5SUM = rf"\\?(?P<value>[0-9a-fA-F]+)[ \t]+\*?{_NAME}"
_AS_BSD = rf"(?P<kind>[\w-]+) ?\({_NAME}\) ?= ?{_VALUE}"
_AS_SFV = rf"(?!;){_NAME}[ \t]+(?P<value>[0-9a-fA-F]{{8}})"


class Entry(NamedTuple):
    link: str
    name: str | None  # relative to the list's folder; None if there is no such file inside it
    kind: str
    span: tuple[int, int]  # of the checksum


class ChecksumList:
    """It is written back in its own encoding and layout. Only a bag knows the `kind` and `encoding` beforehand."""

    def __init__(self, path: Path, kind: str = "", encoding: str = "utf-8") -> None:
        self._path = path
        self._text, self._encoding = read_exactly(path, encoding)
        is_sfv = path.suffix.lower() == ".sfv"
        forms = [_AS_SFV] if is_sfv else [_AS_MD5SUM] if kind else [_AS_BSD, rf"{_VALUE}(?:\s+\*?-)?", _AS_MD5SUM]
        self.entries = list(self._read(forms, "crc32" if is_sfv else kind))

    def _read(self, forms: list[str], known_kind: str) -> Iterator[Entry]:
        patterns = [re.compile(rf"[ \t]*+{form}[ \t]*+") for form in forms]
        for line in re.finditer(r"[^\r\n\ufeff]{1,5000}", self._text):
            match = next(filter(None, (pattern.fullmatch(self._text, *line.span()) for pattern in patterns)), None)
            if match and (kind := known_kind or match.groupdict().get("kind") or kind_by_length(match["value"])):
                link = match.groupdict().get("name") or self._path.stem
                yield Entry(link, self._find(link), kind, match.span("value"))

    def _find(self, link: str) -> str | None:
        # Lists are made in other folders, on Windows, and with names that begin at the package's root.
        spellings = [link, link.lstrip("/\\"), link.encode(errors="surrogateescape").decode("cp1252", "replace")]
        if re.split(r"[/\\]", link)[-1] == self._path.stem:
            spellings.append(self._path.stem)
        return next(filter(None, (find_inside(self._path.parent, spelling) for spelling in spellings)), None)

    @property
    def members(self) -> list[str]:
        return list(dict.fromkeys(entry.name for entry in self.entries if entry.name))

    def verify(self) -> Iterator[Mismatch]:
        for link, name, kind, (start, end) in self.entries:
            if name is None:
                yield Mismatch(f"{self._path.parent}/{link}", f"is missing, though {self._path.name} lists it")
            elif name != self._path.name:  # `md5sum * > MD5SUMS` may list the unfinished list
                yield from mismatches(self._path.parent / name, kind, self._text[start:end], self._path)

    def relist(self, folder: Path) -> None:
        """Write the list into a folder that holds the new files."""
        pieces, position = [], 0
        for _, name, kind, (start, end) in self.entries:
            if name and name != self._path.name and was_rewritten(self._path.parent / name, folder / name):
                if not (value := checksum(folder / name, kind)):
                    raise HybridOCRError(f"{self._path}: {kind} checksums cannot be computed. List them as sha512.")
                pieces += [self._text[position:start], in_case_of(self._text[start:end], value)]
                position = end
        if pieces:
            write_exactly(folder / self._path.name, "".join(pieces) + self._text[position:], self._encoding)
        else:
            copy_file(self._path, folder / self._path.name)


def is_checksum_list(path: Path) -> bool:
    if _OWN_NAME.search(path.name):
        return path.is_file()
    if not _LIKELY_NAME.search(path.name):
        return False
    try:
        return bool(ChecksumList(path).entries)
    except (OSError, HybridOCRError):
        return False  # Whoever reads the file reports what is wrong with it.


def read_exactly(path: Path, encoding: str) -> tuple[str, str]:
    """The text with any byte-order mark, and the encoding with which `write_exactly` gives the same bytes."""
    data = path.read_bytes()
    encoding = marked_encoding(data) or encoding
    try:
        return data.decode(encoding, "surrogateescape"), encoding
    except (LookupError, UnicodeError):
        raise HybridOCRError(f"{path}: cannot be read as {encoding}. Repair the file, or what declares it.") from None


def write_exactly(path: Path, text: str, encoding: str) -> None:
    write_file(path, text.encode(encoding, "surrogateescape"))
