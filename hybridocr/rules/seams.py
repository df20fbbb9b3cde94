"""Where one file of a book ends and the next begins, a word is repaired in its halves, and neither half moves."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from hybridocr.text.document import Edit
from hybridocr.text.working_text import WorkingText


def parted_at_seams(
    placed: Iterable[Edit], repairs: Sequence[Edit], working: WorkingText, seams: Sequence[int]
) -> Iterator[Edit]:
    """`placed` are edits of the original. One that spans a seam gives way to the `repairs` that it was made of."""
    starts = [working.to_original(repair.start, repair.end)[0] for repair in repairs]
    for edit in placed:
        if bisect_right(seams, edit.start) >= bisect_left(seams, edit.end):
            yield edit
            continue
        for repair in repairs[bisect_left(starts, edit.start) : bisect_left(starts, edit.end)]:
            yield from _by_line(working.in_place(repair))


def _by_line(edit: Edit) -> Iterator[Edit]:
    befores, afters = edit.before.splitlines(keepends=True), edit.after.splitlines()
    if len(befores) == 1:
        yield edit
    elif len(befores) == len(afters):
        start = edit.start
        for line, after in zip(befores, afters, strict=True):
            if (before := line.splitlines()[0]) != after:
                yield replace(edit, start=start, end=start + len(before), before=before, after=after, alternatives=())
            start += len(line)
