"""The pages of a work as one text, and that text's edits handed back to the pages."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import accumulate

from hybridocr.text.document import Document, Edit

_SAMPLED_PAGES = 100
_ENDS_IN_A_BLANK_LINE = re.compile(r"\n\s*\n\s*\Z")


class JoinedPages:
    def __init__(self, pages: Sequence[Document]) -> None:
        self.pages = pages
        texts = [page.text for page in pages]
        pieces = _pieces(texts, feeds=_are_printed_pages(texts[:_SAMPLED_PAGES]))
        self.starts = list(accumulate(map(len, pieces[:-1]), initial=0))
        protected = (
            (start + first, start + last)
            for page, start in zip(pages, self.starts, strict=False)
            for first, last in page.protected
            # Markdown protects the white space around its text, which would freeze a word that is broken there.
            if page.text[first:last].strip() or 0 < first < last < len(page.text)
        )
        self.document = Document("".join(pieces), tuple(protected), seams=tuple(self.starts[1:]))

    def between(self, start: int, end: int) -> range:
        """The numbers of the pages that a span touches."""
        first = bisect_right(self.starts, start) - 1
        return range(first, max(bisect_left(self.starts, end), first + 1))

    def deal(self, edits: Iterable[Edit]) -> Iterator[tuple[int, Edit]]:
        """Each edit with the number of its page, and with offsets in that page. A page keeps its last line end."""
        for edit in edits:
            is_gap = edit.stage == "reflow" and edit.after.isspace()  # and no footnote that was moved
            for number in self.between(edit.start, edit.end):
                text, offset = self.pages[number].text, self.starts[number]
                start, end = edit.start - offset, edit.end - offset
                if edit.stage == "pages" and (start <= 0 or end >= len(text)):
                    if removal := _removal_at_an_edge(edit, text, max(start, 0), min(end, len(text))):
                        yield number, removal
                elif 0 <= start <= end <= len(text) and not (is_gap and end == len(text)):
                    yield number, replace(edit, start=start, end=end)


def _removal_at_an_edge(edit: Edit, text: str, start: int, end: int) -> Edit | None:
    """This page's part in removing the page number and the running head that stand between two."""
    before = text[start:end]
    if not before.strip():
        return None
    after = _newline(text) + "\f" * before.count("\f") if start else before[len(before.rstrip(" \t")) :]
    return replace(edit, start=start, end=end, before=before, after=after)


def _are_printed_pages(texts: Sequence[str]) -> bool:
    """A form feed helps to find numbers, heads and notes. It hides them if a file is a spread, or any piece of text."""
    plain, fed = (_signs_of_pages("".join(_pieces(texts, feeds=feeds))) for feeds in (False, True))
    # Without any, a line break lets the context through; but blank lines would pass for the ends of paragraphs.
    end_blank = sum(bool(_ENDS_IN_A_BLANK_LINE.search(text[-20:])) for text in texts[:-1])
    return fed >= plain and (fed > 0 or 2 * end_blank >= len(texts))


def _signs_of_pages(text: str) -> int:
    from hybridocr.rules.footnotes import find_footnotes
    from hybridocr.rules.pages import find_furniture
    from hybridocr.text.working_text import mask

    furniture = find_furniture(text)
    return len(furniture) + len(list(find_footnotes(text, mask(text, furniture))))


def _pieces(texts: Sequence[str], *, feeds: bool) -> list[str]:
    """Each text with what parts it from the next."""
    pieces = []
    for text in texts[:-1]:
        trail = text[len(text.rstrip()) :]
        is_ended = not text or any(mark in trail for mark in "\r\n\f")
        pieces.append(text + _newline(text) * (not is_ended) + "\f" * (feeds and "\f" not in trail))
    return [*pieces, *texts[-1:]]


def _newline(text: str) -> str:
    return "\r\n" if "\r\n" in text else "\n"
