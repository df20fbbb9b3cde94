"""What goes into the cascade and what comes out. Offsets count code points in the original text."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

Span = tuple[int, int]
REVIEW = "review"  # among an edit's sources, if a reviewer's decision led to it


@dataclass(frozen=True, slots=True)
class Document:
    """Text to correct, with what its file format knows about it.

    Lines end in a line break and blocks in a blank line. With `fixed_layout`, no edit adds, removes or moves a line
    break or a line-end hyphen: a broken word is corrected as one edit that keeps its break, and spaces change only
    within a line.
    """

    text: str
    protected: tuple[Span, ...] = ()
    fixed_layout: bool = False
    seams: tuple[int, ...] = ()  # where another file begins. No text moves across one.
    lang: str | None = None  # of a text in a corpus of several languages, which no one option can name


@dataclass(frozen=True, slots=True)
class Edit:
    """Replace `before`, which stands at `start:end` of the original, by `after`."""

    start: int
    end: int
    before: str
    after: str
    stage: str
    confidence: float = 1.0
    alternatives: tuple[str, ...] = ()
    sources: tuple[str, ...] = field(default=(), compare=False)  # all that proposed it


def shifted(edits: Iterable[Edit], offset: int) -> tuple[Edit, ...]:
    return tuple(replace(e, start=e.start + offset, end=e.end + offset) for e in edits) if offset else tuple(edits)


def apply_edits(text: str, edits: Iterable[Edit]) -> str:
    """The text with sorted, non-overlapping edits applied."""
    pieces: list[str] = []
    position = 0
    for edit in edits:
        pieces += text[position : edit.start], edit.after
        position = edit.end
    return "".join(pieces) + text[position:]
