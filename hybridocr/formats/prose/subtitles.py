"""SRT, WebVTT, ASS and SSA. The dialogue is one document, with a block for each cue."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby

from hybridocr.formats.layout.lines import cannot_hold
from hybridocr.formats.prose.running_text import RunningText
from hybridocr.formats.prose.runs import Run, decoded_runs, escape_html, rewritten
from hybridocr.formats.source import EditsPerDocument, PlainText
from hybridocr.text.document import Edit, Span

_LINE = re.compile(r"([^\r\n]*)(?:\r\n?|\n|\Z)")
_TIMING = re.compile(r"\s*[\d:.,]+\s*-->\s*[\d:.,]+")
_MARKUP = {
    "srt": re.compile(r"</?[A-Za-z][^<>]*+>|\{[^{}]*+\}|\\[Nnh]|&#?\w+;"),
    "vtt": re.compile(r"<rt>[^<]*+|<[^<>]*+>"),
    "ass": re.compile(r"\{[^{}]*+\}|\\[Nnh]"),
}
_GAPS = {r"\N": "\n", r"\n": " ", r"\h": " "}
_DRAWING = re.compile(r"\\p(\d+)")  # What follows are coordinates, up to \p0.
_MARKUP_SIGNS = "<>{}\\"
_FIELDS_BEFORE_THE_TEXT = 9


class Subtitles(PlainText):
    def __init__(self, name: str, text: str, data: bytes, kind: str) -> None:
        super().__init__(name, text, data)
        self._source, self._kind, self._prose = text, kind, RunningText()
        for cue in _events(text) if kind == "ass" else _cues(text):
            for line in cue:
                self._read(*line)
                self._prose.part("\n")
            self._prose.part("\n\n")
        self.documents = [self._prose.document()]
        if not self.documents[0].text:
            self.notes = [f"{name}: no dialogue was found in these subtitles. Export them again."]

    def _read(self, start: int, end: int) -> None:
        is_drawing = False
        for match in _MARKUP[self._kind].finditer(self._source, start, end):
            if not is_drawing:
                self._add(start, match.start())
            if match[0] in _GAPS:
                self._prose.part(_GAPS[match[0]])
            elif match[0].startswith("&"):
                self._prose.add_fixed(match[0], is_protected=True)
            elif scales := _DRAWING.findall(match[0]):
                is_drawing = scales[-1] != "0"
            start = match.end()
        if not is_drawing:
            self._add(start, end)

    def _add(self, start: int, end: int) -> None:
        source = self._source
        for run in decoded_runs(source, start, end) if self._kind == "vtt" else [Run(source[start:end], start, end)]:
            self._prose.add((run, "text"))

    def writable_edits(self, document: int, edits: Sequence[Edit]) -> tuple[Edit, ...]:
        """Without those that make markup, or empty a line: a blank line ends the cue."""
        text = self.documents[0].text
        harmless = (
            edit
            for edit in self._prose.writable(edits)
            if all(edit.after.count(sign) <= edit.before.count(sign) for sign in _MARKUP_SIGNS)
        )
        kept: list[Edit] = []
        for start, group in groupby(harmless, lambda edit: text.rfind("\n", 0, edit.start) + 1):
            own, line = list(group), text[start : text.find("\n", start)]
            growth = sum(_ink(edit.after.partition("\n")[0]) - _ink(edit.before.partition("\n")[0]) for edit in own)
            kept += own if _ink(line) + growth else []
        return tuple(kept)

    def render(self, edits: EditsPerDocument) -> bytes:
        writable = set(self.writable_edits(0, edits[0]))
        if refused := next((edit for edit in edits[0] if edit not in writable), None):
            raise cannot_hold(self.name, refused)
        by_run = self._prose.splices_by_slot(self.name, edits[0]).values()
        new = rewritten(self._source, by_run, escape_html if self._kind == "vtt" else str)
        return self._mark + new.encode(errors="replace")


def _ink(text: str) -> int:
    return sum(map(len, text.split()))


def _cues(source: str) -> Iterator[list[Span]]:
    """The lines between a timing and a blank line. Headers, styles, notes and identifiers have no timing above them."""
    cue: list[Span] | None = None
    for line in _LINE.finditer(source):
        is_timing = _TIMING.match(line[1])
        if is_timing or not line[1].strip():
            # Where the blank line is missing, the next cue's number has been taken for text.
            if cue and is_timing and source[slice(*cue[-1])].strip().isdigit():
                cue.pop()
            yield cue or []
            cue = [] if is_timing else None
        elif cue is not None:
            cue.append(line.span(1))


def _events(source: str) -> Iterator[list[Span]]:
    """The text is an event's last field, and may hold commas."""
    commas = _FIELDS_BEFORE_THE_TEXT
    for line in _LINE.finditer(source):
        key, _, value = line[1].strip().lower().partition(":")
        if key == "format" and value.endswith("text"):
            commas = value.count(",")
        elif key == "dialogue" and len(fields := line[1].split(",", commas)) > max(commas, 1):
            yield [(line.end(1) - len(fields[-1]), line.end(1))]
