"""PAGE XML, 2013 to 2019. A line's text is rewritten at every level that has it."""

import math
import re
from collections.abc import Iterator, Sequence

from rapidfuzz.distance import Levenshtein

from hybridocr.formats.layout.columns import Box
from hybridocr.formats.layout.page_file import BoxedFile, Line, Word, is_skipped, one_line
from hybridocr.formats.layout.page_geometry import PageGeometry, page_size
from hybridocr.formats.xml.file import Element, append, children, descendants, local_name, new_element, remove
from hybridocr.text.document import Edit, apply_edits
from hybridocr.version import VERSION

_POINT = re.compile(r"(-?\d{1,9})(?:\.\d*)?,(-?\d{1,9})")
_STRUCTURE_TYPE = re.compile(r"structure\s*\{[^}]*?type:\s*([^;}]+)")  # as Transkribus writes it
_TAG_PLACE = re.compile(r"(offset:\s*)(\d{1,9})(;\s*length:\s*)(\d{1,9})")
_PLACE_IN_ORDER = re.compile(r"(readingOrder\s*\{[^}]*?index:\s*)(\d{1,9})")
_FIRST_WITH_METADATA_ITEMS = "2018"


class PageXmlFile(BoxedFile):
    def _read_lines(self) -> Iterator[Line]:
        self._rewritten: dict[Line, str] = {}
        self.pinned |= {self.xml.by_id.get(name) for name in self.xml.root.xpath("//@regionRef")}
        ordered = set(self.xml.root.xpath("//*[local-name()='RegionRefIndexed']/@regionRef"))
        for region in self._regions():
            nodes = self._line_nodes(region)
            lines = [Line(self, node, region, _read_words(node)) for node in nodes]
            if not any(line.words for line in lines) and not children(region, "TextRegion"):
                texts = filter(None, map(one_line, _text(region).split("\n")))
                lines = [Line(self, region, region, [Word(text, region)]) for text in texts]
            skipped = is_skipped(
                (kind for node in (region, *region.iterancestors()) for kind in _types(node)), self.options
            )
            for line in lines:
                # An entity that was not resolved would be lost in rewriting.
                line.protected = skipped or any(len(node) for node in descendants(line.node, "Unicode"))
                line.is_ordered = region.get("id") in ordered
                yield line

    def _line_nodes(self, region: Element) -> list[Element]:
        """By their index or by Transkribus's, if every line has one."""
        nodes = children(region, "TextLine")
        for place in () if self.options.as_first_released else (_index, _custom_index):
            if all(math.isfinite(place(node)) for node in nodes):
                return sorted(nodes, key=place)
        return nodes

    def _regions(self) -> list[Element]:
        """In the order of ReadingOrder; what it leaves out comes last."""
        ranks: dict[str, int] = {}
        for order in descendants(self.xml.root, "ReadingOrder"):
            for name in _references(order):
                ranks.setdefault(name, len(ranks))

        def rank(region: Element) -> int:
            names = (node.get("id") for node in (region, *region.iterancestors()))
            return next((ranks[name] for name in names if name in ranks), len(ranks))

        holders = self.xml.root.iter("{*}TextRegion", "{*}TableCell")
        return sorted(holders, key=rank)

    def rewrite(self, line: Line, edits: Sequence[Edit]) -> None:
        new = self._rewritten[line] = one_line(apply_edits(line.text, edits))
        if line.node is line.block:
            return
        if line.words[0].node is not line.node:
            super().rewrite(line, edits)
        elif words := _own_words(line.node):  # They disagreed with the line, and now follow it.
            stale = Line(self, line.node, line.block, words)
            super().rewrite(stale, [Edit(0, len(stale.text), stale.text, new, "")])
        if _text(line.node).strip():
            _put_text(line.node, new)

    def _set_text(self, node: Element, text: str) -> None:
        _put_text(node, text)
        for glyph in children(node, "Glyph"):
            remove(glyph)

    def _replace(self, old: list[Element], texts: list[str], original: str) -> list[Element]:
        line = old[0].getparent()
        first_place = min(map(_custom_index, children(line, "Word")))
        nodes = super()._replace(old, texts, original)
        if len(old) != len(nodes):
            _renumber(children(line, "Word"), first_place)
            for node in nodes:
                for other in _readings(node)[1:]:  # They are readings of another stretch of the page.
                    remove(other)
        return nodes

    def box(self, node: Element) -> Box | None:
        points = [point for coords in children(node, "Coords") for point in _POINT.findall(coords.get("points", ""))]
        xs, ys = [int(x) for x, _ in points], [int(y) for _, y in points]
        return Box(min(xs), min(ys), max(xs), max(ys)) if points else None

    def geometry(self, page: Element) -> PageGeometry:
        return PageGeometry(page.get("imageFilename", ""), page_size(page.get("imageWidth"), page.get("imageHeight")))

    def _set_box(self, node: Element, box: Box) -> None:
        left, top, right, bottom = map(round, box)
        children(node, "Coords")[0].set("points", f"{left},{top} {right},{top} {right},{bottom} {left},{bottom}")

    def _finish(self) -> None:
        regions: dict[Element, list[str]] = {line.block: [] for line in self._rewritten}
        for line in self.lines:
            regions.get(line.block, []).append(self._rewritten.get(line, line.text))
        for region, texts in regions.items():
            nodes = self._line_nodes(region)
            if _text(region).strip():
                has_own = all(_readings(node) for node in nodes) and any(map(_text, nodes))
                _put_text(region, "\n".join([_text(node).strip() for node in nodes] if has_own else texts))
            for outer in region.iterancestors("{*}TextRegion"):
                if _text(outer).strip() and not children(outer, "TextLine"):
                    _put_text(outer, "\n".join(map(_text, children(outer, "TextRegion"))))
        year = re.search(r"pagecontent/(\d{4})", self.xml.root.tag)
        if year and year[1] >= _FIRST_WITH_METADATA_ITEMS:
            for metadata in children(self.xml.root, "Metadata"):
                step = {
                    "type": "processingStep",
                    "name": "recognition/post-correction",
                    "value": f"hybridocr {VERSION}",
                }
                append(metadata, new_element(metadata, "MetadataItem", **step))


def _read_words(line: Element) -> list[Word]:
    """The Words, spaced as the line's own text has them. Where the two disagree, people edited the line's."""
    words, text = _own_words(line), one_line(_text(line))
    if not text:
        return words
    position = 0
    for word in words:
        word.gap = " " if text.startswith(" ", position) else ""
        position += len(word.gap)
        if not text.startswith(word.text, position):
            break
        position += len(word.text)
    else:
        if position == len(text):
            return words
    return [Word(text, line)]


def _own_words(line: Element) -> list[Word]:
    return [Word(text, node) for node in children(line, "Word") if (text := one_line(_text(node)))]


def _readings(node: Element) -> list[Element]:
    """The preferred one first."""
    return sorted(children(node, "TextEquiv"), key=_index)


def _index(node: Element) -> float:
    try:
        return int(node.get("index", ""))
    except ValueError:
        return math.inf


def _custom_index(node: Element) -> float:
    match = _PLACE_IN_ORDER.search(node.get("custom", ""))
    return int(match[2]) if match else math.inf


def _renumber(words: list[Element], first: float) -> None:
    """Gives each word a place of its own in the reading order, without gaps."""
    placed = sorted((word for word in words if math.isfinite(_custom_index(word))), key=_custom_index)
    for number, word in enumerate(placed):
        word.set("custom", _PLACE_IN_ORDER.sub(rf"\g<1>{first + number}", word.get("custom")))


def _text(node: Element) -> str:
    for reading in _readings(node)[:1]:
        for unicode in children(reading, "Unicode"):
            return "".join(unicode.itertext()) if len(unicode) else unicode.text or ""
    return ""


def _move_tags(node: Element, new: str) -> None:
    """Transkribus ties names and styles to offsets in the text, which must move with it."""

    def moved(offset: int) -> int:
        step = next((step for step in steps if step.src_start <= offset < step.src_end), None)
        return min(step.dest_start + offset - step.src_start, step.dest_end) if step else len(new)

    def move(tag: re.Match[str]) -> str:
        start = moved(int(tag[2]))
        return f"{tag[1]}{start}{tag[3]}{moved(int(tag[2]) + int(tag[4])) - start}"

    if _TAG_PLACE.search(node.get("custom", "")):
        steps = Levenshtein.opcodes(_text(node), new)
        node.set("custom", _TAG_PLACE.sub(move, node.get("custom")))


def _put_text(node: Element, text: str) -> None:
    _move_tags(node, text)
    for holder in _readings(node)[0]:
        if local_name(holder) == "Unicode" or (local_name(holder) == "PlainText" and holder.text):
            holder[:] = []
            holder.text = text


def _references(group: Element) -> Iterator[str]:
    if name := group.get("regionRef"):
        yield name
    for member in sorted(group.iterchildren("{*}*"), key=_index):
        yield from _references(member)


def _types(node: Element) -> list[str | None]:
    return [node.get("type"), local_name(node).removesuffix("Region"), *_STRUCTURE_TYPE.findall(node.get("custom", ""))]
