"""The second readings of a file: finding them by name, and dealing them out to its documents."""

import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property, lru_cache
from pathlib import Path
from typing import NamedTuple

from rapidfuzz.distance import Indel

from hybridocr.errors import HybridOCRError
from hybridocr.formats.detect import FOREIGN_SUFFIXES, format_suffix, is_mets
from hybridocr.formats.files import bare_name, list_folder, open_source
from hybridocr.formats.packages.checksum_list import is_checksum_list
from hybridocr.formats.source import join_texts
from hybridocr.text.document import Document
from hybridocr.text.given_reading import GivenReading

_OPENING, _ALIKE = 500, 0.6


class Found(NamedTuple):
    name: str
    given: Path
    files: tuple[Path, ...]  # several for the pages of a package, none if it is missing

    def inputs(self) -> list[Path]:
        return [each for file in self.files for each in (file, *pages_of(file))]


class ReadingFinder:
    def __init__(self, given: Sequence[Path]) -> None:
        given = list(dict.fromkeys(given))
        short = [path.resolve().name if path.is_dir() else bare_name(path) for path in given]
        names = (name if short.count(name) == 1 else f"{name}-{at}" for at, name in enumerate(short, 1))
        self._given = dict(zip(given, names, strict=True))
        self._shelf = lru_cache(256)(_shelf)

    def find(self, source: Path | None, place: Path) -> tuple[Found, ...]:
        """`place` is the file's name within the run. Standard input has no `source`, so no folder has its reading."""
        return tuple(Found(name, path, self._files(path, source, place)) for path, name in self._given.items())

    def _files(self, given: Path, source: Path | None, place: Path) -> tuple[Path, ...]:
        if not given.is_dir():
            return (given,) if given.exists() else ()
        if source is None:
            return ()
        source = source.absolute()
        if file := self._namesake(given, source, place):
            return (file,)
        return self._of_package(given, source, place) if is_mets(source) else ()

    def _of_package(self, given: Path, mets: Path, place: Path) -> tuple[Path, ...]:
        """A file with the name of its folder, another package in such a folder, or a file for each page."""
        homes = [given / tail for tail in _tails(mets.parent, place.parent)]
        for home in homes:
            texts = self._shelf(home.parent).get(_key(home.name), []) if home != given else []
            packages = [file for files in self._shelf(home).values() for file in files if is_mets(file)]
            if whole := texts + [file for file in packages if file != mets]:
                return (whole[0],)
        files = (
            self._namesake(given, page, place.parent / page.relative_to(mets.parent))
            or next(filter(None, (self._in(home, page) for home in homes)), None)
            for page in pages_of(mets)
        )
        return tuple(dict.fromkeys(filter(None, files)))

    def _namesake(self, given: Path, source: Path, place: Path) -> Path | None:
        return next(
            filter(None, (self._in(given / tail, source) for tail in _tails(source.parent, place.parent))), None
        )

    def _in(self, folder: Path, source: Path) -> Path | None:
        files = [file for file in self._shelf(folder).get(_key(bare_name(source)), []) if file != source]
        return min(files, key=lambda file: (file.name != source.name, format_suffix(file) == ".pdf"), default=None)


def _tails(folder: Path, place: Path) -> list[Path]:
    """Where a folder's counterpart may lie: in the same place, or under any end of its path, down to none."""
    return list(dict.fromkeys([place, *(Path(*folder.parts[at:]) for at in range(1, len(folder.parts) + 1))]))


def _key(name: str) -> str:
    return unicodedata.normalize("NFC", name)  # macOS stores accents decomposed


def _shelf(folder: Path) -> dict[str, list[Path]]:
    shelf: dict[str, list[Path]] = {}
    with suppress(OSError):
        for file in list_folder(folder):
            if format_suffix(file) not in FOREIGN_SUFFIXES - {".pdf"} and file.is_file() and not is_checksum_list(file):
                shelf.setdefault(_key(bare_name(file)), []).append(file)
    return shelf


def pages_of(file: Path) -> list[Path]:
    if is_mets(file):
        from hybridocr.formats.packages.mets_file import MetsFile

        with suppress(HybridOCRError):  # Whoever reads it reports that.
            return [file.parent / page.name for page in MetsFile.read(file).pages()]
    return []


class Reading:
    def __init__(self, found: Found, field: str | None) -> None:
        self.name, self.file = found.name, found.files[0]
        self._texts: list[str] = []
        for file in found.files:
            self._texts += (each.text for each in open_source(file, field=field, to="text").main_documents)

    @cached_property
    def _whole(self) -> GivenReading:
        return GivenReading(self.name, join_texts(self._texts))

    def of(self, number: int, documents: Sequence[Document]) -> GivenReading:
        """A record's counterpart if it stands in the same place. A short one could not be found in the whole."""
        if len(self._texts) == len(documents) > 1:
            own = self._texts[number]
            if Indel.normalized_similarity(own[:_OPENING], documents[number].text[:_OPENING]) > _ALIKE:
                return GivenReading(self.name, own)
        return self._whole


def read_together(readings: Sequence[Reading]) -> GivenReading:
    """Those of a work's pages as one. An edition of the whole work is the same reading for each page."""
    first, *rest = distinct = list(dict.fromkeys(readings))
    texts = (text.removesuffix("\n") for reading in distinct for text in reading._texts)
    return GivenReading(first.name, "\n".join(texts)) if rest else first._whole


def open_readings(source: str, found: Sequence[Found], field: str | None, notes: list[str]) -> Iterator[Reading]:
    """What cannot be read becomes a note."""
    for each in found:
        try:
            if not each.files:
                cause = (
                    "no file here has the input's name" if each.given.is_dir() else "there is no such file or folder"
                )
                raise HybridOCRError(f"{each.given}: {cause}.")
            if each.files == (each.given,) and each.given.is_file():
                status = each.given.stat()
                yield _for_every_input(each, field, (status.st_size, status.st_mtime_ns))
            else:
                yield Reading(each, field)
        except (HybridOCRError, OSError) as error:
            notes.append(f"{source} is corrected without the second reading {each.name}. {error}")


@lru_cache(maxsize=4)
def _for_every_input(found: Found, field: str | None, _stamp: object) -> Reading:
    """An edition of a whole book is indexed once, and not for each page."""
    return Reading(found, field)
