"""What a review page marks in a text."""

from bisect import bisect_right

from hybridocr.text.document import Edit
from hybridocr.text.result import Result

LAYOUT_STAGES = ("hyphens", "pages", "reflow")


def marked(result: Result) -> list[Edit]:
    """The edits, and the doubts that no edit overlaps, in order."""
    ends = [edit.end for edit in result.edits]
    marked, position = list(result.edits), 0
    for doubt in sorted(result.doubts, key=lambda doubt: doubt.start):
        following = bisect_right(ends, doubt.start)
        if position <= doubt.start and (following == len(ends) or doubt.end <= result.edits[following].start):
            marked.append(doubt)
            position = doubt.end
    return sorted(marked, key=lambda edit: (edit.start, edit.end))
