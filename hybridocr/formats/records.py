"""Data sets: each value of one field is a Document. Only values that change are rewritten, so all else stays."""

import codecs
from typing import NamedTuple, Protocol

from hybridocr.formats.source import EditsPerDocument, Source
from hybridocr.text.document import Document, apply_edits


class Cell(NamedTuple):
    """A value, and where it stands in the file with any quotes."""

    start: int
    end: int
    value: str


class Table(Protocol):
    cells: list[Cell]

    def quote(self, value: str, old: str) -> str:
        """A new value as it is written, in the manner of the old one."""


class Records(Source):
    def __init__(self, name: str, text: str, data: bytes, table: Table) -> None:
        self.name = name
        self.documents = [Document(cell.value) for cell in table.cells]
        self._text, self._data, self._table = text, data, table

    def render(self, edits: EditsPerDocument) -> bytes:
        if not any(edits):
            return self._data
        pieces: list[str] = []
        position = 0
        for (start, end, value), own in zip(self._table.cells, edits, strict=True):
            if own:
                pieces += self._text[position:start], self._table.quote(apply_edits(value, own), self._text[start:end])
                position = end
        mark = codecs.BOM_UTF8 if self._data.startswith(codecs.BOM_UTF8) else b""
        return mark + ("".join(pieces) + self._text[position:]).encode(errors="backslashreplace")
