"""Works out which words of a line became which, from edits that know only characters."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from rapidfuzz.distance import Levenshtein

from hybridocr.text.document import Edit, Span, apply_edits


class Group(NamedTuple):
    """The words `first` up to `stop` became `text`, which may be empty or hold spaces."""

    first: int
    stop: int
    text: str


def regroup(old: str, words: Sequence[Span], edits: Sequence[Edit]) -> list[Group]:
    """The groups that changed. Words lie one space apart in `old`, or touch."""
    new = apply_edits(old, edits)
    places = _places(old, edits)
    groups, first, begin = [], 0, 0
    for number, ((_, end), (start, _)) in enumerate(pairwise(words), 1):
        if (cut := _surviving_boundary(old, new, places, end, start)) is not None:
            groups.append(Group(first, number, new[begin:cut].strip(" ")))
            first, begin = number, cut
    groups.append(Group(first, len(words), new[begin:].strip(" ")))
    groups = [part for group in groups for part in _without_deleted(group, words, places)]
    return [group for group in groups if group.text != old[words[group.first][0] : words[group.stop - 1][1]]]


def _places(old: str, edits: Sequence[Edit]) -> list[int | None]:
    """For each old character, where it or its substitute stands in the new text."""
    places: list[int | None] = []
    shift = 0
    for edit in edits:
        places += range(len(places) + shift, edit.start + shift)
        base = edit.start + shift
        for step in Levenshtein.opcodes(edit.before, edit.after):
            if step.tag == "delete":
                places += [None] * (step.src_end - step.src_start)
            elif step.tag != "insert":
                places += range(base + step.dest_start, base + step.dest_end)
        shift += len(edit.after) - len(edit.before)
    places += range(len(places) + shift, len(old) + shift)
    return places


def _surviving_boundary(old: str, new: str, places: list[int | None], end: int, start: int) -> int | None:
    if end < start:
        space = places[end]
        return space if space is not None and new[space] == " " else None
    left, right = places[end - 1], places[start]
    if left is None or right is None or " " in new[left : right + 1]:
        return None
    return right if new[right] == old[start] else left + 1 if new[left] == old[end - 1] else None


def _without_deleted(group: Group, words: Sequence[Span], places: list[int | None]) -> list[Group]:
    """A speck that was deleted with its space must not lend its box to the neighbour."""
    kept = [
        number
        for number in range(group.first, group.stop)
        if any(place is not None for place in places[words[number][0] : words[number][1]])
    ]
    if not kept:
        return [group]
    first, stop = kept[0], kept[-1] + 1
    parts = Group(group.first, first, ""), Group(first, stop, group.text), Group(stop, group.stop, "")
    return [part for part in parts if part.first < part.stop]
