"""A METS package: the pages of an issue or a book as one Document, written back as a complete package."""

from collections.abc import Sequence
from pathlib import Path

from hybridocr.errors import HybridOCRError, UnsupportedFormatError
from hybridocr.formats.layout.abbyy import AbbyyFile
from hybridocr.formats.layout.lines import Layout, page_notes
from hybridocr.formats.layout.page_file import PageFile
from hybridocr.formats.markup import read_page_file
from hybridocr.formats.options import FormatOptions
from hybridocr.formats.output import copy_file, write_file
from hybridocr.formats.packages.mets_file import MetsFile
from hybridocr.formats.packages.mets_order import reading_order
from hybridocr.formats.source import EditsPerDocument, Source
from hybridocr.formats.xml.file import Element, descendants
from hybridocr.text.document import Document, Edit


class MetsPackage(Source):
    """Where a package has several versions of its pages, such as ALTO and PAGE, each is a document."""

    is_package = True

    def __init__(self, path: Path, text: str, data: bytes, options: FormatOptions) -> None:
        self.name = str(path)
        self._arguments = path, text, data, options
        self._unedited: _Parsed | None = _Parsed(*self._arguments)
        self.documents = [layout.document for layout in self._unedited.layouts]
        unreached = self._unedited.mets.unreached
        if not self.documents:
            example = f" ({unreached[0]} is absent or outside it)" if unreached else ""
            raise UnsupportedFormatError(
                f"{path}: this METS file lists no ALTO, PAGE, hOCR or ABBYY inside its own folder{example}. "
                "Put the pages where its links say, or give the pages themselves."
            )
        self.notes = [note for page in self._unedited.pages.values() for note in page_notes(page)]
        if unreached:
            others = f" and {len(unreached) - 1} more" if len(unreached) > 1 else ""
            self.notes += [f"{path}: not corrected, as absent or outside the package: {unreached[0]}{others}."]

    @property
    def main_documents(self) -> list[Document]:
        return self.documents[:1]

    def _parsed(self) -> "_Parsed":
        self._unedited = self._unedited or _Parsed(*self._arguments)
        return self._unedited

    def layouts(self) -> Sequence[Layout]:
        return self._parsed().layouts

    def mets(self) -> MetsFile:
        return self._parsed().mets

    def writable_edits(self, document: int, edits: Sequence[Edit]) -> tuple[Edit, ...]:
        return tuple(filter(self.layouts()[document].can_hold, edits))

    def render(self, edits: EditsPerDocument) -> bytes:
        raise HybridOCRError(f"{self.name}: a METS package is several files. Name its file, and a folder with -o.")

    def write(self, path: Path, edits: EditsPerDocument) -> None:
        parsed, self._unedited = self._parsed(), None
        for layout, own in zip(parsed.layouts, edits, strict=True):
            layout.apply(own)
        parsed.follow_splits()
        for name in parsed.mets.members:
            if (page := parsed.pages.get(name)) and page.changed:
                write_file(path / name, page.render())
            else:
                copy_file(parsed.mets.path.parent / name, path / name)
        self.notes = [*self.notes, *parsed.mets.relist(path)]  # last, so a package with a METS file is complete


class _Parsed:
    def __init__(self, path: Path, text: str, data: bytes, options: FormatOptions) -> None:
        self.mets = MetsFile(path, text, data)
        self.pages: dict[str, PageFile] = {}
        versions: dict[tuple[str | None, type], dict[str, PageFile]] = {}
        for name, element in self.mets.pages():
            if name not in self.pages and (page := _read_page(path.parent / name, options)):
                self.pages[name] = page
                use = next(filter(None, (outer.get("USE") for outer in (element, *element.iterancestors()))), None)
                versions.setdefault((use, type(page)), {})[element.get("ID") or name] = page
        by_id = {name: page for version in versions.values() for name, page in version.items()}
        self._areas: list[tuple[Element, PageFile]] = [
            (area, page) for area in descendants(self.mets.xml.root, "area") if (page := by_id.get(area.get("FILEID")))
        ]
        for area, page in self._areas:
            page.pin_ends_of(area)
        # ABBYY is usually what the other versions were made from, so it is not the main one.
        order = sorted(versions, key=lambda version: version[1] is AbbyyFile)
        self.layouts = [Layout(str(path), reading_order(self.mets.xml, versions[key], options)) for key in order]

    def follow_splits(self) -> None:
        """An area that ended at a word which was split now ends at its last piece."""
        for area, page in self._areas:
            piece = page.last_pieces.get(page.xml.by_id.get(area.get("END") or area.get("BEGIN")))
            if piece is not None:
                area.set("END", piece.get("ID") or piece.get("id"))
                self.mets.changed = True


def _read_page(path: Path, options: FormatOptions) -> PageFile | None:
    try:
        return read_page_file(path, options)
    except UnsupportedFormatError:
        return None  # metadata, which is copied
