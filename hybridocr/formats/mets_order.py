"""The order in which a METS file's structure maps have the lines of its pages read."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from hybridocr.formats.mets_file import link
from hybridocr.formats.page_file import Line, PageFile, is_skipped
from hybridocr.formats.source import FormatOptions
from hybridocr.formats.xml_file import Element, XmlFile, children, descendants


@dataclass
class Index:
    """For a page, the first and last line of each element that is or holds a line."""

    page: PageFile
    extents: dict[Element, tuple[int, int]]

    @classmethod
    def of(cls, page: PageFile) -> "Index":
        extents: dict[Element, tuple[int, int]] = {}
        for number, line in enumerate(page.lines):
            for element in line.node, *line.node.iterancestors():
                extents[element] = extents.get(element, (number,))[0], number
        return cls(page, extents)

    def lines(self, pointer: Element) -> list[Line]:
        if not pointer.get("BEGIN"):
            return self.page.lines
        first, last = self._extent(pointer.get("BEGIN")), self._extent(pointer.get("END") or pointer.get("BEGIN"))
        return self.page.lines[first[0] : (last or first)[1] + 1] if first else []

    def _extent(self, name: str) -> tuple[int, int] | None:
        element = self.page.xml.by_id.get(name)
        if element is None or element in self.extents:
            return self.extents.get(element)
        extent = self.extents.get(element.getparent())  # of a word
        return extent if extent and self.page.lines[extent[0]].node is element.getparent() else None


def reading_order(mets: XmlFile, pages: Mapping[str, PageFile], options: FormatOptions) -> list[Line]:
    """Articles in logical order, then what is in no article, page by page. Marks the lines of skipped types."""
    indexes = {name: Index.of(page) for name, page in pages.items()}
    links = links_of(mets)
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
    return list(articles | {line: None for page in (*physical, *pages.values()) for line in page.lines})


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


def links_of(mets: XmlFile) -> dict[Element, list[Element]]:
    """The physical divisions of each logical one, where structLink ties them."""
    pairs = [(link(element, "from"), link(element, "to")) for element in descendants(mets.root, "smLink")]
    for group in descendants(mets.root, "smLinkGrp"):
        # The British Library's way: the article first, then its areas.
        names = [link(locator) for locator in children(group, "smLocatorLink")]
        pairs += [(names[0], name) for name in names[1:]]
    links: dict[Element, list[Element]] = {}
    for pair in pairs:
        start, end = (mets.by_id.get(name.removeprefix("#")) for name in pair)
        if start is not None and end is not None:
            links.setdefault(start, []).append(end)
    return links
