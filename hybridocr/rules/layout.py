"""From a document's lines and pages to running text, and from edits of that text back to the document."""

import re
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import accumulate

from hybridocr.model.lexicon.lexicon import Lexicon
from hybridocr.options import Options
from hybridocr.rules.footnotes import find_note_numbers
from hybridocr.rules.hyphens import find_hyphens, with_hyphen, with_real_hyphens
from hybridocr.rules.moved_notes import MovedNotes
from hybridocr.rules.pages import find_furniture
from hybridocr.rules.seams import parted_at_seams
from hybridocr.rules.well_formed import find_hidden, find_kept_marks
from hybridocr.text.document import Document, Edit, Span
from hybridocr.text.gaps import rewrite_gaps
from hybridocr.text.tokens import HYPHENS
from hybridocr.text.units import Hidden, Units
from hybridocr.text.working_text import WorkingText, mask

_BREAK = re.compile(rf"(?<=\w)[{HYPHENS}]?\s*\n\s*(?=\w)|\n")
_LINE_END_HYPHEN = re.compile(rf"[{HYPHENS}](?=[ \t]*(?:[\r\n]|\Z))")


class Layout:
    def __init__(self, document: Document, lexicon: Lexicon, options: Options) -> None:
        text, is_free = document.text, not document.fixed_layout
        self.is_fixed, self._seams = document.fixed_layout, document.seams
        furniture = find_furniture(text) if options.runs("pages") else []
        self._notes = notes = MovedNotes(text)
        if is_free and options.reflow:
            self._notes = notes = MovedNotes.of(document, furniture, _Spans(sorted(document.protected)).covers)
        text, protected = notes.text, sorted(notes.spans(document.protected))
        self._protected = _Spans(protected)
        masked = mask(text, notes.spans(furniture))
        hidden = find_hidden(masked, lexicon)
        breaks, suspended, are_stranded = find_hyphens(masked, lexicon)
        solid = _Spans(sorted([*hidden.things, *hidden.markup]))
        breaks = [cut for cut in breaks if not solid.covers(cut.start, cut.end)]
        self._closes_breaks = is_free and options.runs("hyphens") and not options.keep_hyphens
        self._keeps_hyphens = are_stranded and not self._closes_breaks
        self._working = working = WorkingText(text, with_real_hyphens(masked, breaks), breaks)
        self._gaps: list[Edit] = []
        if is_free and (options.preset == "novel" or options.reflow):
            is_novel = options.preset == "novel"
            gaps = rewrite_gaps(
                text, masked, drop_furniture=is_novel, reflow=options.reflow, paragraphs=notes.paragraphs
            )
            self._gaps = [gap for gap in gaps if not self._protected.touch(gap)]
        self._breaks = _Spans([(cut.start, cut.end) for cut in breaks])
        things, markup = map(working.spans_from_original, hidden)
        meetings = [end for _, end in working.spans_from_original((cut.start - 1, cut.start) for cut in breaks)]
        units = Units(working.text, Hidden(things, markup), meetings)
        frozen = [*protected, *find_kept_marks(masked), *((hyphen - 1, hyphen + 1) for hyphen in suspended)]
        frozen += notes.spans([*find_note_numbers(document.text), *notes.marks])
        if not is_free:
            frozen += (
                (max(match.start() - 1, 0), match.end())
                for match in _LINE_END_HYPHEN.finditer(masked)
                if not self._breaks.covers(match.start(), match.end() + 1)
            )
        self.units = units.freezing(units.touching(working.spans_from_original(frozen)))

    def spans_in_units(self, spans: Iterable[Span]) -> list[Span]:
        """From spans of the document, those of the units' text."""
        return self._working.spans_from_original(self._notes.spans(spans))

    def to_original(self, edits: Iterable[Edit], doubts: Iterable[Edit]) -> tuple[list[Edit], list[Edit]]:
        working, ordered = self._working, _in_order(map(with_hyphen, edits) if self._keeps_hyphens else edits)
        found = working.closing_breaks(ordered, self._gaps) if self._closes_breaks else map(working.in_place, ordered)
        if self.is_fixed:
            found = (edit for edit in found if _BREAK.findall(edit.before) == _BREAK.findall(edit.after))
        if self._seams:
            found = parted_at_seams(found, ordered, working, self._seams)
        placed = apart(edit for edit in found if edit.before != edit.after and not self._protected.touch(edit))
        taken = _Spans([(edit.start, edit.end) for edit in placed])
        # White space inside a break that stays is part of that break.
        gaps = [
            gap for gap in self._gaps if not taken.touch(gap) and (gap.stage == "pages" or not self._breaks.touch(gap))
        ]
        left = (replace(doubt, after=doubt.before) for doubt in map(working.in_place, _in_order(doubts)))
        return self._notes.to_original(_in_order(placed + gaps), [doubt for doubt in left if not taken.touch(doubt)])


class _Spans:
    def __init__(self, spans: Sequence[Span]) -> None:
        self._starts = [start for start, _ in spans]
        self._reach = list(accumulate((end for _, end in spans), max))

    def touch(self, edit: Edit) -> bool:
        return self.covers(edit.start, edit.end)

    def covers(self, start: int, end: int) -> bool:
        before = bisect_left(self._starts, end)
        return before > 0 and self._reach[before - 1] > start


def _in_order(edits: Iterable[Edit]) -> list[Edit]:
    return sorted(edits, key=lambda edit: (edit.start, edit.end))


def apart(edits: Iterable[Edit]) -> list[Edit]:
    """Of two that claim the same characters, as a moved line break and a deleted token may, the first has them."""
    kept: list[Edit] = []
    for edit in edits:
        if not kept or edit.start >= kept[-1].end:
            kept.append(edit)
    return kept
