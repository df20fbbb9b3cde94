"""A text with its footnotes after the paragraphs that they interrupt, and the way back for edits of it."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import NamedTuple

from hybridocr.rules.footnotes import find_footnotes
from hybridocr.text.document import Document, Edit, Span, apply_edits
from hybridocr.text.gaps import find_gaps, rewrite_gaps
from hybridocr.text.working_text import mask


class _Move(NamedTuple):
    """`start:end` holds a page's notes, with the white space before them. They go to `target`."""

    start: int
    end: int
    target: int


class MovedNotes:
    """`paragraphs` are the places in `text` where a note begins or ends, and `marks` their signs in the original."""

    def __init__(self, original: str, notes: Sequence[Sequence[Span]] = (), moves: Sequence[_Move] = ()) -> None:
        self._original, self._moves = original, moves
        cuts = [Edit(start, end, original[start:end], "", "reflow", sources=("reflow",)) for start, end, _ in moves]
        pastes = [Edit(move.target, move.target, "", cut.before, "") for move, cut in zip(moves, cuts, strict=True)]
        self._cuts, self.text = cuts, apply_edits(original, sorted(cuts + pastes, key=lambda edit: edit.start))
        # The body is the text without the notes that move.
        self._lengths = [0, *accumulate(move.end - move.start for move in moves)]
        self._cuts_in_body = [move.start - length for move, length in zip(moves, self._lengths, strict=False)]
        self._targets_in_body = [move.target - self._lengths[self._passed(move.target)] for move in moves]
        self._pasted = [
            (at + self._lengths[n], at + self._lengths[n + 1]) for n, at in enumerate(self._targets_in_body)
        ]
        self.marks = [(start, start + 1) for page in notes for start, _ in page]
        self.paragraphs = {edge for span in self.spans(note for page in notes for note in page) for edge in span}

    @classmethod
    def of(
        cls, document: Document, furniture: Sequence[Span], is_protected: Callable[[int, int], bool]
    ) -> "MovedNotes":
        text, seams = document.text, document.seams
        masked = mask(text, furniture)
        if not (notes := list(find_footnotes(text, masked))):
            return cls(text)
        body = mask(masked, [(page[0][0], page[-1][1]) for page in notes])
        joins = {gap.start for gap in rewrite_gaps(text, body, drop_furniture=True, reflow=True) if gap.after == " "}
        gaps = [start for start, _ in find_gaps(body)]
        paragraph_ends = [*(start for start in gaps if start not in joins), len(text)]
        moves = []
        for page in notes:
            start, end = gaps[bisect_right(gaps, page[0][0]) - 1], page[-1][1]
            target = paragraph_ends[bisect_left(paragraph_ends, start)]
            is_in_one_file = bisect_right(seams, start) == bisect_right(seams, target)
            if target > start and is_in_one_file and not (is_protected(start, end) or is_protected(target, target)):
                moves.append(_Move(start, end, target))
        return cls(text, notes, moves)

    def _passed(self, offset: int) -> int:
        """How many moved notes end at or before this place in the original."""
        return bisect_right(self._moves, offset, key=lambda move: move.end)

    def spans(self, spans: Iterable[Span]) -> list[Span]:
        """From spans of the original, those of `text`."""
        if not self._moves:
            return list(spans)
        return [(first := self._place(a), max(self._place(b - 1) + 1, first) if a < b else first) for a, b in spans]

    def _place(self, offset: int) -> int:
        passed = self._passed(offset)
        if passed < len(self._moves) and offset >= self._moves[passed].start:
            return self._pasted[passed][0] + offset - self._moves[passed].start
        in_body = offset - self._lengths[passed]
        return in_body + self._lengths[bisect_right(self._targets_in_body, in_body)]

    def to_original(self, edits: list[Edit], doubts: list[Edit]) -> tuple[list[Edit], list[Edit]]:
        """A note is deleted where it stood, and inserted with its repairs. Both lists are sorted."""
        if not self._moves:
            return edits, doubts
        placed = list(map(self._in_original, self._with_pastes(edits)))
        cuts = [cut for cut in self._cuts if not _overlaps(placed, cut)]
        placed = sorted(placed + cuts, key=lambda edit: (edit.start, edit.end))
        pastes = [Edit(start, end, "", "", "") for start, end in self._pasted]
        left = (self._in_original(doubt) for doubt in doubts if not _overlaps(pastes, doubt))
        return placed, [replace(doubt, after=doubt.before) for doubt in left if not _overlaps(placed, doubt)]

    def _with_pastes(self, edits: list[Edit]) -> Iterable[Edit]:
        """Pasted notes and the edits that reach into them become one edit."""
        pastes = [(start, end, None) for start, end in self._pasted]
        groups: list[tuple[int, int, list[Edit], bool]] = []
        for start, end, edit in sorted([*pastes, *((e.start, e.end, e) for e in edits)], key=lambda item: item[:2]):
            members, is_paste = [edit] if edit else [], edit is None
            if groups and start < groups[-1][1] + (groups[-1][3] and (is_paste or start == end)):
                start, last, earlier, was_paste = groups.pop()
                end, members, is_paste = max(end, last), earlier + members, is_paste or was_paste
            groups.append((start, end, members, is_paste))
        for start, end, members, is_paste in groups:
            inner = (replace(edit, start=edit.start - start, end=edit.end - start) for edit in members)
            after = apply_edits(self.text[start:end], inner)
            yield Edit(start, end, "", after, "reflow", sources=("reflow",)) if is_paste else members[0]

    def _in_original(self, edit: Edit) -> Edit:
        """Neither of its ends lies inside pasted notes. It takes in any that were cut from its middle."""
        start, end = (
            at - self._lengths[bisect_right(self._pasted, at, key=lambda span: span[1])]
            for at in (edit.start, edit.end)
        )
        start += self._lengths[bisect_right(self._cuts_in_body, start)]
        end = max(start, end + self._lengths[bisect_left(self._cuts_in_body, end)])
        return replace(edit, start=start, end=end, before=self._original[start:end])


def _overlaps(edits: Sequence[Edit], other: Edit) -> bool:
    following = bisect_right(edits, other.start, key=lambda edit: edit.end)
    return following < len(edits) and edits[following].start < other.end
