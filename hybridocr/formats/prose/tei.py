"""TEI. Its running text is one document, and only the characters that change are rewritten."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from lxml import etree

from hybridocr.formats.layout.columns import HYPHENS
from hybridocr.formats.layout.lines import cannot_hold, unread_notes
from hybridocr.formats.layout.page_file import is_skipped
from hybridocr.formats.options import FormatOptions
from hybridocr.formats.prose.running_text import RunningText
from hybridocr.formats.source import EditsPerDocument, Source
from hybridocr.formats.xml.entities import Entities
from hybridocr.formats.xml.file import Element, XmlFile, descendants, local_name
from hybridocr.formats.xml.flow import Slot, Splice
from hybridocr.formats.xml.splicing import spliced
from hybridocr.text.document import Edit

_BLOCKS = frozenset(["p", "head", "lg", "sp", "ab", "div", "list", "table", "trailer", "opener", "closer", "titlePart"])
_LINES = frozenset(["l", "item", "row", "speaker", "label", "dateline", "salute", "signed", "byline", "castItem"])
_BREAKS = frozenset(["lb", "pb", "cb"])
# No word runs into or out of these, though no white space need stand there.
_WHOLE_WORDS = frozenset(
    ["w", "s", "stage", "bibl", "cit", "addrLine", "role", "roleDesc", "docAuthor", "docDate", "docImprint", "text"]
)
_NOT_THE_TEXT = frozenset(["", "teiHeader", "facsimile", "standOff", "note", "fw", "figDesc", "gap", "del", "rdg"])
_EDITORIAL = frozenset(["corr", "reg", "expan"])
# An editor has looked at these, or they are not in the language of the text.
_LEFT_ALONE = _EDITORIAL | frozenset(
    ["choice", "sic", "orig", "unclear", "foreign", "abbr", "supplied", "formula", "code", "egXML", "g"]
)
# What these stand for is not in the text that we read.
_STANDS_FOR_LETTERS = frozenset(["gap", "g", "space"])
# The schema gives these text, but no <choice>.
_WITHOUT_CHOICE = frozenset(
    "c m ex am idno ident att gi tag val locus series geo postCode postBox height width depth dim "  # noqa: SIM905
    "msName collection institution repository binaryObject".split()
)
_OURS = "ocr"  # the type of a <corr> that mends the OCR, not the print
_LANG = "{http://www.w3.org/XML/1998/namespace}lang"


class Tei(Source):
    """A corpus has a document for each of its texts."""

    def __init__(self, xml: XmlFile, options: FormatOptions) -> None:
        self.name = xml.name
        self._xml, self._options = xml, options
        roots, entities = [xml.root] if options.as_first_released else list(_texts(xml.root)), Entities(xml.root)
        self._texts = [_Text(root, entities, options) for root in roots or [xml.root]]
        languages = [text.prose.language or None for text in self._texts]
        is_mixed = len(set(languages) - {None}) > 1
        self.documents = [
            replace(text.prose.document(), lang=lang if is_mixed else None)
            for text, lang in zip(self._texts, languages, strict=True)
        ]
        self.notes = [note for text in self._texts for note in text.prose.notes(self.name)]
        if not any(document.text for document in self.documents):
            self.notes = unread_notes(self.name, descendants(xml.root, "text"))

    def writable_edits(self, document: int, edits: Sequence[Edit]) -> tuple[Edit, ...]:
        return tuple(edit for edit in edits if self._texts[document].splices(edit) is not None)

    def render(self, edits: EditsPerDocument) -> bytes:
        splices: list[Splice] = []
        for text, own_edits in zip(self._texts, edits, strict=True):
            for edit in own_edits:
                if (own := text.splices(edit)) is None:
                    raise cannot_hold(self.name, edit)
                splices += own
        return spliced(self._xml, splices, _as_choice if self._options.keep_original else lambda _slot, _old, new: new)


class _Text:
    def __init__(self, root: Element, entities: Entities, options: FormatOptions) -> None:
        self.prose, self._entities, self._options = RunningText(), entities, options
        self._is_older = options.as_first_released
        self._joints: set[int] = set()  # where a word goes on after <lb break="no"/>
        self._joined_at = -1  # where a token said that the next one touches it
        inherited = (outer.get(_LANG) for outer in root.iterancestors())
        self._read(root, is_protected=False, lang=next(filter(None, inherited), ""))

    def _read(self, element: Element, is_protected: bool, lang: str) -> None:
        name, prose = local_name(element), self.prose
        if element.tag is etree.Entity and not self._is_older:
            text = self._entities.text(element.name)
            prose.add_fixed(element.text if text is None else text, is_protected=is_protected or not text, lang=lang)
            if text == "":
                prose.hole()
        elif name in _STANDS_FOR_LETTERS:
            prose.hole()
        if name in _NOT_THE_TEXT or self._is_other_reading(element):
            return
        lang = element.get(_LANG, element.get("lang", lang))  # The second is TEI P4's.
        if name in ("text", "body"):
            prose.declared_language = lang
        is_protected = is_protected or name in _LEFT_ALONE or is_skipped([name, element.get("type")], self._options)
        gap = "\n\n" if name in _BLOCKS else "\n" if name in _LINES else " " if name == "cell" else ""
        if name in _BREAKS and element.get("break") == "no":
            self._break_word()
        elif gap or name == "lb":
            prose.part(gap or "\n")
        elif name in _BREAKS and not self._is_older:
            self._break_page(is_sure=element.get("break") == "yes")
        self._edge(element, name, ("left", "both"), ("M", "F"))
        self._add((element, "text"), name, is_protected, lang)
        for child in element:
            self._read(child, is_protected, lang)
            self._add((child, "tail"), name, is_protected, lang)
        self._edge(element, name, ("right", "both"), ("I", "M"))
        if gap:
            prose.part(gap)

    def _edge(self, element: Element, name: str, joins: tuple[str, ...], parts: tuple[str, ...]) -> None:
        if element.get("join") in joins or (name == "w" and element.get("part") in parts):
            self._joined_at = self.prose.flow.length
            self.prose.edge("")
        elif name in _WHOLE_WORDS and not self._is_older:
            is_in_token = next(element.iterancestors("{*}w"), None) is not None
            if not is_in_token and self._joined_at != self.prose.flow.length:
                self.prose.edge()

    def _break_word(self) -> None:
        flow = self.prose.flow
        if self._options.to == "same" and flow.last_character in HYPHENS:
            flow.part("\n")  # The hyphen has to stay, so the corrector must see why it is there.
        else:
            flow.join()
            self._joints.add(flow.length)

    def _break_page(self, is_sure: bool) -> None:
        if self.prose.flow.is_in_word and self.prose.flow.last_character in HYPHENS:
            self.prose.part("\n")
        else:
            self.prose.edge("\n", may_cut_a_word=not is_sure)

    def _add(self, slot: Slot, parent: str, is_protected: bool, lang: str) -> None:
        if parent != "choice":
            self.prose.add(slot, is_protected=is_protected, lang=lang)

    def _is_other_reading(self, element: Element) -> bool:
        """Of a <choice>, we take what was printed. That is the <sic>, unless it holds a misread."""
        parent = element.getparent()
        if parent is None or local_name(parent) != "choice":
            return False
        readings = list(parent.iterchildren(etree.Element))
        ours = [child for child in readings if local_name(child) == "corr" and child.get("type") == _OURS]
        printed = ours or [child for child in readings if local_name(child) not in _EDITORIAL]
        return element not in (printed if self._is_older else (printed or readings)[:1])

    def splices(self, edit: Edit) -> list[Splice] | None:
        splices = self.prose.splices(edit)
        if self._options.keep_original and any(local_name(_holder(s.slot)) in _WITHOUT_CHOICE for s in splices or ()):
            return None
        # White space beside <lb break="no"/> does not count, so no word can be parted there.
        if splices and not self._joints.isdisjoint(range(edit.start, edit.end + 1)):
            for slot, start, end, text in splices:
                old = getattr(*slot)
                opens = text[:1].isspace() and not old[start : start + 1].isspace() and not old[:start].strip()
                closes = text[-1:].isspace() and not old[end - 1 : end].isspace() and not old[end:].strip()
                if opens or closes:
                    return None
        return splices


def _texts(element: Element) -> Iterator[Element]:
    if local_name(element) != "teiCorpus":
        yield element
        return
    for child in element:
        if local_name(child) not in _NOT_THE_TEXT:
            yield from _texts(child)


def _holder(slot: Slot) -> Element:
    return slot[0] if slot[1] == "text" else slot[0].getparent()


def _as_choice(slot: Slot, old: str, new: str) -> str:
    prefix = _holder(slot).prefix
    choice, sic, corr = (f"{prefix}:{name}" if prefix else name for name in ("choice", "sic", "corr"))
    return f'<{choice}><{sic}>{old}</{sic}><{corr} type="{_OURS}">{new}</{corr}></{choice}>'
