"""Lines of page files as one Document, and that document's edits handed back to the lines."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from hybridocr.errors import HybridOCRError
from hybridocr.formats.layout.columns import HYPHENS, can_continue
from hybridocr.formats.layout.page_file import Line, PageFile
from hybridocr.formats.xml.file import NOT_IN_XML, Element, local_name
from hybridocr.text.document import Document, Edit, Span, apply_edits


class Layout:
    def __init__(self, name: str, lines: Sequence[Line]) -> None:
        self._name = name
        self.lines = lines
        self._starts: list[int] = []
        self._broken = [(a, b) for a, b in pairwise(lines) if a.ends_broken and b.starts_broken]
        self._continued = {first for first, _ in self._broken}
        self._continuing = {second for _, second in self._broken}
        pieces, position = [], 0
        protected: list[Span] = []
        for line, following in zip(lines, [*lines[1:], None], strict=False):
            # A word broken between two columns keeps its halves on neighbouring lines.
            is_close = following is None or following.block is line.block or line in self._continued
            pieces.append(line.text + line.hyphen + ("\n" if is_close else "\n\n"))
            self._starts.append(position)
            protected += ((position + start, position + end) for start, end in self._protected(line))
            if following and not is_close and _is_cut_off(line, following):
                protected.append((position + line.spans()[-1][0], position + len(line.text + line.hyphen)))
            position += len(pieces[-1])
        self.document = Document("".join(pieces), tuple(sorted(set(protected))), fixed_layout=True)

    def _protected(self, line: Line) -> Iterator[Span]:
        if line.protected:
            yield 0, len(line.text + line.hyphen)
            return
        # Half a word whose other half is elsewhere would be "corrected" into a whole one.
        halves = [
            line.words[0] if line.starts_broken and line not in self._continuing else None,
            line.words[-1] if line.ends_broken and line not in self._continued else None,
        ]
        yield from (
            span for word, span in zip(line.words, line.spans(), strict=True) if word.protected or word in halves
        )

    def placed_lines(self) -> Iterator[tuple[int, Line]]:
        """Each line with its offset in the document."""
        return zip(self._starts, self.lines, strict=True)

    def can_hold(self, edit: Edit) -> bool:
        try:
            list(self._pieces(edit))
        except HybridOCRError:
            return False
        return True

    def apply(self, edits: Sequence[Edit]) -> None:
        by_line: dict[int, list[Edit]] = {}
        for edit in edits:
            for number, piece in self._pieces(edit):
                by_line.setdefault(number, []).append(piece)
        changed = set()
        for number, pieces in by_line.items():
            line = self.lines[number]
            if apply_edits(line.text, pieces) != line.text:
                line.file.rewrite(line, pieces)
                line.file.changed = True
                changed.add(line)
        for first, second in self._broken:
            if first in changed or second in changed:
                first.file.rejoin(first, second)

    def _pieces(self, edit: Edit) -> Iterator[tuple[int, Edit]]:
        """The edit cut at its line breaks, each piece with the number of its line and offsets in that line."""
        befores, afters = edit.before.split("\n"), edit.after.split("\n")
        if len(befores) != len(afters) or NOT_IN_XML.search(edit.after) or not self.lines:
            raise cannot_hold(self._name, edit)
        position = edit.start
        for before, after in zip(befores, afters, strict=True):
            number = bisect_right(self._starts, position) - 1
            line, start = self.lines[number], position - self._starts[number]
            position += len(before) + 1
            if before == after:
                continue
            if beyond := max(start + len(before) - len(line.text), 0):
                # Only the hyphen lies there, and it is not the word's to change.
                keeps_hyphen = after.endswith(line.hyphen) and not after.endswith(" " + line.hyphen)
                if beyond > len(line.hyphen) or not before or not keeps_hyphen:
                    raise cannot_hold(self._name, edit)
                before, after = before[:-beyond], after[:-beyond]
            yield number, Edit(start, start + len(before), before, after, edit.stage)


def cannot_hold(name: str, edit: Edit) -> HybridOCRError:
    return HybridOCRError(
        f"{name}: {edit.before!r} cannot become {edit.after!r}, as this format keeps its line breaks and "
        "line-end hyphens, and holds no control characters. Change that edit, or write text with --to text."
    )


def _is_cut_off(line: Line, following: Line) -> bool:
    """Whether the line ends in half a word, and the next block cannot hold the other half."""
    if not (line.text + line.hyphen).endswith((*HYPHENS, "=")):
        return False
    if line.article is not None and following.article is not None:
        return line.article is not following.article
    if line.is_ordered and following.is_ordered:
        return False
    file, page = line.file, line.page
    if page is not following.page or not (first := file.box(line.block)) or not (second := file.box(following.block)):
        return False
    return not can_continue(first, second, file.block_boxes.get(page, ()))


def unread_notes(name: str, bodies: Iterable[Element]) -> list[str]:
    """For a file that gave no text: a warning, if its pages hold some all the same."""
    if any(body.xpath("normalize-space() or .//@CONTENT[normalize-space()]") for body in bodies):
        return [f"{name}: none of its text stands where this format has it, so none was read. Export it again."]
    return []


def page_notes(file: PageFile) -> list[str]:
    pages = (part for part in file.xml.root if local_name(part).lower() in ("layout", "page", "body"))
    return [] if file.lines else unread_notes(file.xml.name, pages)
