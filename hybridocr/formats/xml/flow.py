"""Text that runs through inline markup, with the way back from each character to its place in the tree."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from rapidfuzz.distance import Levenshtein

from hybridocr.formats.xml.file import NOT_IN_XML, Element
from hybridocr.text.document import Edit

Slot = tuple[Element, str]  # an element, and "text" or "tail"

_PIECE = re.compile("([ \t\r\n\f\x85\u2028\u2029]+)|[^ \t\r\n\f\x85\u2028\u2029]+")
_GAPS = ("", " ", "\n", "\n\n")


class Splice(NamedTuple):
    """`start:end` of the slot's text is to become `text`."""

    slot: Slot
    start: int
    end: int
    text: str


class Flow:
    """Built from left to right. White space collapses into the widest gap, and there is none at either end."""

    def __init__(self, slots: Iterable[Slot] = ()) -> None:
        self.length = 0
        self._starts: list[int] = []
        self._pieces: list[tuple[str, list[Splice]]] = []  # a word or a gap, and where it stands
        self._gap = ""
        self._spaces: list[Splice] | None = []  # None for a gap that markup makes, which no edit can change
        self.is_joined = False
        for slot in slots:
            self.add(slot)

    @property
    def text(self) -> str:
        return "".join(text for text, _ in self._pieces)

    @property
    def is_in_word(self) -> bool:
        return bool(self.length) and (self.is_joined or not self._gap)

    @property
    def last_character(self) -> str:
        return self._pieces[-1][0][-1] if self._pieces else ""

    def add(self, slot: Slot) -> int | None:
        """Returns where the slot's first word begins."""
        first = None
        for match in _PIECE.finditer(getattr(*slot) or ""):
            place = Splice(slot, *match.span(), match[0])
            if match[1]:
                self._gap = self._gap or " "
                if self._spaces is not None:
                    self._spaces.append(place)
                continue
            if self.length and not self.is_in_word:
                self._append(self._gap, self._spaces or [])
            first = self.length if first is None else first
            self._append(match[0], [place])
            self._gap, self._spaces, self.is_joined = "", [], False
        return first

    def part(self, gap: str) -> None:
        self._gap, self._spaces = max(self._gap, gap, key=_GAPS.index), None

    def join(self) -> None:
        """The next word goes on from the last, whatever lies between them."""
        self.is_joined = True

    def _append(self, text: str, places: list[Splice]) -> None:
        self._starts.append(self.length)
        self._pieces.append((text, places))
        self.length += len(text)

    def splices(self, edit: Edit) -> list[Splice] | None:
        """One for each slot that the edit changes, or None if it would change what markup stands for."""
        befores, afters = edit.before.split("\n"), edit.after.split("\n")
        if len(befores) != len(afters) or NOT_IN_XML.search(edit.after) or edit.end > self.length or not self.length:
            return None
        by_slot: dict[Slot, Splice] = {}
        position = edit.start
        for before, after in zip(befores, afters, strict=True):
            for step in self._steps(position, before, after) if before or after else ():
                if step is None:
                    return None
                known = by_slot.get(step.slot)
                by_slot[step.slot] = known._replace(end=step.end, text=known.text + step.text) if known else step
            position += len(before) + 1
        return [own for own in by_slot.values() if getattr(*own.slot)[own.start : own.end] != own.text]

    def _steps(self, start: int, before: str, after: str) -> Iterator[Splice | None]:
        if not before:
            if start and (places := self._places(start - 1)):
                yield places[-1]._replace(start=places[-1].end, text=after)
            else:
                yield next((place._replace(end=place.start, text=after) for place in self._places(start)), None)
            return
        for position, (old, new) in enumerate(zip(before, share_out(before, after), strict=True), start):
            places = self._places(position)
            if new == old:
                yield from places
            elif places:
                yield places[0]._replace(text=new.replace(" ", places[0].text, 1) if old == " " else new)
                yield from (place._replace(text="") for place in places[1:])
            else:
                yield None

    def _places(self, position: int) -> list[Splice]:
        number = bisect_right(self._starts, position) - 1
        (text, places), offset = self._pieces[number], position - self._starts[number]
        if text in _GAPS:
            return places
        start = places[0].start + offset
        return [Splice(places[0].slot, start, start + 1, text[offset])]

    def rewrite(self, edits: Sequence[Edit]) -> None:
        """Change the tree. The flow is then out of date."""
        for slot, start, end, text in reversed([splice for edit in edits for splice in self.splices(edit) or ()]):
            old = getattr(*slot)
            setattr(*slot, old[:start] + text + old[end:])


def share_out(olds: Sequence[str], new: str) -> list[str]:
    """What each part of a text has become in its new form. An inserted character goes with the one before it."""
    owners = [number for number, old in enumerate(olds) for _ in old] or [0]
    news: list[list[str]] = [[] for _ in olds]
    whole = "".join(olds)
    for step in Levenshtein.opcodes(whole, new):
        # At the start of a word, it goes with that word.
        host = step.src_start - (
            step.src_start == len(whole) or whole[step.src_start - 1 : step.src_start].strip() != ""
        )
        for place, character in enumerate(new[step.dest_start : step.dest_end], step.src_start):
            news[owners[host if step.tag == "insert" else place]].append(character)
    return ["".join(characters) for characters in news]
