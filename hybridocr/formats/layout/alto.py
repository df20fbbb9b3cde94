"""ALTO 1 to 4, in any namespace."""

import math
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise

from hybridocr.formats.layout.alto_step import alto_version, record_step
from hybridocr.formats.layout.columns import HYPHENS, Box
from hybridocr.formats.layout.page_file import BoxedFile, Line, Word, is_skipped, one_line
from hybridocr.formats.layout.page_geometry import PageGeometry, page_size
from hybridocr.formats.xml.file import Element, children, descendants, insert_after, local_name, new_element, remove

ORIGINAL_PURPOSE = "original OCR"
_UNITS_PER_INCH = {"mm10": 254, "inch1200": 1200}
_DASHES = tuple("–—")
_GEOMETRY = ("HPOS", "VPOS", "WIDTH", "HEIGHT")
_SUBSTITUTION = ("SUBS_TYPE", "SUBS_CONTENT")


class AltoFile(BoxedFile):
    def _read_lines(self) -> Iterator[Line]:
        self._corrected: list[Element] = []
        references = [element.get("REF", "") for element in descendants(self.xml.root, "ElementRef")]
        self.pinned |= {self.xml.by_id.get(name) for names in references for name in names.split()}
        for node in descendants(self.xml.root, "TextLine"):
            if words := _read_words(node):
                ends_broken = words[-1].node.get("SUBS_TYPE") == "HypPart1"
                if ends_broken and words[-1].text.endswith(_DASHES):
                    # Broken at a dash, it may be one word or two.
                    ends_broken, words[-1].protected = False, True
                has_hyphen = ends_broken or bool(children(node, "HYP"))
                yield Line(
                    self,
                    node,
                    node.getparent(),
                    words,
                    hyphen="-" if has_hyphen and not words[-1].text.endswith(HYPHENS) else "",
                    ends_broken=ends_broken,
                    starts_broken=words[0].node.get("SUBS_TYPE") == "HypPart2",
                    protected=any(map(self._is_protected, (node, *node.iterancestors()))),
                )

    def _in_reading_order(self, lines: list[Line]) -> list[Line]:
        """As ReadingOrder has it or, without one, IDNEXT. What ReadingOrder leaves out comes last."""
        ranks: dict[Element, int] = {}
        listed = self._listed_order()
        links = self.xml.root.xpath("//*[@IDNEXT]")
        chained = {*links, *(self.xml.by_id.get(block.get("IDNEXT")) for block in links)}
        for element in listed or self._chained_order():
            ranks.setdefault(element, len(ranks))

        def rank(line: Line) -> int:
            holders = (*(word.node for word in line.words), line.node, *line.node.iterancestors())
            return next((ranks[holder] for holder in holders if holder in ranks), len(ranks))

        for line in lines if ranks else ():
            line.is_ordered = rank(line) < len(ranks) and (bool(listed) or line.block in chained)
        return sorted(lines, key=rank) if ranks else lines

    def _listed_order(self) -> list[Element]:
        members = (member for order in children(self.xml.root, "ReadingOrder") for member in order.iter("{*}*"))
        return [self.xml.by_id.get(name) for member in members for name in member.get("REF", "").split()]

    def _chained_order(self) -> Iterator[Element]:
        """Each chain of blocks stands where its first block does."""
        blocks = list(self.xml.root.iter("{*}TextBlock", "{*}ComposedBlock", "{*}Illustration", "{*}GraphicalElement"))
        following = {block: self.xml.by_id.get(block.get("IDNEXT")) for block in blocks}
        later = set(following.values())
        for block in [*(block for block in blocks if block not in later), *blocks] if later - {None} else ():
            while block in following:
                yield from (inner for inner in block.iter("{*}TextBlock") if inner is block or inner not in later)
                block = following.pop(block)

    def _is_protected(self, element: Element) -> bool:
        return _is_manual(element) or is_skipped(self._types(element), self.options)

    def _types(self, element: Element) -> Iterator[str | None]:
        yield element.get("TYPE")
        for name in element.get("TAGREFS", "").split():
            if (tag := self.xml.by_id.get(name)) is not None:
                yield from (tag.get("LABEL"), tag.get("TYPE"))

    def _replace(self, old: list[Element], texts: list[str], original: str) -> list[Element]:
        keeps_original = self.options.keep_original and alto_version(self.xml.root) != (1, 0)
        # A line needs a String, and so does the original of a deleted word.
        if not texts and (keeps_original or len(children(old[0].getparent(), "String")) == len(old)):
            self.pinned.add(old[0])
        substitutions = [{name: node.get(name) for name in _SUBSTITUTION if node.get(name)} for node in old]
        nodes = super()._replace(old, texts, original)
        if not len(old) == len(texts) == 1:
            for node in *old, *nodes:
                _drop(node, *_SUBSTITUTION)
                _drop_children(node, "Shape", "ALTERNATIVE")
            for end, kinds in (0, ("HypPart2", "Abbreviation")), (-1, ("HypPart1",)):
                if nodes and substitutions[end].get("SUBS_TYPE") in kinds:
                    nodes[end].attrib.update(substitutions[end])
            self._place_spaces(nodes)
        if keeps_original:
            _keep_original((nodes or old)[0], original)
        self._corrected += nodes
        return nodes

    def rejoin(self, first: Line, second: Line) -> None:
        """Keep SUBS_CONTENT, the whole word on both halves, in step with the halves."""
        halves = [
            (line.file, node)
            for line, kind in ((first, "HypPart1"), (second, "HypPart2"))
            for node in [node for node in children(line.node, "String") if node.get("SUBS_TYPE") == kind][:1]
        ]
        old = first.words[-1].text, second.words[0].text
        new = tuple(one_line(node.get("CONTENT", "")) for _, node in halves)
        for file, node in halves if new != old else ():
            file.changed = True
            if len(new) < 2:
                _drop(node, *_SUBSTITUTION)
            elif node.get("SUBS_CONTENT") is not None:
                hyphen = "-" if node.get("SUBS_CONTENT") == _whole(*old, hyphen="-") else ""
                node.set("SUBS_CONTENT", _whole(new[0], new[1], hyphen))

    def _set_text(self, node: Element, text: str) -> None:
        node.set("CONTENT", text)
        _drop(node, "CC")
        _drop_children(node, "Glyph")

    def _remove(self, node: Element) -> None:
        before, after = node.getprevious(), node.getnext()
        spaces = [space for space in (before, after) if space is not None and local_name(space) == "SP"]
        is_inside = all(
            next(node.itersiblings("{*}String", preceding=side), None) is not None for side in (True, False)
        )
        parts_neighbours = is_inside and len(spaces) == 1
        if not parts_neighbours and (space := [space for space in spaces if space not in self.pinned][:1]):
            remove(space[0])
        remove(node)

    def _add_after(self, node: Element, model: Element) -> Element:
        added = super()._add_after(node, model)
        for alternative in children(added, "ALTERNATIVE"):
            remove(alternative)
        if self._space is not None:
            space = new_element(node, "SP")
            if self._space.get("ID"):
                space.set("ID", self.xml.claim_id(f"{added.get('ID') or self._space.get('ID')}_SP", space))
            insert_after(node, space)
        return added

    @cached_property
    def _space(self) -> Element | None:
        """An example of how this file writes a space, if it does."""
        return next(descendants(self.xml.root, "SP"), None)

    def _place_spaces(self, nodes: list[Element]) -> None:
        for node, following in pairwise(nodes):
            space = node.getnext()
            if space is following and self._space is not None:
                insert_after(node, space := new_element(node, "SP"))
            left, right = self.box(node), self.box(following)
            if local_name(space) == "SP" and left and right:
                for name, value in ("HPOS", left.right), ("VPOS", left.top), ("WIDTH", right.left - left.right):
                    space.set(name, _number(max(value, 0)))

    def box(self, node: Element) -> Box | None:
        try:
            left, top, width, height = (float(node.get(name, "")) for name in _GEOMETRY)
        except ValueError:
            return None
        return Box(left, top, left + width, top + height) if math.isfinite(left + top + width + height) else None

    def geometry(self, page: Element) -> PageGeometry:
        image = self.xml.root.findtext("{*}Description/{*}sourceImageInformation/{*}fileName", "")
        unit = self.xml.root.findtext("{*}Description/{*}MeasurementUnit", "mm10")
        return PageGeometry(
            image.strip(), page_size(page.get("WIDTH"), page.get("HEIGHT")), _UNITS_PER_INCH.get(unit.strip())
        )

    def _set_box(self, node: Element, box: Box) -> None:
        old = self.box(node)
        digits = 0 if old and all(edge.is_integer() for edge in old) else 4
        left, top, right, bottom = (round(edge, digits) for edge in box)
        for name, value in zip(_GEOMETRY, (left, top, right - left, bottom - top), strict=True):
            node.set(name, _number(value))

    def _finish(self) -> None:
        record_step(self.xml, self._corrected)


def _read_words(line: Element) -> list[Word]:
    """Every String is a word, with or without an SP before it: engines leave those out between real words too."""
    strings = ((one_line(node.get("CONTENT", "")), node) for node in children(line, "String"))
    words = [Word(text, node, protected=_is_manual(node)) for text, node in strings if text]
    # Halves that the file does not put at a line's ends cannot be kept in step.
    for misplaced, kind in (words[:-1], "HypPart1"), (words[1:], "HypPart2"):
        for word in misplaced:
            word.protected |= word.node.get("SUBS_TYPE") == kind
    return words


def _is_manual(element: Element) -> bool:
    return element.get("CS", "").strip().lower() in ("true", "1")


def _whole(first: str, second: str, hyphen: str) -> str:
    first = first.rpartition(" ")[2]
    return (first[:-1] if first.endswith(HYPHENS) else first) + hyphen + second.partition(" ")[0]


def _keep_original(node: Element, original: str) -> None:
    if not any(other.get("PURPOSE") == ORIGINAL_PURPOSE for other in children(node, "ALTERNATIVE")):
        node.insert(len(children(node, "Shape")), new_element(node, "ALTERNATIVE", original, PURPOSE=ORIGINAL_PURPOSE))


def _drop(node: Element, *attributes: str) -> None:
    for name in attributes:
        node.attrib.pop(name, None)


def _drop_children(node: Element, *names: str) -> None:
    for child in list(node):
        if local_name(child) in names and child.get("PURPOSE") != ORIGINAL_PURPOSE:
            remove(child)


def _number(value: float) -> str:
    return f"{value:.4f}".rstrip("0").removesuffix(".")
