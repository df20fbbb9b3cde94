"""Text reduced to what two printings share: no case, accents, spaces, hyphens or style of quotes."""

import functools
import re
import unicodedata
from dataclasses import dataclass

import numpy as np

from hybridocr.evaluation.conventions import fold
from hybridocr.text.tokens import code_points

_DROPPED = "\0"
# A sentence may also end inside a token, where the space after it was lost.
_TOKEN_END = re.compile(r"""\s+|[.!?]["”’']*(?=[A-Z])""")
_LINE_END = re.compile(r"[\n\r\f]+")


@functools.cache
def _reduced(sign: str) -> str:
    plain = unicodedata.normalize("NFD", fold(sign).lower())[:1]
    return _DROPPED if plain in "-—¬" or unicodedata.combining(plain) else plain


def _marked(text: str) -> str:
    return text.translate({ord(sign): _reduced(sign) for sign in set(text)})


def skeleton_of(text: str) -> str:
    return _marked(text).replace(_DROPPED, "")


@dataclass(frozen=True, slots=True)
class Strand:
    """A skeleton in one direction, with the sorted positions between its tokens and between its lines."""

    signs: str
    token_ends: list[int]
    line_ends: list[int]

    def reversed(self) -> "Strand":
        size = len(self.signs)
        tokens, lines = ([size - end for end in reversed(ends)] for ends in (self.token_ends, self.line_ends))
        return Strand(self.signs[::-1], tokens, lines)


class Skeleton:
    def __init__(self, text: str) -> None:
        marked = _marked(text)
        self._text = text
        self._offsets = np.flatnonzero(code_points(marked))
        self.signs = marked.replace(_DROPPED, "")
        self.forward = Strand(self.signs, self._positions(_TOKEN_END), self._positions(_LINE_END))
        self.backward = self.forward.reversed()

    def _positions(self, pattern: re.Pattern[str]) -> list[int]:
        ends = np.fromiter((match.end() for match in pattern.finditer(self._text)), np.int64)
        return np.union1d(np.searchsorted(self._offsets, ends), [0, len(self.signs)]).tolist()

    def original(self, start: int, end: int) -> tuple[str, str, str]:
        """The text of a span that is not empty, between the spaces and dashes that come before and after it."""
        first, last = self._offsets[start], self._offsets[end - 1] + 1
        before = self._offsets[start - 1] + 1 if start else 0
        after = self._offsets[end] if end < len(self.signs) else len(self._text)
        return self._text[before:first], self._text[first:last], self._text[last:after]
