"""Finds the scan of each page of an ALTO, PAGE, hOCR or ABBYY file."""

import os
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cached_property
from pathlib import Path, PureWindowsPath
from typing import TYPE_CHECKING, NamedTuple
from urllib.parse import unquote

from hybridocr.formats.files import bare_name
from hybridocr.formats.layout.page_file import PageFile
from hybridocr.formats.packages.package_path import find_inside, inside
from hybridocr.formats.xml.file import Element

if TYPE_CHECKING:
    from hybridocr.formats.packages.mets_file import MetsFile

_SUFFIXES = (".tif", ".tiff", ".png", ".jp2", ".j2k", ".jpg", ".jpeg", ".webp", ".bmp", ".gif", ".pnm", ".pgm", ".pbm")
_NUMBERED = re.compile(r"(.*?)[-_. ]*\d+")


class Scan(NamedTuple):
    path: Path
    frame: int
    frames: int  # how many pages of the file have this image


class _Shelf:
    """Images by their name without its extension."""

    def __init__(self, files: Iterable[Path]) -> None:
        self._by_name: dict[str, list[Path]] = {}
        for file in files:
            if _is_image(file):
                self._by_name.setdefault(_key(file.name), []).append(file)

    def named(self, name: str, page: Path) -> Path | None:
        """Every issue has its 0001.tif, so of several the folders' names must single one out."""
        files = self._by_name.get(_key(name), [])
        folders = set(page.absolute().parent.parts)
        shared = {file: len(folders.intersection(file.parent.parts)) for file in files}
        most = max(shared.values(), default=0)
        nearest = [file for file in files if shared[file] == most]
        return largest(nearest) if len({file.parent for file in nearest}) == 1 else None

    def series(self, book: Path, count: int, *, or_all: bool) -> list[Path]:
        """One image for each page of a book: those that have its name and a number, or else all."""
        title = _key(book.name).removesuffix("_abbyy")
        own = [name for name in self._by_name if (match := _NUMBERED.fullmatch(name)) and match[1] == title]
        names = sorted(own or (self._by_name if or_all else ()), key=_by_number)
        images = [image for name in names if (image := self.named(f"{name}.tif", book))]
        return images if len(images) == len(names) == count else []


class ScanFinder:
    """`folder` is where the user says that the scans are. A link in a file is followed only near that file."""

    def __init__(self, folder: Path | None = None) -> None:
        self._folder = folder
        self._last_listed: tuple[Path, _Shelf] | None = None

    def scans(self, file: PageFile, mets: "MetsFile | None" = None) -> dict[Element, Scan]:
        path, pages = Path(file.xml.name), file.pages()
        listed = mets.companions(path) if mets else []
        found = {page: self._image(path, file.geometry(page).image, listed, mets, len(pages) == 1) for page in pages}
        if len(pages) > 1 and not any(found.values()):
            series = self._given.series(path, len(pages), or_all=True)
            series = series or self._beside(path).series(path, len(pages), or_all=False)
            found = dict(zip(pages, series, strict=False))
        totals, passed, scans = Counter(found.values()), Counter[Path](), {}
        for page, image in found.items():
            if image:
                scans[page] = Scan(image, passed[image], totals[image])
                passed[image] += 1
        return scans

    def _image(self, path: Path, link: str, listed: list[str], mets: "MetsFile | None", is_alone: bool) -> Path | None:
        images = [other for other in listed if _is_image(Path(other))] if is_alone else []
        # A book's own name would give its one image to a page whose own is missing.
        names = [*filter(None, [link]), *images, *([path.name] if is_alone or not link else [])]

        def candidates() -> Iterator[Path | None]:
            yield from (self._given.named(name, path) for name in names)
            if mets:
                yield largest(_linked(mets.path.parent, images))
            # Transkribus and OCR-D keep their pages one folder below where their links start.
            for folder in path.parent, path.absolute().parent.parent:
                yield largest(_linked(folder, [link]))
            yield from (self._beside(path).named(name, path) for name in names)
            if mets:
                shelf = _Shelf(mets.path.parent / name for name in mets.members)
                yield from (shelf.named(name, path) for name in names)

        return next(filter(None, candidates()), None)

    @cached_property
    def _given(self) -> _Shelf:
        walk = os.walk(self._folder.absolute()) if self._folder else ()
        return _Shelf(Path(folder, name) for folder, _, names in walk for name in names)

    def _beside(self, path: Path) -> _Shelf:
        folder = path.parent
        if not self._last_listed or self._last_listed[0] != folder:
            images = filter(_is_image, folder.glob("*"))
            self._last_listed = folder, _Shelf(image for image in images if inside(folder, image.name))
        return self._last_listed[1]


def _linked(folder: Path, links: Iterable[str]) -> list[Path]:
    return [folder / name for link in links if (name := find_inside(folder, link)) and _is_image(Path(name))]


def _is_image(path: Path) -> bool:
    return path.suffix.lower() in _SUFFIXES and not path.name.startswith(".")


def largest(images: Iterable[Path]) -> Path | None:
    """Which passes over thumbnails."""
    return max(filter(Path.is_file, images), key=lambda image: image.stat().st_size, default=None)


def _key(link: str) -> str:
    return unicodedata.normalize("NFC", bare_name(Path(PureWindowsPath(unquote(link)).name))).casefold()


def _by_number(name: str) -> str:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), name)
