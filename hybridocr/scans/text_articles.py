"""The articles of input that is text already."""

from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

from hybridocr.errors import HybridOCRError
from hybridocr.evaluation.quality.rating import block_spans
from hybridocr.formats.detect import is_mets
from hybridocr.formats.files import open_source
from hybridocr.formats.layout.lines import Layout
from hybridocr.formats.layout.page_file import Line
from hybridocr.formats.options import FormatOptions
from hybridocr.formats.packages.mets_file import MetsFile
from hybridocr.formats.packages.mets_order import Index, divisions_of, links_of, pointers_of
from hybridocr.formats.xml.file import descendants
from hybridocr.scans.package import read_pages
from hybridocr.text.document import Document

_ARTICLE_TYPES = ("article", "advert", "chapter")


def text_articles(path: Path, field: str | None) -> list[Document]:
    """A text file or a record is one article. METS names its own; a page of ALTO, PAGE or hOCR has one a block."""
    if is_mets(path):
        return [Document(Layout(str(path), lines).document.text) for lines in _mets_articles(MetsFile.read(path))]
    articles = []
    for document in open_source(path, field=field).main_documents:
        text = document.text
        articles += [Document(text[a:b]) for a, b in block_spans(text)] if document.fixed_layout else [document]
    return articles


def _mets_articles(mets: MetsFile) -> Iterator[list[Line]]:
    """The logical articles, then each block that is in none."""
    pages, failures = read_pages(mets, FormatOptions())
    if failures or not pages:
        raise HybridOCRError(f"{mets.path}: its pages are absent or damaged. Put them where its links say.")
    kind = type(next(iter(pages.values())))  # a package may hold the same pages as ALTO and as PAGE
    indexes = {name: Index.of(page) for name, page in pages.items() if type(page) is kind}
    links = links_of(mets.xml)
    taken: set[Line] = set()
    for structure in descendants(mets.xml.root, "structMap"):
        for division, _ in divisions_of(structure, FormatOptions(), skipped=False):
            if not division.get("TYPE", "").lower().startswith(_ARTICLE_TYPES):
                continue
            parts = [linked for part in descendants(division, "div") for linked in (part, *links.get(part, []))]
            areas = [area for area in pointers_of(*parts) if area.get("FILEID") in indexes and area.get("BEGIN")]
            found = (line for area in areas for line in indexes[area.get("FILEID")].lines(area))
            if lines := [line for line in dict.fromkeys(found) if line not in taken]:
                taken.update(lines)
                yield lines
    for index in indexes.values():
        left = (line for line in index.page.lines if line not in taken)
        yield from (list(lines) for _, lines in groupby(left, lambda line: line.block))
