"""What ALTO, PAGE, hOCR and ABBYY share: lines of words with boxes, which are retyped, split, merged or deleted."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

from hybridocr.formats.layout.columns import Box
from hybridocr.formats.layout.page_geometry import PageGeometry
from hybridocr.formats.layout.regroup import regroup
from hybridocr.formats.options import FormatOptions
from hybridocr.formats.xml.file import Element, XmlFile, local_name, remove
from hybridocr.text.document import Edit, Span

_WHITE_SPACE = re.compile("[ \t\r\n\f\x85\u2028\u2029]+")


@dataclass(eq=False, slots=True)
class Word:
    text: str
    node: Element
    gap: str = " "  # before it; empty for a mark that has an element of its own but touches its word
    protected: bool = False


@dataclass(eq=False, slots=True)
class Line:
    file: "PageFile"
    node: Element
    block: Element
    words: list[Word]
    hyphen: str = ""  # shown after the last word, though not part of its text
    ends_broken: bool = False  # the format marks the last word as a first half
    starts_broken: bool = False
    protected: bool = False
    is_ordered: bool = False  # the file gives its place in the reading order
    article: Element = None  # the METS division that it belongs to

    @property
    def text(self) -> str:
        return self.words[0].text + "".join(word.gap + word.text for word in self.words[1:])

    @property
    def page(self) -> Element:
        """A file may hold a whole book."""
        nodes = self.node, *self.node.iterancestors()
        return next(filter(_is_page, nodes), nodes[-1])

    def spans(self) -> list[Span]:
        ends = accumulate((len(word.gap + word.text) for word in self.words[1:]), initial=len(self.words[0].text))
        return [(end - len(word.text), end) for word, end in zip(self.words, ends, strict=True)]


class PageFile(ABC):
    """A parsed file of one of these formats. `lines` are in reading order, and none is empty."""

    def __init__(self, xml: XmlFile, options: FormatOptions) -> None:
        self.xml = xml
        self.options = options
        self.changed = False
        self.pinned: set[Element] = set()  # words that something points at, which must not disappear
        self.last_pieces: dict[Element, Element] = {}  # of the words that were split
        self.stored_lines = [line for line in self._read_lines() if line.words]
        self.lines = self.stored_lines if options.as_first_released else self._in_reading_order(self.stored_lines)

    def _in_reading_order(self, lines: list[Line]) -> list[Line]:
        return lines

    def box(self, node: Element) -> Box | None:
        """Of a word's or a line's `node`, or of a line's `block`."""
        return None

    def pages(self) -> list[Element]:
        """Blank ones too."""
        return list(filter(_is_page, self.xml.root.iter("{*}*"))) or [self.xml.root]

    def geometry(self, page: Element) -> PageGeometry:
        return PageGeometry()

    @cached_property
    def block_boxes(self) -> dict[Element, list[Box]]:
        """By page."""
        boxes: dict[Element, list[Box]] = {}
        for block, line in {line.block: line for line in self.lines}.items():
            boxes.setdefault(line.page, []).extend(filter(None, [self.box(block)]))
        return boxes

    def pin_ends_of(self, area: Element) -> None:
        """A METS area names its first and last word."""
        self.pinned |= {self.xml.by_id.get(area.get(end)) for end in ("BEGIN", "END")}

    def render(self) -> bytes:
        if not self.changed:
            return self.xml.data
        self._finish()
        return self.xml.serialize()

    def close(self) -> None:
        """Frees the tree now. The file and its lines hold each other, and Python does not know how large a tree is."""
        vars(self).clear()

    def rejoin(self, first: Line, second: Line) -> None:  # noqa: B027 (only ALTO stores the whole word)
        """Called after rewriting, for two lines that share a broken word."""

    def _finish(self) -> None:  # noqa: B027
        """Called once, on a file that changed."""

    @abstractmethod
    def _read_lines(self) -> Iterable[Line]: ...

    @abstractmethod
    def rewrite(self, line: Line, edits: Sequence[Edit]) -> None:
        """Apply edits whose offsets count in `line.text`."""


class BoxedFile(PageFile):
    """A format that has an element, with a box, for each word."""

    def rewrite(self, line: Line, edits: Sequence[Edit]) -> None:
        text, spans = line.text, line.spans()
        for first, stop, new in regroup(text, spans, edits):
            words = line.words[first:stop]
            # Some files hold a whole line or phrase in one element.
            texts = [new] if new and any(" " in word.text for word in words) else [t for t in new.split(" ") if t]
            self._replace([word.node for word in words], texts, text[spans[first][0] : spans[stop - 1][1]])

    def _replace(self, old: list[Element], texts: list[str], original: str) -> list[Element]:
        """Returns the elements that hold the texts."""
        if len(old) == len(texts) == 1:
            self._set_text(old[0], texts[0])
            return old
        boxes = list(map(self.box, old))
        surviving = set(sorted(old, key=lambda node: node not in self.pinned)[: len(texts)])
        nodes = [node for node in old if node in surviving]
        for node in old:
            if node in self.pinned and node not in surviving:
                self._set_text(node, "")
            elif node not in surviving:
                self._remove(node)
        for node, text in zip(nodes, texts, strict=False):
            self._set_text(node, text)
        for text in texts[len(nodes) :]:
            nodes.append(self._add_after(nodes[-1], old[-1]))
            self._set_text(nodes[-1], text)
            self.last_pieces[old[-1]] = nodes[-1]
        if texts and all(boxes):
            for node, box in zip(nodes, _divide(filter(None, boxes), texts), strict=True):
                self._set_box(node, box)
        return nodes

    def _remove(self, node: Element) -> None:
        remove(node)

    def _add_after(self, node: Element, model: Element) -> Element:
        return self.xml.copy_after(node, model)

    @abstractmethod
    def _set_text(self, node: Element, text: str) -> None: ...

    @abstractmethod
    def _set_box(self, node: Element, box: Box) -> None: ...


def _is_page(node: Element) -> bool:
    return local_name(node).lower() == "page" or "ocr_page" in node.get("class", "").split()


def _divide(boxes: Iterable[Box], texts: list[str]) -> Iterable[Box]:
    """The boxes' union, shared out by length. A space that was missed or misplaced is narrow: half a letter."""
    lefts, tops, rights, bottoms = zip(*boxes, strict=True)
    left = min(lefts)
    letter = (max(rights) - left) / (sum(map(len, texts)) + (len(texts) - 1) / 2)
    for text in texts:
        yield Box(left, min(tops), left + letter * len(text), max(bottoms))
        left += letter * (len(text) + 0.5)


def one_line(text: str) -> str:
    return _WHITE_SPACE.sub(" ", text).strip(" ")


def is_skipped(types: Iterable[str | None], options: FormatOptions) -> bool:
    """Whether --skip-type names one of these types."""
    return bool(options.skip_type) and not set(map(_type_key, options.skip_type)).isdisjoint(map(_type_key, types))


def _type_key(name: str | None) -> str:
    key = (name or "").lower().rpartition(":")[2]
    return "advert" if key.startswith("advert") else key  # Libraries write ADVERT, Advertisement and advertising.
