"""A working text cut into the words and marks that stages may change."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from hybridocr.text.document import Edit, Span
from hybridocr.text.gaps import line_breaks
from hybridocr.text.tokens import TOKEN, code_points, from_code_points, is_word, plain

# What precedes a unit.
ATTACHED, SPACE, LINE, BLOCK = range(4)
_LONGEST_SYMBOL = 3


class Hidden(NamedTuple):
    """Spans that hold no units. A thing, such as an address, parts the words around it; markup does not."""

    things: Sequence[Span] = ()
    markup: Sequence[Span] = ()


class Units:
    def __init__(self, text: str, hidden: Hidden | None = None) -> None:
        self.text = text
        self.hidden = hidden = hidden or Hidden()
        visible = _blanked(text, hidden)
        spans = [match.span() for match in TOKEN.finditer(visible.replace("\0", " ") if hidden.markup else visible)]
        self.starts = [start for start, _ in spans]
        self.ends = [end for _, end in spans]
        written = [text[start:end] for start, end in spans]
        plain_of = {unit: plain(unit) for unit in dict.fromkeys(written)}
        self.texts = list(map(plain_of.__getitem__, written))
        # Each distinct text once, and for each unit its place among them.
        self.counts = Counter(self.texts)
        places = {unit: place for place, unit in enumerate(self.counts)}
        self._places = np.array(list(map(places.__getitem__, self.texts)), int)
        self.is_word: list[bool] = self.where(is_word).tolist()
        between = [visible[end:start] for end, start in zip(self.ends, self.starts[1:], strict=False)]
        kinds = {gap: _kind_of(gap) for gap in set(between)}
        # One more than there are units: the text's edges count as blocks.
        self.gaps = [BLOCK, *map(kinds.__getitem__, between), BLOCK]
        del self.gaps[len(spans) + 1 :]
        self.frozen = bytearray(len(spans))
        # The units that have something hidden before them.
        self.walls = {bisect_left(self.starts, start) for start, _ in (*hidden.things, *hidden.markup)}
        self._freeze_beside_walls(visible)
        self.breaks: list[int] = []  # where in the text the halves of a broken word meet

    def _freeze_beside_walls(self, visible: str) -> None:
        """What touches a hidden span may be part of it, or of a word that it cuts. Longer words are their own."""
        for at in self.walls:
            is_cut = 0 < at < len(self) and self.gaps[at] == ATTACHED and self.is_word[at - 1] and self.is_word[at]
            for unit, edge in (at - 1, self.ends), (at, self.starts):
                if 0 <= unit < len(self):
                    place = edge[unit] - (unit == at)
                    touches = place >= 0 and visible[place : place + 1] != self.text[place : place + 1]
                    is_short = len(self.texts[unit]) <= (_LONGEST_SYMBOL if visible[place : place + 1] == "\t" else 1)
                    is_alone = len(self.texts[unit]) <= _LONGEST_SYMBOL and min(self.gaps[unit : unit + 2]) == BLOCK
                    self.frozen[unit] |= is_cut or is_alone or (touches and is_short)
            if is_cut:
                self.gaps[at] = SPACE

    def __len__(self) -> int:
        return len(self.texts)

    def where(self, test: Callable[[str], object]) -> np.ndarray:
        """For each unit, whether its text passes."""
        return np.array([bool(test(text)) for text in self.counts], bool)[self._places]

    def spread(self, values: Iterable[object]) -> np.ndarray:
        """From a value for each distinct text, in the order of `counts`, the value for each unit."""
        return np.array(list(values))[self._places]

    def joined(self, first: int, last: int) -> str:
        """Units `first` up to `last`, with a space for any white space."""
        if last == first + 1:
            return self.texts[first]
        return self.texts[first] + "".join(" " * bool(self.gaps[at]) + self.texts[at] for at in range(first + 1, last))

    def freeze(self, spans: Iterable[Span]) -> None:
        """No stage may change the units that touch these spans."""
        for start, end in spans:
            first, last = bisect_right(self.ends, start), bisect_left(self.starts, end)
            self.frozen[first:last] = b"\1" * max(last - first, 0)

    def freeze_where(self, chosen: np.ndarray) -> None:
        np.frombuffer(self.frozen, bool)[chosen] = True

    def is_free(self, first: int, last: int) -> bool:
        return not any(self.frozen[first:last]) and self.walls.isdisjoint(range(first + 1, last))

    def edit(
        self, first: int, last: int, after: str, stage: str, confidence: float, alternatives: tuple[str, ...] = ()
    ) -> Edit:
        start, end = self.starts[first], self.ends[last - 1]
        if not after:  # One of the spaces around a deleted token goes with it.
            if self.gaps[first] == SPACE and self.gaps[last] != ATTACHED and first not in self.walls:
                start = self.ends[first - 1]
                alternatives = tuple(f" {alternative}" for alternative in alternatives)
            elif self.gaps[first] > SPACE and self.gaps[last] == SPACE and last not in self.walls:
                end = self.starts[last]
                alternatives = tuple(f"{alternative} " for alternative in alternatives)
        return Edit(start, end, self.text[start:end], after, stage, round(confidence, 3), alternatives)


def _blanked(text: str, hidden: Hidden) -> str:
    """With tabs in place of things, and NUL in place of markup."""
    if not (hidden.things or hidden.markup):
        return text
    codes = code_points(text)
    for spans, blank in (hidden.markup, "\0"), (hidden.things, "\t"):
        for start, end in spans:
            codes[start:end] = ord(blank)
    return from_code_points(codes)


def _kind_of(gap: str) -> int:
    if not gap.strip("\0"):
        return ATTACHED
    # A tab parts columns, and no word runs across it.
    return BLOCK if "\t" in gap or "\f" in gap else SPACE + min(line_breaks(gap), 2)
