"""An ABBYY file on its own, read a page at a time. It takes 2 kB a word, and as a tree many times that."""

import gzip
import re
import zlib
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from dataclasses import replace
from itertools import accumulate
from pathlib import Path
from typing import IO
from xml.sax.saxutils import escape

from hybridocr.errors import HybridOCRError
from hybridocr.formats.encoding import MAX_BYTES, damaged_gzip
from hybridocr.formats.layout.abbyy import AbbyyFile
from hybridocr.formats.layout.lines import Layout, cannot_hold, page_notes
from hybridocr.formats.options import FormatOptions
from hybridocr.formats.output import output_stream
from hybridocr.formats.source import EditsPerDocument, Source
from hybridocr.formats.xml.file import NOT_IN_XML, XmlFile
from hybridocr.text.document import Document, Edit, Span

MAX_BOOK_BYTES = 8 * 2**30
_CHUNK = 2**20
_ROOT_TAG = re.compile(rb"""<document\s(?:"[^"]*+"|'[^']*+'|[^>"'])*+(?<!/)>""")
_PAGE_END, _ROOT_END = b"</page>", b"</document>"


class AbbyyBook(Source):
    """`open_stream` gives the file unpacked, from its start. It must be UTF-8. Unedited pages keep their bytes."""

    def __init__(self, name: str, open_stream: Callable[[], IO[bytes] | gzip.GzipFile], options: FormatOptions) -> None:
        self.name, self._open_stream, self._options = name, open_stream, options
        self._outline: Layout | None = None
        texts: list[str] = []
        protected: list[Span] = []
        unread: list[str] = []
        self._starts = [0]
        for page in self._pages():
            document, start = Layout(name, page.lines).document, self._starts[-1]
            protected += ((start + first, start + last) for first, last in document.protected)
            texts.append(document.text and document.text + "\n")
            self._starts.append(start + len(texts[-1]))
            unread = unread or page_notes(page)
        self.documents = [Document("".join(texts)[:-1], tuple(protected), fixed_layout=True)]
        self.notes = [] if any(texts) else unread

    def _pieces(self) -> Iterator[tuple[bytes, bytes, bytes]]:
        """The file, cut after each page. Each piece comes between what makes it a whole file."""
        opening, rest = b"", bytearray()
        for chunk in self._chunks():
            searched = max(len(rest) - len(_PAGE_END), 0)
            rest += chunk
            while (end := rest.find(_PAGE_END, searched)) >= 0:
                piece = bytes(rest[: end + len(_PAGE_END)])
                del rest[: len(piece)]
                yield opening, piece, _ROOT_END
                opening, searched = opening or piece[: _content_start(piece)], 0
            if len(rest) > MAX_BYTES:
                raise HybridOCRError(f"{self.name}: a page is over the limit of {MAX_BYTES // 2**20} MB. Split it.")
        yield opening, bytes(rest), b""

    def _chunks(self) -> Iterator[bytes]:
        try:
            with self._open_stream() as stream:
                while chunk := stream.read(_CHUNK):
                    if stream.tell() > MAX_BOOK_BYTES:
                        limit = MAX_BOOK_BYTES // 2**30
                        raise HybridOCRError(f"{self.name}: larger than the limit of {limit} GB. Split it by pages.")
                    yield chunk
        except (gzip.BadGzipFile, EOFError, zlib.error) as error:
            raise damaged_gzip(self.name, error) from None

    def _parse(self, number: int, data: bytes) -> AbbyyFile:
        return AbbyyFile(XmlFile(f"{self.name}, page {number + 1}", data.decode("utf-8-sig"), data), self._options)

    def _pages(self) -> Iterator[AbbyyFile]:
        for number, whole in enumerate(self._pieces()):
            page = self._parse(number, b"".join(whole))
            yield page
            page.close()

    def layouts(self) -> Sequence[Layout]:
        """Of an outline of the book, which has an element for each word where the file has one for each letter."""
        if not self._outline:
            text = f"<document>{''.join(part for page in self._pages() for part in _outline(page))}</document>"
            self._outline = Layout(self.name, AbbyyFile(XmlFile(self.name, text, b""), FormatOptions()).lines)
        return [self._outline]

    def _by_line(self, edit: Edit) -> list[Edit] | None:
        """A word that is broken at a page's end lies on two pages."""
        text, befores, afters = self.documents[0].text, edit.before.split("\n"), edit.after.split("\n")
        if len(befores) != len(afters) or NOT_IN_XML.search(edit.after):
            return None
        starts = accumulate((len(before) + 1 for before in befores), initial=edit.start)
        pieces = zip(starts, befores, afters, strict=False)
        changed = [Edit(at, at + len(old), old, new, edit.stage) for at, old, new in pieces if old != new]
        return changed if all(text[max(own.start - 1, 0) : own.start + 1].strip("\n") for own in changed) else None

    def writable_edits(self, document: int, edits: Sequence[Edit]) -> tuple[Edit, ...]:
        return tuple(edit for edit in edits if self._by_line(edit) is not None)

    def _edited(self, edits: Sequence[Edit]) -> Iterator[bytes]:
        by_page: dict[int, list[Edit]] = {}
        for edit in edits:
            if (pieces := self._by_line(edit)) is None:
                raise cannot_hold(self.name, edit)
            for own in pieces:
                number = bisect_right(self._starts, own.start) - 1
                start = self._starts[number]
                by_page.setdefault(number, []).append(replace(own, start=own.start - start, end=own.end - start))
        for number, (opening, piece, closing) in enumerate(self._pieces()):
            yield self._edited_page(number, opening, piece, closing, by_page[number]) if number in by_page else piece

    def _edited_page(self, number: int, opening: bytes, piece: bytes, closing: bytes, edits: list[Edit]) -> bytes:
        page = self._parse(number, opening + piece + closing)
        layout = Layout(self.name, page.lines)
        if layout.document.text != self.documents[0].text[self._starts[number] : self._starts[number + 1] - 1]:
            raise HybridOCRError(f"{self.name}: the file changed while it was corrected. Run the command again.")
        layout.apply(edits)
        new = page.render()
        page.close()
        head = b"" if opening else piece[: _content_start(piece)]
        return head + new[_content_start(new) : new.rindex(closing)]

    def render(self, edits: EditsPerDocument) -> bytes:
        return b"".join(self._edited(edits[0]))

    def write(self, path: Path, edits: EditsPerDocument) -> None:
        is_packed = path.suffix.lower() == ".gz"
        with (
            output_stream(path) as file,
            gzip.GzipFile("", "wb", 6, file, mtime=0) if is_packed else nullcontext(file) as stream,
        ):
            for piece in self._edited(edits[0]):
                stream.write(piece)


def _content_start(data: bytes) -> int:
    return match.end() if (match := _ROOT_TAG.search(data)) else 0


def _outline(file: AbbyyFile) -> Iterator[str]:
    def edges(node: object) -> str:
        box = file.box(node)
        return ' l="{}" t="{}" r="{}" b="{}"'.format(*box) if box else ""

    for page in file.xml.root.iterchildren("{*}page"):
        width, height = file.geometry(page).size or (0, 0)
        yield f'<page width="{width}" height="{height}"><par>'
        lines = [line for line in file.lines if line.page is page]
        for previous, line in zip([*lines[:1], *lines], lines, strict=False):
            words = (f"<charParams{edges(word.node)}>{escape(word.text)}</charParams>" for word in line.words)
            yield "" if line.block is previous.block else "</par><par>"
            yield f"<line{edges(line.node)}><formatting>{'<charParams/>'.join(words)}</formatting></line>"
        yield "</par></page>"
