"""ABBYY FineReader XML, 6 to 10. A line has an element for each character, or only its text."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from lxml import etree

from hybridocr.formats.layout.columns import Box, union
from hybridocr.formats.layout.page_file import Line, PageFile, Word, is_skipped, one_line
from hybridocr.formats.layout.page_geometry import PageGeometry, page_size
from hybridocr.formats.xml.file import Element, children, descendants, local_name, remove
from hybridocr.formats.xml.flow import Flow, share_out
from hybridocr.text.document import Edit, apply_edits

_EDGES = ("l", "t", "r", "b")
_WORD_STARTS = ("wordStart", "wordFirst", "wordLeftmost", "wordLeftMost")


def is_abbyy(root: Element) -> bool:
    has_blocks = root.find("{*}page/{*}block[@blockType]") is not None
    return local_name(root) == "document" and ("abbyy.com" in root.tag or has_blocks)


class AbbyyFile(PageFile):
    """A word has no element, so its first character stands for it."""

    def _read_lines(self) -> Iterator[Line]:
        self._letters: dict[Element, list[Element]] = {}
        for node in descendants(self.xml.root, "line"):
            words = []
            for text, letters in _words(node):
                self._letters[letters[0]] = letters
                words.append(Word(text, letters[0]))
            if not words and (text := _flow(node).text):
                words = [Word(text, node)]
            types = (outer.get("blockType") for outer in node.iterancestors())
            protected = is_skipped(types, self.options) or next(node.iter(etree.Entity), None) is not None
            yield Line(self, node, node.getparent(), words, protected=protected)

    def box(self, node: Element) -> Box | None:
        parts = self._letters.get(node) or (children(node, "line") if local_name(node) == "par" else [node])
        return union(map(_box, parts))

    def geometry(self, page: Element) -> PageGeometry:
        return PageGeometry(size=page_size(page.get("width"), page.get("height")))

    def rewrite(self, line: Line, edits: Sequence[Edit]) -> None:
        if line.words[0].node is line.node:
            _flow(line.node).rewrite(edits)
            return
        cells, variants = _cells(line.node), _word_variants(line.node)
        olds = [_text(cell[0]) for cell in cells]
        steps = zip(cells, olds, share_out(olds, apply_edits(line.text, edits)), strict=True)
        touched: set[Element] = set()
        for has_changed, run in groupby(steps, lambda step: step[1] != step[2]):
            if has_changed:
                changed, _, news = zip(*run, strict=True)
                touched.update(self._retype([node for cell in changed for node in cell], "".join(news)))
        _mark_word_starts(line.node, cells, touched)
        words = list(_words(line.node)) if variants else []
        for node, word in variants:
            if word not in words:
                remove(node)

    def _retype(self, old: list[Element], text: str) -> list[Element]:
        """One element for each character. Where their number changes, they share the old ones' box."""
        box, nodes = union(map(_box, old)), old[: len(text)]
        for node in old[len(text) :]:
            remove(node)
        while len(nodes) < len(text):
            nodes.append(self.xml.copy_after(nodes[-1], nodes[-1]))
        for number, (node, character) in enumerate(zip(nodes, text, strict=True)):
            node[:] = []  # the engine's other readings of the old character
            node.text = character
            node.attrib.pop("suspicious", None)
            if box and len(text) != len(old):
                left, right = (box.left + box.width * edge / len(text) for edge in (number, number + 1))
                for name, edge in zip(_EDGES, (left, box.top, right, box.bottom), strict=True):
                    node.set(name, str(round(edge)))
        return nodes


def _characters(line: Element) -> list[Element]:
    return line.findall("{*}formatting/{*}charParams")


def _words(line: Element) -> Iterator[tuple[str, list[Element]]]:
    characters = ((_text(node), node) for node in _characters(line))
    for is_space, run in groupby(characters, lambda character: character[0] == " "):
        if not is_space:
            texts, nodes = zip(*run, strict=True)
            yield "".join(texts), list(nodes)


def _word_variants(line: Element) -> list[tuple[Element, tuple[str, list[Element]] | None]]:
    """The engine's other readings of a word stand before its first character. Each comes with that word."""
    if line.find("{*}formatting/{*}wordRecVariants") is None:
        return []
    word_of = {node: word for word in _words(line) for node in word[1]}
    nodes = [None, *line.iterfind("{*}formatting/*"), None]
    return [
        (node, word_of.get(following) or word_of.get(previous))
        for previous, node, following in zip(nodes, nodes[1:], nodes[2:], strict=False)
        if local_name(node) == "wordRecVariants"
    ]


def _cells(line: Element) -> list[list[Element]]:
    """The elements behind the line's text: a run of spaces counts once, and not at all at either end."""
    cells: list[list[Element]] = []
    for is_space, run in groupby(_characters(line), lambda character: _text(character) == " "):
        if not is_space:
            cells += ([node] for node in run)
        elif cells:
            cells.append(list(run))
    return cells[:-1] if _text(cells[-1][0]) == " " else cells


def _mark_word_starts(line: Element, old_cells: list[list[Element]], touched: set[Element]) -> None:
    """Readers find words by these marks, so they follow a split or a merge. Other words keep the engine's."""
    old = [None, *(cell[-1] for cell in old_cells)]
    old_previous = dict(zip((cell[0] for cell in old_cells), old, strict=False))
    characters = _characters(line)
    names = [name for name in _WORD_STARTS if any(name in node.attrib for node in (*characters, *old_previous))]
    numeric = any(node.get(name) in ("0", "1") for node in old_previous for name in names)
    for previous, node in zip([None, *characters], characters, strict=False):
        if node in touched or previous in touched or old_previous.get(node, previous) is not previous:
            starts = _text(node) != " " and (previous is None or _text(previous) == " ")
            for name in names:
                if starts or name in node.attrib:
                    node.set(name, str(int(starts)) if numeric else str(starts).lower())


def _text(character: Element) -> str:
    return one_line("".join([character.text or "", *(child.tail or "" for child in character)])) or " "


def _flow(line: Element) -> Flow:
    return Flow((formatting, "text") for formatting in children(line, "formatting"))


def _box(node: Element) -> Box | None:
    try:
        return Box(*(int(node.get(name, "")) for name in _EDGES))
    except ValueError:
        return None
