"""TEI. Its running text is one document, and only the characters that change are rewritten."""

from collections.abc import Sequence

from lxml import etree

from hybridocr.formats.layout.columns import HYPHENS
from hybridocr.formats.layout.lines import cannot_hold, unread_notes
from hybridocr.formats.layout.page_file import is_skipped
from hybridocr.formats.options import FormatOptions
from hybridocr.formats.source import EditsPerDocument, Source
from hybridocr.formats.xml.file import Element, XmlFile, descendants, local_name
from hybridocr.formats.xml.flow import Flow, Slot, Splice
from hybridocr.formats.xml.splicing import spliced
from hybridocr.text.document import Document, Edit, Span

_BLOCKS = frozenset(["p", "head", "lg", "sp", "ab", "div", "list", "table", "trailer", "opener", "closer", "titlePart"])
_LINES = frozenset(["l", "item", "row", "speaker", "label", "dateline", "salute", "signed", "byline", "castItem"])
_BREAKS = frozenset(["lb", "pb", "cb"])
_NOT_THE_TEXT = frozenset(["", "teiHeader", "facsimile", "standOff", "note", "fw", "figDesc", "gap", "del", "rdg"])
_EDITORIAL = frozenset(["corr", "reg", "expan"])
# An editor has looked at these, or they are not in the language of the text.
_LEFT_ALONE = _EDITORIAL | {"choice", "sic", "orig", "foreign", "abbr", "supplied", "formula", "code", "egXML", "g"}
# What these stand for is not in the text that we read.
_STANDS_FOR_LETTERS = frozenset(["gap", "g", "space"])
_OURS = "ocr"  # the type of a <corr> that mends the OCR, not the print


class Tei(Source):
    def __init__(self, xml: XmlFile, options: FormatOptions) -> None:
        self.name = xml.name
        self._xml, self._options = xml, options
        self._flow = Flow()
        self._protected: list[Span] = []
        self._joints: set[int] = set()  # where a word goes on after <lb break="no"/>
        self._read(xml.root, is_protected=False)
        text = self._flow.text + "\n" if self._flow.length else ""
        spans = sorted((start, end) for start, end in self._protected if end <= self._flow.length)
        self.documents = [Document(text, tuple(spans), fixed_layout=True)]
        self.notes = [] if text else unread_notes(self.name, descendants(xml.root, "text"))

    def _read(self, element: Element, is_protected: bool) -> None:
        name, flow = local_name(element), self._flow
        if name in _STANDS_FOR_LETTERS or element.tag is etree.Entity:
            # Part of a word would be "corrected" into a whole one.
            self._protected += [(flow.length - 1, flow.length)] if flow.is_in_word else []
            if (element.tail or " ")[0].strip():
                self._protected.append((flow.length, flow.length + (1 if flow.is_in_word else 3)))
        if name in _NOT_THE_TEXT or _is_other_reading(element):
            return
        is_protected = is_protected or name in _LEFT_ALONE or is_skipped([name, element.get("type")], self._options)
        edge = "\n\n" if name in _BLOCKS else "\n" if name in _LINES else " " if name == "cell" else ""
        if name in _BREAKS and element.get("break") == "no":
            self._break_word()
        elif edge or name == "lb":
            flow.part(edge or "\n")
        self._add((element, "text"), name, is_protected)
        for child in element:
            self._read(child, is_protected)
            self._add((child, "tail"), name, is_protected)
        if edge:
            flow.part(edge)

    def _break_word(self) -> None:
        if self._options.to == "same" and self._flow.last_character in HYPHENS:
            self._flow.part("\n")  # The hyphen has to stay, so the corrector must see why it is there.
        else:
            self._flow.join()
            self._joints.add(self._flow.length)

    def _add(self, slot: Slot, parent: str, is_protected: bool) -> None:
        if parent != "choice" and (start := self._flow.add(slot)) is not None and is_protected:
            self._protected.append((start, self._flow.length))

    def _splices(self, edit: Edit) -> list[Splice] | None:
        splices = self._flow.splices(edit)
        # White space beside <lb break="no"/> does not count, so no word can be parted there.
        if splices and not self._joints.isdisjoint(range(edit.start, edit.end + 1)):
            for slot, start, end, text in splices:
                old = getattr(*slot)
                opens = text[:1].isspace() and not old[start : start + 1].isspace() and not old[:start].strip()
                closes = text[-1:].isspace() and not old[end - 1 : end].isspace() and not old[end:].strip()
                if opens or closes:
                    return None
        return splices

    def writable_edits(self, document: int, edits: Sequence[Edit]) -> tuple[Edit, ...]:
        return tuple(edit for edit in edits if self._splices(edit) is not None)

    def render(self, edits: EditsPerDocument) -> bytes:
        splices: list[Splice] = []
        for edit in edits[0]:
            if (own := self._splices(edit)) is None:
                raise cannot_hold(self.name, edit)
            splices += own
        return spliced(self._xml, splices, _as_choice if self._options.keep_original else lambda _slot, _old, new: new)


def _is_other_reading(element: Element) -> bool:
    """Of a <choice>, we take what was printed. That is the <sic>, unless it holds a misread."""
    parent = element.getparent()
    if parent is None or local_name(parent) != "choice":
        return False
    ours = [child for child in parent if local_name(child) == "corr" and child.get("type") == _OURS]
    return element not in ours if ours else local_name(element) in _EDITORIAL


def _as_choice(slot: Slot, old: str, new: str) -> str:
    parent = slot[0] if slot[1] == "text" else slot[0].getparent()
    choice, sic, corr = (f"{parent.prefix}:{name}" if parent.prefix else name for name in ("choice", "sic", "corr"))
    return f'<{choice}><{sic}>{old}</{sic}><{corr} type="{_OURS}">{new}</{corr}></{choice}>'
