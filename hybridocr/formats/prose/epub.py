"""EPUB 2 and 3. The pages of the spine are one document."""

from collections.abc import Iterator, Sequence

from hybridocr.errors import UnsupportedFormatError
from hybridocr.formats.archive import Archive
from hybridocr.formats.encoding import decode, encode_like
from hybridocr.formats.options import FormatOptions
from hybridocr.formats.prose.html import read_html
from hybridocr.formats.prose.running_text import RunningText
from hybridocr.formats.prose.runs import Run, escape_html, rewritten
from hybridocr.formats.source import EditsPerDocument, Source
from hybridocr.formats.xml.file import Element, descendants
from hybridocr.formats.xml.flow import Splice
from hybridocr.text.document import Edit

CONTAINER = "META-INF/container.xml"
_ENCRYPTION = "META-INF/encryption.xml"
_PAGES = ("application/xhtml+xml", "text/html")


class Epub(Source):
    archive_suffixes = (".epub",)

    def __init__(self, archive: Archive, options: FormatOptions) -> None:
        self.name, self._archive = archive.name, archive
        archive.require_safe()
        links = (root.get("full-path", "") for root in descendants(archive.xml(CONTAINER).root, "rootfile"))
        package_part = archive.linked("", next(links, ""))
        package = archive.xml(package_part).root
        parts = list(dict.fromkeys(archive.linked(package_part, link) for link in _spine(package)))
        if not parts:
            raise UnsupportedFormatError(f"{self.name}: this EPUB lists no pages of text. Export it again.")
        if not _encrypted(archive).isdisjoint(parts):  # Fonts often are, in any book.
            raise UnsupportedFormatError(f"{self.name}: this EPUB is encrypted (DRM). Give a copy that is not.")
        lang = next((node.text or "" for node in descendants(package, "language")), "")
        self._prose = RunningText()
        self._prose.declared_language = lang
        self._texts = {part: decode(archive.read(part), f"{self.name}: {part}", options.encoding) for part in parts}
        self._encoding = options.encoding
        self._part_of: dict[Run, str] = {}
        for part, text in self._texts.items():
            self._part_of |= dict.fromkeys(read_html(self._prose, text, options, is_xml=True, lang=lang), part)
        self.documents, self.notes = [self._prose.document()], self._prose.notes(self.name)

    def writable_edits(self, document: int, edits: Sequence[Edit]) -> tuple[Edit, ...]:
        return self._prose.writable(edits)

    def render(self, edits: EditsPerDocument) -> bytes:
        by_part: dict[str, list[list[Splice]]] = {}
        for (run, _), splices in self._prose.splices_by_slot(self.name, edits[0]).items():
            by_part.setdefault(self._part_of[run], []).append(splices)
        return self._archive.replacing({part: self._page(part, by_run) for part, by_run in by_part.items()})

    def _page(self, part: str, by_run: list[list[Splice]]) -> bytes:
        old = self._texts[part]
        return encode_like(rewritten(old, by_run, escape_html), old, self._archive.read(part), self._encoding)


def _spine(package: Element) -> Iterator[str]:
    items = {item.get("id"): item for item in descendants(package, "item")}
    for reference in descendants(package, "itemref"):
        item = items.get(reference.get("idref"))
        if item is not None and item.get("media-type") in _PAGES:
            yield item.get("href", "")


def _encrypted(archive: Archive) -> set[str]:
    references = descendants(archive.xml(_ENCRYPTION).root, "CipherReference") if _ENCRYPTION in archive.parts else ()
    return {archive.linked("", reference.get("URI", "")) for reference in references}
