"""The text layer of a PDF, which is written as plain text."""

import threading
from collections.abc import Iterator
from contextlib import closing
from itertools import pairwise
from statistics import median
from typing import Any, NamedTuple

import pypdfium2
from pypdfium2 import raw

from hybridocr.errors import HybridOCRError, UnsupportedFormatError
from hybridocr.formats.layout.columns import HYPHENS, Box, can_continue, union
from hybridocr.formats.source import PlainText
from hybridocr.text.document import Document, Span

_PDFIUM = threading.Lock()  # It is not safe for threads.
_BLANK_LINE = 1.6  # times the usual distance between lines
_RUN_OCR = "Run OCR first: ocrmypdf --plugin hybridocr.ocrmypdf IN.pdf OUT.pdf"


class _Line(NamedTuple):
    text: str
    box: Box


class Pdf(PlainText):
    """Lines are in the order of the file, which is the reading order of the OCR engine. A form feed parts pages."""

    def __init__(self, name: str, data: bytes) -> None:
        pages = _read_pages(name, data)
        if not any(pages):
            raise UnsupportedFormatError(f"{name}: this PDF has no text layer. {_RUN_OCR}")
        texts, position = [], 0
        protected: list[Span] = []
        for lines in pages:
            text, halves = _page_text(lines)
            protected += ((position + start, position + end) for start, end in halves)
            texts.append(text)
            position += len(text) + 1
        self.name, self._mark = name, b""
        self.documents = [Document("\f".join(texts), tuple(protected))]
        if empty := [number for number, lines in enumerate(pages, 1) if not lines]:
            self.notes = [f"{name}: no text on {len(empty)} of {len(pages)} pages, first on page {empty[0]}."]


def _read_pages(name: str, data: bytes) -> list[list[_Line]]:
    try:
        with _PDFIUM, closing(pypdfium2.PdfDocument(data)) as pdf:
            return [_read_page(pdf[number]) for number in range(len(pdf))]
    except pypdfium2.PdfiumError as error:
        if "password" in str(error).lower():
            raise UnsupportedFormatError(
                f"{name}: this PDF has a password. Save a copy without: qpdf --password=… --decrypt IN.pdf OUT.pdf"
            ) from None
        raise HybridOCRError(f"{name}: this PDF is damaged or cut short. Copy or export it again.") from None


def _read_page(page: Any) -> list[_Line]:
    with closing(page), closing(page.get_textpage()) as layer:
        lines = []
        for characters in _characters_by_line(layer):
            if inked := [index for index, character in characters if not character.isspace()]:
                corners = (layer.get_charbox(index, loose=True) for index in (inked[0], inked[-1]))
                box = union(Box(left, -top, right, -bottom) for left, bottom, right, top in corners)
                assert box
                units = "".join(character for _, character in characters).encode("utf-16", "surrogatepass")
                lines.append(_Line(" ".join(filter(None, units.decode("utf-16", "replace").split(" "))), box))
        return lines


def _characters_by_line(layer: Any) -> Iterator[list[tuple[int, str]]]:
    line: list[tuple[int, str]] = []
    for index in range(layer.count_chars()):
        code = raw.FPDFText_GetUnicode(layer.raw, index)
        # PDFium puts a code of its own for a hyphen and the line break after it.
        is_hyphen = code in (2, 0xFFFE) and raw.FPDFText_IsHyphen(layer.raw, index) == 1
        character = "-" if is_hyphen else chr(code) if code <= 0x10FFFF and code != 0xC else "\ufffd"
        if character not in "\r\n":
            line.append((index, character))
        if is_hyphen or character == "\n":
            yield line
            line = []
    yield line


def _page_text(lines: list[_Line]) -> tuple[str, list[Span]]:
    """Also the halves of words that the next line cannot continue."""
    steps = [below.box.bottom - above.box.bottom for above, below in pairwise(lines)]
    is_upright = 2 * sum(line.box.width > line.box.bottom - line.box.top for line in lines) > len(lines)
    usual = median([step for step in steps if step > 0] or [0])
    text, halves = "", []
    for number, line in enumerate(lines):
        text += line.text
        is_followed = is_upright and number < len(steps)
        is_broken = is_followed and line.text.endswith(HYPHENS)
        if is_broken and not can_continue(line.box, lines[number + 1].box, (other.box for other in lines)):
            halves.append((len(text) - len(line.text.rpartition(" ")[2]), len(text)))
        text += "\n\n" if is_followed and steps[number] > _BLANK_LINE * usual else "\n"
    return text, halves
