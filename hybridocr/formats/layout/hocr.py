"""hOCR, as XHTML or as HTML."""

import re
from collections.abc import Iterator, Sequence
from html.entities import html5

from lxml import etree

from hybridocr.errors import HybridOCRError
from hybridocr.formats.layout.columns import Box
from hybridocr.formats.layout.page_file import BoxedFile, Line, Word, is_skipped, one_line
from hybridocr.formats.layout.page_geometry import PageGeometry, page_size
from hybridocr.formats.xml.file import Element, XmlFile, append, descendants, local_name, new_element, remove
from hybridocr.formats.xml.flow import Flow, Slot, share_out
from hybridocr.text.document import Edit, apply_edits
from hybridocr.version import VERSION

_LINES = frozenset(["ocr_line", "ocrx_line", "ocr_header", "ocr_footer", "ocr_caption", "ocr_textfloat"])
_WORDS = frozenset(["ocrx_word", "ocr_word"])
_CHARACTERS = frozenset(["ocrx_cinfo", "ocr_cinfo", "ocr_glyph", "ocr_glyphs", "ocr_symbol"])
_TESSERACT_CHOICES = ("lstm_choices", "timestep", "symbol_", "choice_")
_BOX = re.compile(r"\bbbox((?:\s+-?\d{1,9}){4})")
_IMAGE = re.compile(r"""(?:^|;)\s*(?:image|file)\s+(?:"([^"]*)"|'([^']*)'|([^;]*))""")
_PER_CHARACTER = re.compile(r"[;,]?\s*\b(?:x_confs|x_bboxes|cuts)\s[^;]*")
_NAMED_CHARACTER = re.compile(r"&(?!(?:amp|lt|gt|quot|apos);)(\w+;)")
_NOT_TEXT = ("", "head", "script", "style", "del")
_INLINE = ("a", "b", "em", "font", "i", "ins", "small", "span", "strong", "sub", "sup", "u")
_VOID = ("area", "base", "br", "col", "hr", "img", "input", "link", "meta", "wbr")


class HtmlFile(XmlFile):
    _is_xml = True

    def _parse(self, text: str) -> Element:
        try:
            return super()._parse(_NAMED_CHARACTER.sub(_as_numbers, text))
        except HybridOCRError:
            self._is_xml = False
        parser = etree.HTMLParser(encoding="utf-8", no_network=True, default_doctype=False)
        root = etree.fromstring(text.encode(errors="replace"), parser)
        if any("depth" in error.message.lower() for error in parser.error_log):
            raise self.too_deep()
        # HTML forgives everything, but a file that was cut short must not pass for a whole one.
        if (
            root is None
            or parser.error_log.filter_from_fatals()
            or (self._declaration and "</html" not in text.lower())
        ):
            raise HybridOCRError(f"{self.name}: the HTML is damaged or cut short. Repair the file, or export it again.")
        return root

    def _markup(self) -> str:
        for meta in descendants(self.root, "meta"):
            if meta.get("charset"):
                meta.set("charset", "utf-8")
            elif "charset" in meta.get("content", "").lower():
                meta.set("content", re.sub(r"(?i)(charset\s*=\s*)(?!utf-8)[\w-]+", r"\1utf-8", meta.get("content")))
        if not self._is_xml:
            return etree.tostring(self.root.getroottree(), encoding="unicode", method="html")
        for element in self.root.iter(etree.Element):
            if element.text is None and local_name(element) not in _VOID:
                element.text = ""  # A browser takes <title/> for a title that never ends.
        return super()._markup()


def _as_numbers(match: re.Match[str]) -> str:
    """The DTD that defines &nbsp; and its like is never loaded."""
    return "".join(f"&#{ord(character)};" for character in html5.get(match[1], "")) or match[0]


class HocrFile(BoxedFile):
    def _read_lines(self) -> Iterator[Line]:
        lines: dict[Element, list[Word]] = {}
        for node in self.xml.root.iter(etree.Element):
            if _is_innermost(node, _WORDS):
                holder = next((outer for outer in node.iterancestors() if _classes(outer) & _LINES), node.getparent())
                lines.setdefault(holder, []).append(Word(_text(node), node))
            elif _classes(node) & _LINES and not any(_classes(inner) & (_LINES | _WORDS) for inner in _inside(node)):
                lines[node] = [Word(_text(node), node)]
        self._loose: dict[Line, list[Slot]] = {}
        found = [self._line(node, node.getparent(), words) for node, words in lines.items()]
        if self.options.as_first_released:
            return iter(found)
        by_node = {line.node: line for line in found}
        return self._with_loose_text(self.xml.root, by_node, is_ocr=False)

    def _line(self, node: Element, block: Element, words: list[Word]) -> Line:
        types = (name.partition("_")[2] for outer in (node, *node.iterancestors()) for name in _classes(outer))
        protected = is_skipped(types, self.options) or next(node.iter(etree.Entity), None) is not None
        return Line(self, node, block, [word for word in words if word.text], protected=protected)

    def _with_loose_text(self, node: Element, lines: dict[Element, Line], is_ocr: bool) -> Iterator[Line]:
        """The lines, and between them the text that stands in a page, an area or a paragraph. <br> ends its lines."""
        if node in lines:
            yield from (lines[inner] for inner in node.iter(etree.Element) if inner in lines)
            return
        is_ocr = is_ocr or any(name.startswith(("ocr_", "ocrx_")) for name in _classes(node))
        slots: list[Slot] = [(node, "text")]
        for child in [*node, None]:
            if child is not None and _is_inline(child, lines):
                slots += _slots(child)
            elif child is None or local_name(child) not in _NOT_TEXT:
                if is_ocr and (text := Flow(slots).text):
                    self._loose[line := self._line(node, node, [Word(text, node)])] = slots
                    yield line
                slots = []
                yield from () if child is None else self._with_loose_text(child, lines, is_ocr)
            slots.append((child, "tail"))

    def rewrite(self, line: Line, edits: Sequence[Edit]) -> None:
        if line in self._loose:
            Flow(self._loose[line]).rewrite(edits)
        elif line.words[0].node is line.node:
            self._set_text(line.node, apply_edits(line.text, edits))
        else:
            super().rewrite(line, edits)
            _drop_per_character(line.node)

    def _set_text(self, node: Element, text: str) -> None:
        """Markup inside the element, such as <em>, stays around its letters."""
        _drop_per_character(node)
        for inner in list(_inside(node)):
            if inner.get("id", "").startswith(_TESSERACT_CHOICES):
                remove(inner)
            elif _classes(inner) & _CHARACTERS:
                inner.tag = "stale"
        etree.strip_tags(node, "stale")
        slots = list(_slots(node))
        for slot, new in zip(slots, share_out([getattr(*slot) or "" for slot in slots], text), strict=True):
            setattr(*slot, new or None)

    def _add_after(self, node: Element, model: Element) -> Element:
        added = super()._add_after(node, model)
        node.tail = node.tail or " "
        return added

    def box(self, node: Element) -> Box | None:
        match = _BOX.search(node.get("title", ""))
        return Box(*map(int, match[1].split())) if match else None

    def geometry(self, page: Element) -> PageGeometry:
        image, box = _IMAGE.search(page.get("title", "")), self.box(page)
        return PageGeometry("".join(image.groups("")).strip() if image else "", page_size(*box[2:]) if box else None)

    def _set_box(self, node: Element, box: Box) -> None:
        node.set("title", _BOX.sub("bbox " + " ".join(str(round(edge)) for edge in box), node.get("title"), count=1))

    def _finish(self) -> None:
        for head in descendants(self.xml.root, "head"):
            append(head, new_element(head, "meta", name="post-correction", content=f"hybridocr {VERSION}"))


def _classes(node: Element) -> set[str]:
    return set(node.get("class", "").split())


def _inside(node: Element) -> Iterator[Element]:
    return node.iterdescendants(etree.Element)


def _is_innermost(node: Element, classes: frozenset[str]) -> bool:
    return bool(_classes(node) & classes) and not any(_classes(inner) & classes for inner in _inside(node))


def _is_inline(node: Element, lines: dict[Element, Line]) -> bool:
    return local_name(node) in _INLINE and all(
        local_name(inner) in _INLINE and inner not in lines for inner in node.iter(etree.Element)
    )


def _slots(node: Element) -> Iterator[Slot]:
    """The places that hold the element's text, without rejected readings."""
    yield node, "text"
    for child in node:
        if local_name(child) not in ("", "del") and not child.get("id", "").startswith(_TESSERACT_CHOICES):
            yield from _slots(child)
        yield child, "tail"


def _text(node: Element) -> str:
    texts = [getattr(*slot) or "" for slot in _slots(node)]
    # Inside a word, white space between elements is only indentation.
    return one_line("".join(filter(str.strip, texts) if _classes(node) & _WORDS else texts))


def _drop_per_character(node: Element) -> None:
    if title := node.get("title"):
        node.set("title", _PER_CHARACTER.sub("", title).lstrip("; "))
