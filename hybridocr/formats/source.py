"""What every format gives: Documents to correct, and a way to write their edits back."""

import codecs
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from hybridocr.formats.output import write_file
from hybridocr.text.document import Document, Edit, apply_edits

if TYPE_CHECKING:
    from hybridocr.formats.layout.lines import Layout
    from hybridocr.formats.packages.mets_file import MetsFile

EditsPerDocument = Sequence[Sequence[Edit]]


class Part(NamedTuple):
    """The lines behind a document, from an offset in its text on."""

    document: int
    offset: int
    layout: "Layout"
    mets: "MetsFile | None"


class Source(ABC):
    """An opened file. Edits come as one sorted, non-overlapping sequence for each of its `documents`."""

    name: str
    documents: list[Document]
    notes: Sequence[str] = ()  # faults that the user should hear of
    is_package = False
    archive_suffixes: tuple[str, ...] = ()  # of a format that is written as a ZIP archive

    @abstractmethod
    def render(self, edits: EditsPerDocument) -> bytes:
        """The file with the edits applied."""

    def writable_edits(self, document: int, edits: Sequence[Edit]) -> tuple[Edit, ...]:
        """Those edits to a document that the format can hold. `render` refuses any other."""
        return tuple(edits)

    def write(self, path: Path, edits: EditsPerDocument) -> None:
        """Save the edited file, gzipped if the name says so. For a METS package, `path` is a folder."""
        write_file(path, self.render(edits))

    def layouts(self) -> Sequence["Layout"]:
        """The unedited lines behind each document, in a format that has pages."""
        return ()

    def mets(self) -> "MetsFile | None":
        return None

    def parts(self) -> Iterator[Part]:
        return (Part(at, 0, layout, self.mets()) for at, layout in enumerate(self.layouts()[: len(self.documents)]))

    @property
    def main_documents(self) -> list[Document]:
        """The documents that make up the text, without any second version of the same pages."""
        return self.documents

    @property
    def text(self) -> str:
        return join_texts([document.text for document in self.main_documents])


class PlainText(Source):
    def __init__(self, name: str, text: str, data: bytes) -> None:
        self.name = name
        self.documents = [Document(text)]
        self._mark = codecs.BOM_UTF8 if data.startswith(codecs.BOM_UTF8) else b""

    def render(self, edits: EditsPerDocument) -> bytes:
        return self._mark + apply_edits(self.documents[0].text, edits[0]).encode(errors="replace")


class AsText(Source):
    """Another source, written as plain text. Its lines may then be joined like those of any text."""

    def __init__(self, source: Source) -> None:
        self.name = source.name
        self.notes = source.notes
        self.documents = [replace(document, fixed_layout=False) for document in source.main_documents]
        self._source = source

    def layouts(self) -> Sequence["Layout"]:
        return self._source.layouts()

    def mets(self) -> "MetsFile | None":
        return self._source.mets()

    def render(self, edits: EditsPerDocument) -> bytes:
        texts = [apply_edits(document.text, own) for document, own in zip(self.documents, edits, strict=True)]
        return join_texts(texts).encode(errors="replace")


def join_texts(texts: Sequence[str]) -> str:
    return texts[0] if len(texts) == 1 else "\n".join(text.removesuffix("\n") + "\n" for text in texts)
