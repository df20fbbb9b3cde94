"""A working text cut into the words and marks that stages may change."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from copy import copy
from typing import NamedTuple

import numpy as np
import regex

from hybridocr.runtime.memo import Memo
from hybridocr.text.candidates import Source, stage_of
from hybridocr.text.document import Edit, Span
from hybridocr.text.gaps import line_breaks
from hybridocr.text.ragged import numbered
from hybridocr.text.tokens import TOKEN, code_points, from_code_points, is_word, plain

# What precedes a unit.
ATTACHED, SPACE, LINE, BLOCK = range(4)
_LONGEST_SYMBOL = 3
_BETWEEN_TOKENS = regex.compile(f"({TOKEN.pattern})")


class Hidden(NamedTuple):
    """Spans that hold no units. A thing, such as an address, parts the words around it; markup does not."""

    things: Sequence[Span] = ()
    markup: Sequence[Span] = ()


class Units:
    """They never change: freezing some gives new `Units`. Lists serve code that looks at one unit, columns the rest."""

    def __init__(self, text: str, hidden: Hidden | None = None, breaks: Sequence[int] = ()) -> None:
        """`breaks` are the places in the text where the halves of a broken word meet."""
        self.text, self.breaks = text, breaks
        self.hidden = hidden = hidden or Hidden()
        visible = _blanked(text, hidden)
        pieces = _BETWEEN_TOKENS.split(visible.replace("\0", " ") if hidden.markup else visible)
        edges = np.fromiter(map(len, pieces), np.int64, len(pieces)).cumsum()
        self.start_column, self.end_column = edges[:-1:2], edges[1::2]
        self.starts, self.ends = self.start_column.tolist(), self.end_column.tolist()
        self.texts: list[str] = list(map(Memo(plain).__getitem__, pieces[1::2]))
        # Each distinct text once, how often it stands, and for each unit its place among them.
        self.distinct, self.places = numbered(self.texts)
        self.times = np.bincount(self.places, minlength=len(self.distinct))
        self.counts = Counter(dict(zip(self.distinct, self.times.tolist(), strict=True)))
        self.word_column, self.alpha_column = self.where(is_word), self.where(str.isalpha)
        self.is_word: list[bool] = self.word_column.tolist()
        self.lengths = np.fromiter(map(len, self.distinct), np.int64, len(self.distinct))[self.places]
        between = map(visible.__getitem__, map(slice, self.ends, self.starts[1:])) if hidden.markup else pieces[2:-1:2]
        # One more than there are units: the text's edges count as blocks.
        gaps = [BLOCK, *map(Memo(_kind_of).__getitem__, between), BLOCK][: len(self) + 1]
        # The units that have something hidden before them.
        self.walls = {bisect_left(self.starts, start) for start, _ in (*hidden.things, *hidden.markup)}
        self.frozen, self.gaps = self._beside_walls(visible, gaps)
        self.gap_column = np.frombuffer(bytes(self.gaps), np.int8).astype(np.int64)

    def _beside_walls(self, visible: str, gaps: list[int]) -> tuple[bytes, list[int]]:
        """What touches a hidden span may be part of it, or of a word that it cuts. Longer words are their own."""
        frozen = bytearray(len(self))
        for at in self.walls:
            is_cut = 0 < at < len(self) and gaps[at] == ATTACHED and self.is_word[at - 1] and self.is_word[at]
            for unit, edge in (at - 1, self.ends), (at, self.starts):
                if 0 <= unit < len(self):
                    place = edge[unit] - (unit == at)
                    touches = place >= 0 and visible[place : place + 1] != self.text[place : place + 1]
                    is_short = len(self.texts[unit]) <= (_LONGEST_SYMBOL if visible[place : place + 1] == "\t" else 1)
                    is_alone = len(self.texts[unit]) <= _LONGEST_SYMBOL and min(gaps[unit : unit + 2]) == BLOCK
                    # After a tag, a letter that words follow is a word itself: it is neither a symbol nor an initial.
                    leads = unit == at and visible[place : place + 1] == "\0" and self._opens_a_phrase(unit, gaps)
                    frozen[unit] |= is_cut or is_alone or (touches and is_short and not leads)
            if is_cut:
                gaps[at] = SPACE
        return bytes(frozen), gaps

    def _opens_a_phrase(self, at: int, gaps: list[int]) -> bool:
        return gaps[at + 1] == SPACE and at + 1 not in self.walls and self.is_word[at] and self.texts[at + 1].islower()

    def __len__(self) -> int:
        return len(self.texts)

    @property
    def frozen_column(self) -> np.ndarray:
        return np.frombuffer(self.frozen, bool)

    def distinct_where(self, test: Callable[[str], object]) -> np.ndarray:
        return np.fromiter(map(test, self.distinct), bool, len(self.distinct))

    def where(self, test: Callable[[str], object]) -> np.ndarray:
        """For each unit, whether its text passes."""
        return self.distinct_where(test)[self.places]

    def among(self, texts: Collection[str]) -> np.ndarray:
        return self.where(texts.__contains__)

    def joined(self, first: int, last: int) -> str:
        """Units `first` up to `last`, with a space for any white space."""
        if last == first + 1:
            return self.texts[first]
        return self.texts[first] + "".join(
            [" " * bool(self.gaps[at]) + self.texts[at] for at in range(first + 1, last)]
        )

    def touching(self, spans: Iterable[Span]) -> np.ndarray:
        found = np.zeros(len(self), bool)
        for start, end in spans:
            found[bisect_right(self.ends, start) : bisect_left(self.starts, end)] = True
        return found

    def freezing(self, chosen: np.ndarray) -> "Units":
        """Units of which no stage may change the chosen."""
        units = copy(self)
        units.frozen = (self.frozen_column | chosen).tobytes()
        return units

    def hiding(self, spans: Sequence[Span]) -> tuple["Units", np.ndarray]:
        """Units without those in the spans, and which of these each one was."""
        units = Units(self.text, self.hidden._replace(things=[*self.hidden.things, *spans]), self.breaks)
        were = self.start_column.searchsorted(units.start_column, "right") - 1
        return units.freezing(self.frozen_column[were]), were

    def is_free(self, first: int, last: int) -> bool:
        return self.frozen.find(1, first, last) < 0 and self.walls.isdisjoint(range(first + 1, last))

    def edit(
        self,
        first: int,
        last: int,
        after: str,
        sources: Sequence[Source],
        confidence: float,
        alternatives: tuple[str, ...] = (),
    ) -> Edit:
        start, end = self.starts[first], self.ends[last - 1]
        if not after:  # One of the spaces around a deleted token goes with it.
            if self.gaps[first] == SPACE and self.gaps[last] != ATTACHED and first not in self.walls:
                start = self.ends[first - 1]
                alternatives = tuple(f" {alternative}" for alternative in alternatives)
            elif self.gaps[first] > SPACE and self.gaps[last] == SPACE and last not in self.walls:
                end = self.starts[last]
                alternatives = tuple(f"{alternative} " for alternative in alternatives)
        names = tuple(source.name for source in sources)
        return Edit(
            start, end, self.text[start:end], after, stage_of(sources), round(confidence, 3), alternatives, names
        )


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
