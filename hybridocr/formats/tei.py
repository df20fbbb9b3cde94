"""TEI, read as clean text or ground truth."""

import re
from collections.abc import Iterator
from typing import NoReturn

from hybridocr.formats.page_file import one_line
from hybridocr.formats.source import EditsPerDocument, Source, UnsupportedFormatError
from hybridocr.formats.xml_file import Element, XmlFile, local_name
from hybridocr.text.document import Document

_BLOCKS = frozenset(["p", "head", "lg", "sp", "ab", "div", "list", "table", "trailer", "opener", "closer", "titlePart"])
_LINES = frozenset(["l", "item", "row", "speaker", "label", "dateline", "salute", "signed", "byline", "castItem"])
_BREAKS = frozenset(["lb", "pb", "cb"])
_NOT_THE_TEXT = frozenset(["", "teiHeader", "facsimile", "standOff", "note", "fw", "figDesc", "gap", "del", "rdg"])
# Of a <choice>, the reading that was printed.
_EDITORIAL = frozenset(["corr", "reg", "expan"])


class Tei(Source):
    def __init__(self, xml: XmlFile) -> None:
        self.name = xml.name
        text = re.sub(r"\s*\0\s*", "", "".join(_pieces(xml.root)))
        blocks = ("\n".join(filter(None, map(one_line, block.split("\n")))) for block in text.split("\f"))
        self.documents = [Document("\n".join(block + "\n" for block in blocks if block))]

    def render(self, edits: EditsPerDocument) -> bytes:
        self.check_writable()

    def check_writable(self) -> NoReturn:
        raise UnsupportedFormatError(f"{self.name}: TEI is read, but not written. Add --to text.")


def _pieces(element: Element) -> Iterator[str]:
    """The text, with characters that XML cannot hold as marks: \\f ends a block and \\0 joins a broken word."""
    name = local_name(element)
    if name in _NOT_THE_TEXT or (name in _EDITORIAL and local_name(element.getparent()) == "choice"):
        return
    edge = "\f" if name in _BLOCKS else "\n" if name in _LINES else " " if name == "cell" else ""
    if name in _BREAKS:
        yield "\0" if element.get("break") == "no" else "\n" if name == "lb" else ""
    yield edge + _flow(element.text, name)
    for child in element:
        yield from _pieces(child)
        yield _flow(child.tail, name)
    yield edge


def _flow(text: str | None, parent: str) -> str:
    return "" if parent == "choice" else (text or "").replace("\n", " ")
