"""The text layer of a PDF, which is written as plain text."""

import math
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from itertools import groupby, pairwise
from statistics import median
from typing import Any, NamedTuple

import pypdfium2
from pypdfium2 import raw

from hybridocr.errors import HybridOCRError, UnsupportedFormatError
from hybridocr.formats.layout.columns import HYPHENS, Box, can_continue, union
from hybridocr.formats.options import FormatOptions
from hybridocr.formats.prose.pdf_order import Line, Word, in_reading_order, text_of
from hybridocr.formats.source import PlainText
from hybridocr.text.document import Document, Span

_PDFIUM = threading.Lock()  # It is not safe for threads.
_BLANK_LINE = 1.6  # times the usual distance between lines
_FEWEST_TURNED = 8  # letters; fewer are a sign within a line
_RUN_OCR = "Run OCR first: ocrmypdf --plugin hybridocr.ocrmypdf IN.pdf OUT.pdf"


class _Line(NamedTuple):
    text: str
    box: Box


class Pdf(PlainText):
    """Lines are in the file's order, the OCR engine's, unless that is plainly wrong. A form feed parts pages."""

    def __init__(self, name: str, data: bytes, options: FormatOptions) -> None:
        pages = _read_pages(name, data, as_stored=options.as_first_released)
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


def _read_pages(name: str, data: bytes, as_stored: bool) -> list[list[_Line]]:
    try:
        with _PDFIUM, closing(pypdfium2.PdfDocument(data)) as pdf:
            return [_read_page(pdf[number], as_stored) for number in range(len(pdf))]
    except pypdfium2.PdfiumError as error:
        if "password" in str(error).lower():
            raise UnsupportedFormatError(
                f"{name}: this PDF has a password. Save a copy without: qpdf --password=… --decrypt IN.pdf OUT.pdf"
            ) from None
        raise HybridOCRError(f"{name}: this PDF is damaged or cut short. Copy or export it again.") from None


def _read_page(page: Any, as_stored: bool) -> list[_Line]:
    with closing(page):
        lines = _words_by_line(page)
        if as_stored:
            return [_joined([word for word, _ in line]) for line in lines]
        letters = Counter(turns for line in lines for word, turns in line for _ in word.text)
        # PDFium orders words as if they ran from left to right, so each direction is read with the page turned to it.
        found = letters.most_common()
        directions = [turns for turns, count in found if count >= _FEWEST_TURNED or turns == found[0][0]]
        read: list[_Line] = []
        turned = 0
        for direction in directions:
            if direction != turned or page.get_rotation():
                _turn_back(page, direction - turned)
                lines, turned = _words_by_line(page), direction
            wanted = {direction} | (set(range(4)) - set(directions) if direction == directions[0] else set())
            own = ([word for word, turns in line if (turns + turned) % 4 in wanted] for line in lines)
            read += map(_joined, in_reading_order(list(filter(None, own))))
        return read


def _joined(line: Line) -> _Line:
    box = union([line[0].box, line[-1].box])
    assert box
    return _Line(text_of(line), box)


def _turn_back(page: Any, turns: int) -> None:
    """Only in memory. The page's lower left corner comes to lie at the origin."""
    cosine, sine = round(math.cos(turns * math.pi / 2)), round(math.sin(turns * math.pi / 2))
    matrix = pypdfium2.PdfMatrix(cosine, -sine, sine, cosine)
    left, bottom, right, top = matrix.on_rect(*page.get_bbox())
    for number in range(raw.FPDFPage_CountObjects(page.raw)):
        raw.FPDFPageObj_Transform(raw.FPDFPage_GetObject(page.raw, number), *matrix.translate(-left, -bottom).get())
    page.set_mediabox(0, 0, right - left, top - bottom)
    page.set_cropbox(0, 0, right - left, top - bottom)
    page.set_rotation(0)


def _words_by_line(page: Any) -> list[list[tuple[Word, int]]]:
    """Each word with the number of quarter turns, anticlockwise, from upright to its direction."""
    with closing(page.get_textpage()) as layer:
        lines = []
        for characters in _characters_by_line(layer):
            words = (list(run) for is_space, run in groupby(characters, lambda own: own[1] == " ") if not is_space)
            if any(not character.isspace() for _, character in characters):
                lines.append([(_word(layer, word), _turns(layer, word[0][0])) for word in words])
        return lines


def _word(layer: Any, characters: list[tuple[int, str]]) -> Word:
    corners = (layer.get_charbox(index, loose=True) for index, _ in (characters[0], characters[-1]))
    box = union(Box(left, -top, right, -bottom) for left, bottom, right, top in corners)
    assert box
    units = "".join(character for _, character in characters).encode("utf-16", "surrogatepass")
    return Word(units.decode("utf-16", "replace"), box)


def _turns(layer: Any, index: int) -> int:
    matrix = raw.FS_MATRIX()
    raw.FPDFText_GetMatrix(layer.raw, index, matrix)
    is_mirrored = raw.FPDFText_GetFontSize(layer.raw, index) < 0
    angle = math.atan2(matrix.b, matrix.a)
    return (round(angle / (math.pi / 2)) + 2 * is_mirrored) % 4 if math.isfinite(angle) else 0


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
