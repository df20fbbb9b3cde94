"""The order in which a METS file's structure maps have the lines of its pages read."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product

from hybridocr.formats.layout.page_file import Line, PageFile, is_skipped
from hybridocr.formats.options import FormatOptions
from hybridocr.formats.packages.mets_file import link
from hybridocr.formats.xml.file import Element, XmlFile, children, descendants


@dataclass
class Index:
    """For a page, the first and last line of each element that is or holds a line."""

    page: PageFile
    extents: dict[Element, tuple[int, int]]
    ranks: dict[Line, int]  # in the page's own reading order

    @classmethod
    def of(cls, page: PageFile) -> "Index":
        extents: dict[Element, tuple[int, int]] = {}
        for number, line in enumerate(page.stored_lines):
            for element in line.node, *line.node.iterancestors():
                extents[element] = extents.get(element, (number,))[0], number
        return cls(page, extents, {line: rank for rank, line in enumerate(page.lines)})

    def lines(self, pointer: Element) -> list[Line]:
        if not pointer.get("BEGIN"):
            return self.page.lines
        first, last = self._extent(pointer.get("BEGIN")), self._extent(pointer.get("END") or pointer.get("BEGIN"))
        lines = self.page.stored_lines[first[0] : (last or first)[1] + 1] if first else []
        return sorted(lines, key=self.ranks.__getitem__)

    def _extent(self, name: str) -> tuple[int, int] | None:
        element = self.page.xml.by_id.get(name)
        if element is None or element in self.extents:
            return self.extents.get(element)
        extent = self.extents.get(element.getparent())  # of a word
        return extent if extent and self.page.stored_lines[extent[0]].node is element.getparent() else None


def reading_order(mets: XmlFile, pages: Mapping[str, PageFile], options: FormatOptions) -> list[Line]:
    """Articles in logical order, then what is in no article, page by page. Marks the lines of skipped types."""
    indexes = {name: Index.of(page) for name, page in pages.items()}
    links = links_of(mets, by_label=not options.as_first_released)
    articles: dict[Line, None] = {}
    physical: dict[PageFile, None] = {}
    for structure in descendants(mets.root, "structMap"):
        is_logical = structure.get("TYPE", "").upper() == "LOGICAL"
        for division, skipped in divisions_of(structure, options, skipped=False):
            for pointer in pointers_of(division, *links.get(division, [])):
                if not (index := indexes.get(pointer.get("FILEID"))):
                    continue
                lines = index.lines(pointer)
                for line in lines if skipped else ():
                    line.protected = True
                if not is_logical:
                    physical[index.page] = None
                elif pointer.get("BEGIN"):
                    articles |= dict.fromkeys(lines)
                    article = _article_of(division)
                    for line in lines:
                        line.article = article
    return list(articles | {line: None for page in (*physical, *pages.values()) for line in page.lines})


def _article_of(division: Element) -> Element:
    """The outermost, as some libraries give each part of an article the same type."""
    nodes = reversed([division, *division.iterancestors()])
    return next(
        (node for node in nodes if node.get("TYPE", "").lower() in ("article", "advertisement", "advert")), None
    )


def divisions_of(parent: Element, options: FormatOptions, skipped: bool) -> Iterator[tuple[Element, bool]]:
    divisions = children(parent, "div")
    if all(division.get("ORDER", "").isdecimal() for division in divisions):
        divisions.sort(key=lambda division: float(division.get("ORDER")))
    for division in divisions:
        is_left = skipped or is_skipped([division.get("TYPE")], options)
        yield division, is_left
        yield from divisions_of(division, options, is_left)


def pointers_of(*divisions: Element) -> Iterator[Element]:
    for division in divisions:
        for pointer in children(division, "fptr"):
            yield from list(descendants(pointer, "area")) or [pointer]


def links_of(mets: XmlFile, by_label: bool = True) -> dict[Element, list[Element]]:
    """The physical divisions of each logical one, where structLink ties them by their labels or their ids."""
    labelled: dict[str, list[Element]] = {}
    for division in descendants(mets.root, "div") if by_label else ():
        if label := link(division, "label"):
            labelled.setdefault(label, []).append(division)

    def named(name: str) -> list[Element]:
        by_id = mets.by_id.get(name.removeprefix("#"))
        return labelled.get(name) or ([] if by_id is None else [by_id])

    pairs = [(link(element, "from"), link(element, "to")) for element in descendants(mets.root, "smLink")]
    for group in descendants(mets.root, "smLinkGrp"):
        # Without arcs, the article comes first and then its areas.
        names = [link(locator) for locator in children(group, "smLocatorLink")]
        pairs += (by_label and list(_arcs(group))) or [(names[0], name) for name in names[1:]]
    links: dict[Element, list[Element]] = {}
    for start, end in pairs:
        for division in named(start):
            links.setdefault(division, []).extend(named(end))
    return links


def _arcs(group: Element) -> Iterator[tuple[str, str]]:
    places: dict[str, list[str]] = {}
    for locator in children(group, "smLocatorLink"):
        places.setdefault(link(locator, "label"), []).append(link(locator))
    for arc in children(group, "smArcLink"):
        yield from product(places.get(link(arc, "from"), ()), places.get(link(arc, "to"), ()))
