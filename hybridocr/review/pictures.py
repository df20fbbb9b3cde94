"""For each mark of a review page: its lines as they stand on the scan, or why they cannot be shown."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from hybridocr.errors import HybridOCRError, require_extra
from hybridocr.formats.layout.columns import Box, union
from hybridocr.formats.layout.lines import Layout
from hybridocr.formats.layout.page_file import Line, PageFile
from hybridocr.formats.packages.scan_finder import Scan, ScanFinder
from hybridocr.formats.source import Source
from hybridocr.formats.xml.file import Element
from hybridocr.review.marks import LAYOUT_STAGES, marked
from hybridocr.text.document import Edit, Span
from hybridocr.text.result import Result

# At 3 to 11 kB a line, this keeps a book's report small enough to open at once.
MOST_LINES = 3000
_LINES_A_MARK = 2

Mark = tuple[int, int]  # the number of its document, and its place among that document's marks


@dataclass
class Pictures:
    """`lines` holds each line once. A mark has `scan`, its boxes on those lines, or `noScan`, one of the `reasons`."""

    lines: list[dict[str, Any]] = field(default_factory=list)
    reasons: list[str] = field(default_factory=list)
    of_mark: dict[Mark, dict[str, Any]] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)  # the reasons that the user can mend

    def explain(self, mark: Mark, reason: str) -> None:
        if reason not in self.reasons:
            self.reasons.append(reason)
        self.of_mark[mark] = {"noScan": self.reasons.index(reason)}


def take_pictures(source: Source, results: Sequence[Result], finder: ScanFinder) -> Pictures:
    """Each image is opened once."""
    pictures, layouts = Pictures(), source.layouts()
    if not any(line.file.box(line.node) for layout in layouts for line in layout.lines):
        return pictures
    places = _choose(layouts, list(map(marked, results)), pictures)
    pages: dict[tuple[PageFile, Element], dict[Line, None]] = {}
    for spans in places.values():
        for line, _ in spans:
            pages.setdefault((line.file, line.page), {})[line] = None
    scans = {file: finder.scans(file, source.mets()) for file in dict.fromkeys(file for file, _ in pages)}
    cut: dict[Line, tuple[int, Box]] = {}
    failed: dict[Line, str] = {}
    for (file, page), lines in pages.items():
        try:
            cut |= _cut_lines(scans[file].get(page), list(lines), pictures)
        except HybridOCRError as error:
            pictures.faults.append(str(error))
            failed |= dict.fromkeys(lines, str(error))
    for mark, spans in places.items():
        if boxes := [_boxed(line, span, *cut[line]) for line, span in spans if line in cut]:
            pictures.of_mark[mark] = {"scan": boxes}
        else:
            pictures.explain(mark, failed.get(spans[0][0], "This line lies outside the image."))
    return pictures


def _choose(
    layouts: Sequence[Layout], marks: Sequence[Sequence[Edit]], pictures: Pictures
) -> dict[Mark, list[tuple[Line, Span]]]:
    """The marks that get a picture, with their lines: repairs, then suspicious words, then layout."""

    def need(mark: Mark) -> tuple[bool, bool, float]:
        edit = edits[mark]
        is_doubt = edit.after == edit.before
        return edit.stage in LAYOUT_STAGES, is_doubt, -edit.confidence if is_doubt else edit.confidence

    edits = {(number, place): edit for number, own in enumerate(marks) for place, edit in enumerate(own)}
    places, chosen = {}, set[Line]()
    for mark in sorted(edits, key=need):
        touched = layouts[mark[0]].lines_at(edits[mark].start, edits[mark].end)
        spans = [(line, span) for line, span in touched if _line_box(line)][:_LINES_A_MARK]
        new = {line for line, _ in spans} - chosen
        if not spans:
            pictures.explain(mark, "The file does not say where this line stands on the page.")
        elif len(chosen) + len(new) > MOST_LINES:
            pictures.explain(mark, f"To stay small, the report pictures only the {MOST_LINES:,} least sure lines.")
        else:
            places[mark] = spans
            chosen |= new
    return places


def _cut_lines(scan: Scan | None, lines: list[Line], pictures: Pictures) -> dict[Line, tuple[int, Box]]:
    """For lines of one page: the number of each one's picture, and what that covers."""
    file = lines[0].file
    if not scan:
        raise HybridOCRError(
            f"No scan of {Path(file.xml.name).name} was found, or several. Name their folder with --images DIR."
        )
    require_extra("scan", "Showing the scan", "PIL")
    from hybridocr.review.crops import PageImage

    image, cut = PageImage(scan, file.geometry(lines[0].page)), {}
    name = scan.path.name + (f", page {scan.frame + 1}" if scan.frames > 1 else "")
    for line in lines:
        # A slanting line's own box is much higher than its letters.
        words = filter(None, (file.box(word.node) for word in line.words))
        box = _line_box(line)
        if box and (picture := image.cut(box, max((w.bottom - w.top for w in words), default=box.bottom - box.top))):
            cut[line] = len(pictures.lines), picture[1]
            pictures.lines.append({"url": picture[0], "image": name})
    return cut


def _line_box(line: Line) -> Box | None:
    if line.node is line.block:  # text that is only known to stand somewhere in a region
        return None
    boxes = map(line.file.box, [line.node, *(word.node for word in line.words)])
    return union(box for box in boxes if box and box.width > 0)


def _boxed(line: Line, span: Span, number: int, covered: Box) -> dict[str, Any]:
    """The box of the words in a span, in percent of the picture. Inside a phrase, letters are counted."""
    boxes, is_estimate = [], False
    words = list(zip(line.words, line.spans(), strict=True))
    inside = [(word, own) for word, own in words if own[0] < span[1] and span[0] < own[1]]
    for word, (start, end) in inside or [(word, own) for word, own in words if own[0] <= span[1] and span[0] <= own[1]]:
        box = line.file.box(word.node)
        if not box or " " in word.text:
            box, start, end = (box, start, end) if box else (_line_box(line) or covered, 0, len(line.text))
            letter, is_estimate = box.width / (end - start), True
            left, right = (box.left + letter * (min(max(edge, start), end) - start) for edge in span)
            box = box._replace(left=left, right=right)
        boxes.append(box)
    box, height = union(boxes) or covered, covered.bottom - covered.top
    across = (box.left - covered.left) / covered.width, box.width / covered.width
    down = (box.top - covered.top) / height, (box.bottom - box.top) / height
    shares = across[0], down[0], across[1], down[1]
    return {"line": number, "box": [round(100 * min(max(share, 0), 1), 2) for share in shares], "rough": is_estimate}
