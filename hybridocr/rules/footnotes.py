"""Finds the notes at the foot of a page.

A line that opens with a number may as well be an item of a list. It is a note when the page calls it, or when a
sentence runs on around it.
"""

import re
from collections.abc import Iterator

from hybridocr.text.document import Span
from hybridocr.text.gaps import line_breaks

_MARK = re.compile(
    r"(?:[(\[]?(\d{1,3})[)\].]?[ \t]+|([¹²³⁰⁴-⁹]{1,3}|[*†‡]{1,3}|\(\*+\))\)?[ \t]*)(?=[^\W\d_]|[„“‘\"'«])"
)
_LINE = re.compile(r"\S(?:[^\r\n\f]*\S)?")
_NUMBERED_LINE = re.compile(r"\n[ \t]*+(\d{1,3})[).]?[ \t]+(\w)")
_RULE = re.compile(r"[-_—–]{3,}")
_SENTENCE_END = re.compile(r"[.!?…:][^\w\s]*[\d¹²³⁰⁴-⁹]{0,3}\)?$")
_LONGEST_PAGE = 9000


def find_call(text: str, start: int) -> Span | None:
    """If the line that begins here opens with a mark: where that also stands behind a word on the page above it."""
    if not (mark := _MARK.match(text, start)):
        return None
    sign = re.escape(mark[1] or mark[2])
    spaced = "" if mark[1] else f"| {sign}"
    call = rf"[^\W\d_][.,;:!?”’\"')]{{0,3}}({sign}(?![\w*]|[.,]\d)| ?[(\[]{sign}[)\]]| {sign}\){spaced})"
    page = max(start - _LONGEST_PAGE, 0)
    found = re.compile(call).search(text, max(text.rfind("\f", page, start), page), start)
    return found.span(1) if found else None


def find_note_numbers(text: str) -> Iterator[Span]:
    """A note's number and its call, which would otherwise be taken for misread letters."""
    for line in _NUMBERED_LINE.finditer(text):
        if line[2].isupper() and (call := find_call(text, line.start(1))):
            yield from (call, line.span(1))


def find_footnotes(text: str, masked: str) -> Iterator[list[Span]]:
    """For each page with notes that another follows, those notes. `masked` has no page furniture."""
    page: list[Span] = []
    for line in _LINE.finditer(masked):
        gap = text[page[-1][1] : line.start()] if page else " "
        if "\f" in gap or not gap.isspace():
            if notes := _notes(text, page, resumes=line[0][0].islower()):
                yield notes
            page = []
        page.append(line.span())


def _notes(text: str, lines: list[Span], resumes: bool) -> list[Span]:
    def is_set_off(at: int) -> bool:
        return line_breaks(text[lines[at - 1][1] : lines[at][0]]) > 1 or bool(_RULE.fullmatch(text, *lines[at - 1]))

    def ends_sentence(at: int) -> bool:
        return _SENTENCE_END.search(text, max(lines[at][0], lines[at][1] - 10), lines[at][1]) is not None

    marked: list[int] = []
    for at in range(len(lines) - 1, 0, -1):
        if lines[-1][1] - lines[at][0] > _LONGEST_PAGE:
            break
        if _MARK.match(text, lines[at][0]):
            marked.insert(0, at)
        elif is_set_off(at):  # an ordinary paragraph
            break
    is_closed = ends_sentence(-1)
    for at in marked:
        top = at - (at > 1 and bool(_RULE.fullmatch(text, *lines[at - 1])))
        is_called, interrupts = bool(find_call(text, lines[at][0])), not ends_sentence(top - 1)
        if (is_called and is_set_off(at) and (is_closed or interrupts)) or (
            interrupts and is_closed and resumes and (is_called or is_set_off(at))
        ):
            later = [n for n in marked if n > at and (is_set_off(n) or ends_sentence(n - 1))]
            firsts = sorted({top, at, *later})
            return [(lines[a][0], lines[b - 1][1]) for a, b in zip(firsts, [*firsts[1:], len(lines)], strict=True)]
    return []
