"""Data sets: each value of one field is a Document. Only values that change are rewritten, so all else stays."""

import codecs
import re
from collections.abc import Sequence
from typing import NamedTuple, Protocol

from hybridocr.errors import HybridOCRError
from hybridocr.formats.source import EditsPerDocument, Source
from hybridocr.text.document import Document, Edit, apply_edits

_FORMULA = re.compile(r"""[\s"]*+[=+\-@＝＋－＠]""")


class Cell(NamedTuple):
    """A value, and where it stands in the file with any quotes."""

    start: int
    end: int
    value: str


class Table(Protocol):
    cells: list[Cell]
    is_spreadsheet: bool

    def quote(self, value: str, old: str) -> str:
        """A new value as it is written, in the manner of the old one."""


class Records(Source):
    def __init__(self, name: str, text: str, data: bytes, table: Table) -> None:
        self.name = name
        self.documents = [Document(cell.value) for cell in table.cells]
        self._text, self._data, self._table = text, data, table

    def writable_edits(self, document: int, edits: Sequence[Edit]) -> tuple[Edit, ...]:
        kept = list(edits)
        while self._makes_formula(self.documents[document].text, kept):
            del kept[0]
        return tuple(kept)

    def _makes_formula(self, value: str, edits: Sequence[Edit]) -> bool:
        """Whether a spreadsheet would run the new value. One that began in the same way is not our doing."""
        opening = _FORMULA.match(apply_edits(value, edits)) if self._table.is_spreadsheet else None
        return opening is not None and not value.startswith(opening[0])

    def render(self, edits: EditsPerDocument) -> bytes:
        if not any(edits):
            return self._data
        pieces: list[str] = []
        position = 0
        for (start, end, value), own in zip(self._table.cells, edits, strict=True):
            if self._makes_formula(value, own):
                raise HybridOCRError(
                    f"{self.name}: the edit of {own[0].before!r} would turn a cell into a formula. Leave that edit out."
                )
            if own:
                pieces += self._text[position:start], self._table.quote(apply_edits(value, own), self._text[start:end])
                position = end
        mark = codecs.BOM_UTF8 if self._data.startswith(codecs.BOM_UTF8) else b""
        return mark + ("".join(pieces) + self._text[position:]).encode(errors="backslashreplace")
