"""A page file as a Source."""

from collections.abc import Callable, Sequence

from hybridocr.formats.layout.lines import Layout, page_notes
from hybridocr.formats.layout.page_file import PageFile
from hybridocr.formats.source import EditsPerDocument, Source
from hybridocr.text.document import Edit


class PageSource(Source):
    """An ALTO, PAGE, hOCR or ABBYY file on its own."""

    def __init__(self, name: str, parse: Callable[[], PageFile]) -> None:
        self.name = name
        self._parse = parse
        self._unedited: tuple[PageFile, Layout] | None = self._open()
        self.documents = [self._unedited[1].document]
        self.notes = page_notes(self._unedited[0])

    def _open(self) -> tuple[PageFile, Layout]:
        file = self._parse()
        return file, Layout(self.name, file.lines)

    def layouts(self) -> Sequence[Layout]:
        self._unedited = self._unedited or self._open()
        return [self._unedited[1]]

    def writable_edits(self, document: int, edits: Sequence[Edit]) -> tuple[Edit, ...]:
        return tuple(filter(self.layouts()[0].can_hold, edits))

    def render(self, edits: EditsPerDocument) -> bytes:
        (file, layout), self._unedited = self._unedited or self._open(), None
        layout.apply(edits[0])
        return file.render()
