"""The text that the stages read, with broken words whole and page furniture gone; and the way back to the original."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

import regex
from rapidfuzz.distance import Levenshtein

from hybridocr.text.document import Edit, Span, apply_edits
from hybridocr.text.gaps import LINE_BREAK, line_breaks
from hybridocr.text.tokens import plain

_PIECE = regex.compile(r"\s+|\X")
_WORD_START = regex.compile(r"(?r)[\p{L}\p{M}\d-]{0,60}")
_CHUNK_END = re.compile(r"\S{0,200}")
_SPACE = re.compile(r"\s*")
# Before other consonants an s ends a syllable, and is round.
_LONG_S, _INNER_S = re.compile(r"s(?=[aeiouyäöüéèêcpst])"), re.compile(r"s(?=[^\W\d_])")
_WITH_SMALL_E = str.maketrans({"ä": "a\u0364", "ö": "o\u0364", "ü": "u\u0364"})


class Break(NamedTuple):
    """The span that parts a word. A real hyphen lies before it, a typesetter's inside."""

    start: int
    end: int
    space: int  # where the white space in the span begins
    may_close: bool


def mask(text: str, spans: Sequence[Span]) -> str:
    """Line breaks in place of the spans, so that offsets hold."""
    return apply_edits(text, (Edit(start, end, "", "\n" * (end - start), "") for start, end in spans))


class WorkingText:
    def __init__(self, original: str, masked: str, breaks: Sequence[Break]) -> None:
        self.original = original
        self.text = apply_edits(masked, (Edit(cut.start, cut.end, "", "", "") for cut in breaks))
        self._breaks = breaks
        self._starts = [cut.start for cut in breaks]
        self._removed = [0, *accumulate(cut.end - cut.start for cut in breaks)]
        self._places = [cut.start - removed for cut, removed in zip(breaks, self._removed, strict=False)]

    def spans_from_original(self, spans: Iterable[Span]) -> list[Span]:
        return [(self._from_original(start), self._from_original(end)) for start, end in spans]

    def _from_original(self, offset: int) -> int:
        passed = bisect_left(self._starts, offset)
        return max(offset - self._removed[passed], self._places[passed - 1] if passed else 0)

    def to_original(self, start: int, end: int) -> Span:
        """Breaks at either edge stay outside."""
        first = start + self._removed[bisect_right(self._places, start)]
        return first, max(first, end + self._removed[bisect_left(self._places, end)])

    def in_place(self, edit: Edit) -> Edit:
        """An edit of the working text as one of the original, with every break where it was."""
        start, end = self.to_original(edit.start, edit.end)
        after, *alternatives = (
            self._restore(edit, new, keep_breaks=True)[0] for new in (edit.after, *edit.alternatives)
        )
        before = self.original[start:end]
        return Edit(start, end, before, after, edit.stage, edit.confidence, tuple(alternatives), edit.sources)

    def closing_breaks(self, edits: Sequence[Edit], gaps: Sequence[Edit]) -> Iterator[Edit]:
        """The edits in the original, with broken words whole on their first line. `gaps` may replace a break."""
        new_gaps = {gap.start: gap.after for gap in gaps}
        for start, end, members in self._groups(edits):
            if len(members) == 1 and self._is_plain(start, end, members[0]):
                first, last = self.to_original(start, end)
                yield replace(members[0], start=first, end=last)
                continue
            lead = members[0] if members else Edit(start, end, "", "", "hyphens")
            old = self.text[start:end]

            def with_lead(
                new: str, start: int = start, end: int = end, members: list[Edit] = members
            ) -> tuple[str, list[Span]]:
                inner = [replace(e, start=e.start - start, end=e.end - start) for e in members]
                inner[:1] = [replace(e, after=new) for e in inner[:1]]
                whole = Edit(start, end, "", "", "")
                return self._restore(
                    whole, _plain_but_quotes(apply_edits(self.text[start:end], inner)), keep_breaks=False
                )

            after, closed = with_lead(lead.after)
            first, last = self.to_original(start, end)
            moved = [new_gaps.get(a, self.original[a:b]) for a, b in closed if line_breaks(self.original[a:b])]
            tail = ""
            if moved:
                last, tail = self._move_break(last, "".join(m for m in moved if line_breaks(m) > 1) or moved[0])
            others = tuple(with_lead(alternative)[0] + tail for alternative in lead.alternatives) if old else ()
            confidence = min((member.confidence for member in members), default=1.0)
            sources = [*(source for member in members for source in member.sources), *["hyphens"] * bool(closed)]
            before = self.original[first:last]
            yield Edit(first, last, before, after + tail, lead.stage, confidence, others, tuple(dict.fromkeys(sources)))

    def _is_plain(self, start: int, end: int, edit: Edit) -> bool:
        """As most edits are: of ASCII letters, with no break among them and no old type to restore."""
        first, last = self.to_original(start, end)
        is_whole = (start, end) == (edit.start, edit.end) and self.original[first:last] == edit.before
        letters = "".join((edit.before, edit.after, *edit.alternatives))
        return is_whole and letters.isascii() and letters.isalnum() and not any(self._old_letters)

    def _groups(self, edits: Sequence[Edit]) -> list[tuple[int, int, list[Edit]]]:
        """Edits that share a broken word become one, since the break moves past them all."""

        def chunk_end(position: int) -> int:
            return position + len(_CHUNK_END.match(self.text, position)[0])  # type: ignore[index]

        spans: list[tuple[int, int, list[Edit]]] = [
            (edit.start, chunk_end(edit.end) if LINE_BREAK.search(edit.before) else edit.end, [edit]) for edit in edits
        ]
        edit_starts = [edit.start for edit in edits]
        for place, cut in zip(self._places, self._breaks, strict=True):
            covering = bisect_left(edit_starts, place) - 1
            if cut.may_close or (covering >= 0 and edits[covering].end > place):
                spans.append((_WORD_START.match(self.text, max(place - 60, 0), place).start(), chunk_end(place), []))
        groups: list[tuple[int, int, list[Edit]]] = []
        for start, end, members in sorted(spans, key=lambda span: span[:2]):
            if groups and start < groups[-1][1]:
                groups[-1] = groups[-1][0], max(end, groups[-1][1]), groups[-1][2] + members
            else:
                groups.append((start, end, members))
        return groups

    def _move_break(self, word_end: int, moved: str) -> tuple[int, str]:
        """Where the edit ends, and the white space that follows the word."""
        space = _SPACE.match(self.original, word_end)[0]  # type: ignore[index]
        if space and not line_breaks(space) and word_end + len(space) < len(self.original):
            return word_end + len(space), moved
        # The second half had its line to itself. An empty line in its place would read as a new paragraph.
        return word_end, "" if moved.isspace() and "\f" not in moved else moved.rstrip(" \t\r\n")

    def _restore(self, edit: Edit, new: str, *, keep_breaks: bool) -> tuple[str, list[Span]]:
        """The replacement with the original's ligatures, accents and white space wherever it left them alone.

        Also the white space, in the original, of the breaks that were closed.
        """
        old = self.text[edit.start : edit.end]
        first = bisect_right(self._places, edit.start)
        cuts = {self._places[at]: self._breaks[at] for at in range(first, bisect_left(self._places, edit.end))}
        pieces = [(edit.start + match.start(), match[0]) for match in _PIECE.finditer(old)]
        forms = [" " if piece.isspace() else plain(piece) for _, piece in pieces]
        if "’" in old or ("'" in new and "'" not in old and self._curls_apostrophes):
            new, forms = (
                new.replace("'", "’"),
                [piece if piece == "’" else form for (_, piece), form in zip(pieces, forms, strict=True)],
            )
        becomes = self._in_own_type(forms, _pieces_after(forms, new))
        parts: list[str] = []
        closed = []
        for (place, piece), form, result in zip(pieces, forms, becomes, strict=True):
            if cut := cuts.get(place):
                if keep_breaks or (cut.space == cut.end and not cut.may_close):
                    # Where the repair parts the word at its break, the break is space or hyphen enough.
                    parts[-1:] = [
                        *(part.rstrip(" -") if len(part) > 1 else part for part in parts[-1:]),
                        self.original[cut.start : cut.end],
                    ]
                    result = result if form == " " else result.removeprefix(" ")
                else:
                    closed.append((cut.space, cut.end))
            if form in result:
                parts.append(result.replace(form, piece, 1))
            elif not LINE_BREAK.search(piece):
                parts.append(result)
            elif keep_breaks:  # a word whose hyphen was lost or misread
                parts.append(f"{result.removesuffix('-')}{'' if parts and parts[-1].endswith('-') else '-'}{piece}")
            else:
                parts.append(result)
                closed.append(self.to_original(place, place + len(piece)))
        return "".join(parts) if pieces else new, closed

    def _in_own_type(self, forms: list[str], becomes: list[str]) -> list[str]:
        """New letters take the long s and the small e above a vowel, in a text that has those."""
        long_s, small_e = self._old_letters
        for at, result in enumerate(becomes) if long_s or small_e else ():
            if forms[at] not in result:
                if long_s:
                    pattern = _INNER_S if forms[at] == "f" else _LONG_S
                    result = pattern.sub("ſ", result + "".join(becomes[at + 1 :]))[: len(result)]
                becomes[at] = result.translate(_WITH_SMALL_E) if small_e else result
        return becomes

    @cached_property
    def _old_letters(self) -> tuple[bool, bool]:
        sample = self.text[:20_000]
        return (
            "ſ" in sample and sample.count("ſ") > len(_LONG_S.findall(sample)),
            sample.count("\u0364") > sum(map(sample.count, "äöü")),
        )

    @property
    def _curls_apostrophes(self) -> bool:
        return "’" in self.text[:20_000]


def _plain_but_quotes(text: str) -> str:
    return "’".join(map(plain, text.split("’")))


def _pieces_after(pieces: list[str], new: str) -> list[str]:
    """What each piece of a text has become in its new form. Inserted characters go with the piece before."""
    owners = [at for at, piece in enumerate(pieces) for _ in piece]
    results = [""] * len(pieces)
    for block in Levenshtein.opcodes("".join(pieces), new) if owners else ():
        for offset, character in enumerate(new[block.dest_start : block.dest_end]):
            source = max(block.src_start - 1, 0) if block.tag == "insert" else block.src_start + offset
            results[owners[source]] += character
    return results
