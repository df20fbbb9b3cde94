"""For a review page: each page's scan, and where each line and word stands on it."""

import base64
import hashlib
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from statistics import median
from typing import TYPE_CHECKING, Any

from hybridocr.errors import HybridOCRError, require_extra
from hybridocr.formats.layout.columns import Box, union
from hybridocr.formats.layout.page_file import Line, PageFile
from hybridocr.formats.packages.scan_finder import Scan, ScanFinder
from hybridocr.formats.source import Part
from hybridocr.formats.xml.file import Element
from hybridocr.review.collection import link
from hybridocr.runtime.atomic import atomic_file

if TYPE_CHECKING:
    from hybridocr.review.page_image import PageImage

# Further scans go into a folder beside the report, which would otherwise be slow to open.
MOST_BYTES = 25_000_000
_MARGIN = 0.35  # of a line's height

Placed = tuple[int, Line]  # with its offset in the document


@dataclass
class Pictures:
    """A page has a `url`, or a `fault` that the user can mend. Boxes are left, top, right and bottom, in pixels.

    A line is [start, end, page, box, words], and a word [start, end, box, whether that box is an estimate].
    """

    pages: list[dict[str, Any]] = field(default_factory=list)
    lines: dict[int, list[list[Any]]] = field(default_factory=dict)  # by document

    @property
    def faults(self) -> list[str]:
        return [page["fault"] for page in self.pages if "fault" in page]


def take_pictures(parts: Iterable[Part], finder: ScanFinder, report: Path) -> Pictures:
    """Each image is opened once."""
    pictures, size = Pictures(), 0
    for part in parts:
        pages: dict[tuple[PageFile, Element], list[Placed]] = {}
        for start, line in part.layout.placed_lines():
            if _line_box(line):
                pages.setdefault((line.file, line.page), []).append((part.offset + start, line))
        scans = {file: finder.scans(file, part.mets) for file in dict.fromkeys(file for file, _ in pages)}
        for (file, page), lines in pages.items():
            image, shown = None, dict[str, Any]()
            try:
                image = _open(scans[file].get(page), [line for _, line in lines])
            except HybridOCRError as error:
                shown["fault"] = str(error)
            else:
                size += len(content := image.encoded())
                url = _embedded(content, image.format) if size <= MOST_BYTES else _beside(report, content, image.format)
                shown |= {"url": url, "image": image.name, "size": image.size}
            own = pictures.lines.setdefault(part.document, [])
            own += (_placed(start, line, len(pictures.pages), image) for start, line in lines)
            pictures.pages.append(shown)
    for own in pictures.lines.values():
        own.sort(key=lambda line: line[0])
    return pictures


def _open(scan: Scan | None, lines: list[Line]) -> "PageImage":
    file = lines[0].file
    if not scan:
        raise HybridOCRError(
            f"No scan of {Path(file.xml.name).name} was found, or several. Name their folder with --images DIR."
        )
    require_extra("scan", "Showing the scan", "PIL")
    from hybridocr.review.page_image import PageImage

    return PageImage(scan, file.geometry(lines[0].page), median(map(_letter_height, lines)))


def _embedded(content: bytes, format: str) -> str:
    return f"data:image/{format};base64,{base64.b64encode(content).decode()}"


def _beside(report: Path, content: bytes, format: str) -> str:
    """Named for its content, so that it replaces no other image."""
    path = report.with_name(f"{report.stem}-scans") / f"{hashlib.sha256(content).hexdigest()[:16]}.{format}"
    with atomic_file(path) as stream:
        stream.write(content)
    return link(report, path)


def _placed(start: int, line: Line, page: int, image: "PageImage | None") -> list[Any]:
    end, box = start + len(line.text + line.hyphen), _line_box(line)
    if not (image and box):
        return [start, end, page, None, []]
    margin = _MARGIN * _letter_height(line)
    around = image.pixels(Box(box.left - margin, box.top - margin, box.right + margin, box.bottom + margin))
    words = [
        [start + first, start + last, image.pixels(own), int(rough)] for first, last, own, rough in _words(line, box)
    ]
    return [start, end, page, around, words]


def _line_box(line: Line) -> Box | None:
    if line.node is line.block:  # text that is only known to stand somewhere in a region
        return None
    boxes = map(line.file.box, [line.node, *(word.node for word in line.words)])
    return union(box for box in boxes if box and box.width > 0)


def _letter_height(line: Line) -> float:
    """A slanting line's own box is much higher than its letters."""
    boxes = [box for word in line.words if (box := line.file.box(word.node))] or filter(None, [_line_box(line)])
    return max(box.bottom - box.top for box in boxes)


def _words(line: Line, line_box: Box) -> Iterator[tuple[int, int, Box, bool]]:
    """Inside a phrase, or a line that has no boxes for its words, letters are counted."""
    for word, (start, end) in zip(line.words, line.spans(), strict=True):
        box = line.file.box(word.node)
        if box and " " not in word.text:
            yield start, end, box, False
            continue
        box, first, last = (box, start, end) if box else (line_box, 0, len(line.text))
        for match in re.finditer(r"\S+", word.text):
            left, right = (box.left + box.width * (start + edge - first) / (last - first) for edge in match.span())
            yield start + match.start(), start + match.end(), box._replace(left=left, right=right), True
