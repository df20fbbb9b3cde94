"""Setting paragraphs in justified lines, as a compositor of the period would."""

import itertools
import random
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from hybridocr.training.synth.fonts import Face
from hybridocr.training.synth.periods import Habits, onsets
from hybridocr.training.synth.sorts import EM, Fount, Sort

_MEASURE_EMS = 17, 28
_LEADING_EMS = 1.15, 1.35
_SPACE_EMS, _WIDEST_SPACE_EMS, _TYPEWRITER_SPACE_EMS, _THIN_SPACE_EMS = 0.27, 0.8, 0.6, 0.14
_ITALIC_SENTENCES, _ITALIC_NAMES = 0.03, 0.15
_LONG_S = re.compile(r"(?<!f)s(?![bf])(?=[^\W\d_])")
_OPENING_QUOTE = re.compile(r"""(?:^|(?<=[(—]))["'](?=\w\w)""")
_HIGH_PUNCTUATION = re.compile(r"(?<=\w)(?=[;:!?])")
_VOWELS = "aeiouyàâäéèêëîïôöùûü"
_BETWEEN_VOWELS = re.compile(rf"(?<=[{_VOWELS}])(?:(?<=i)j)?+([b-df-hj-np-tv-xzß]+)(?=[{_VOWELS}][^\W\d_])")


@dataclass(frozen=True, slots=True)
class Line:
    text: str  # as printed, but with round s and plain quotes
    sorts: list[tuple[float, Sort]]


def break_points(word: str) -> list[int]:
    """Where a word may be divided: after a hyphen, and before the consonants that open a syllable."""
    points = [hyphen.end() for hyphen in re.finditer(r"(?<=\w\w)-(?=\w\w)", word)]
    for cluster in _BETWEEN_VOWELS.finditer(word):
        onset = max((len(onset) for onset in onsets() if cluster[1].endswith(onset)), default=1)
        point = cluster.end() - onset
        if point >= 2 and word[point - 2 : point].isalpha():
            points.append(point)
    return sorted(points)


class Compositor:
    def __init__(self, face: Face, habits: Habits, chance: random.Random, *, italic: bool = False) -> None:
        self._habits, self._chance, self._typed = habits, chance, face.design.typewriter
        self._roman, self._italic = Fount(face, habits, italic), Fount(face, habits, not italic)
        self._measure = chance.uniform(*_MEASURE_EMS) * EM * (1.3 if self._typed else 1)
        self._leading = round(chance.uniform(*_LEADING_EMS) * EM)
        self._space = (_TYPEWRITER_SPACE_EMS if self._typed else _SPACE_EMS) * EM

    def lines(self, paragraphs: Sequence[Sequence[str]]) -> list[Line]:
        return [line for sentences in paragraphs for line in self._paragraph(sentences)]

    def impress(self, lines: Sequence[Line]) -> np.ndarray:
        """The ink of a page, from 0 (none) to 1."""
        width = max([self._measure, *(x + sort.advance for line in lines for x, sort in line.sorts[-1:])])
        page = np.zeros((len(lines) * self._leading + 3 * EM, int(width) + 3 * EM), np.uint8)
        for row, line in enumerate(lines):
            for x, sort in line.sorts:
                top = max(row * self._leading + 2 * EM + sort.top, 0)
                left = max(round(x + 1.5 * EM) + sort.left, 0)
                area = page[top : top + sort.ink.shape[0], left : left + sort.ink.shape[1]]
                np.maximum(area, sort.ink[: area.shape[0], : area.shape[1]], out=area)
        return page.astype(np.float32) / 255

    def _paragraph(self, sentences: Sequence[str]) -> Iterator[Line]:
        waiting = list(self._styled_words(sentences))[::-1]
        indent = EM
        while waiting:
            words: list[tuple[str, list[Sort]]] = []
            room = self._measure - indent
            while waiting:
                word, fount = waiting.pop()
                sorts = self._set(word, fount)
                if _width(sorts) > room and words:
                    head, rest = self._divide(word, fount, room)
                    if head:
                        words.append((head, self._set(head, fount, goes_on=head != word[: len(head)])))
                    waiting.append((rest, fount))
                    break
                words.append((word, sorts))
                room -= _width(sorts) + self._space
            yield self._line(words, indent, justified=bool(waiting) and not self._typed)
            indent = 0

    def _styled_words(self, sentences: Sequence[str]) -> Iterator[tuple[str, Fount]]:
        for sentence in sentences:
            whole = self._chance.random() < _ITALIC_SENTENCES
            for position, word in enumerate(sentence.split()):
                name = position > 0 and word.istitle() and self._chance.random() < _ITALIC_NAMES
                yield word, self._italic if (whole or name) and not self._typed else self._roman

    def _divide(self, word: str, fount: Fount, room: float) -> tuple[str, str]:
        if room > 1.5 * EM:  # a smaller gap is spread over the spaces
            for point in reversed(break_points(word)):
                head = word[:point].removesuffix("-") + "-"
                if _width(self._set(head, fount)) <= room:
                    return head, word[point:]
        return "", word

    def _set(self, word: str, fount: Fount, goes_on: bool = False) -> list[Sort]:
        if self._habits.long_s:
            word = _LONG_S.sub("ſ", word)
            if goes_on and word.endswith("s-"):
                word = word[:-2] + "ſ-"
        if not self._typed:
            word = _OPENING_QUOTE.sub(lambda quote: "“" if quote[0] == '"' else "‘", word.replace("--", "—"))
            word = word.replace('"', "”").replace("'", "’")
        first, *marks = _HIGH_PUNCTUATION.split(word) if self._habits.spaced_punctuation else [word]
        thin_space = Sort(np.zeros((1, 1), np.uint8), 0, 0, _THIN_SPACE_EMS * EM)
        return [*fount.set(first), *itertools.chain.from_iterable((thin_space, *fount.set(mark)) for mark in marks)]

    def _line(self, words: list[tuple[str, list[Sort]]], x: float, justified: bool) -> Line:
        space = self._space
        if justified and len(words) > 1:
            slack = self._measure - x - sum(_width(sorts) for _, sorts in words)
            space = min(slack / (len(words) - 1), _WIDEST_SPACE_EMS * EM)
        placed = []
        for _, sorts in words:
            for sort in sorts:
                placed.append((x, sort))
                x += sort.advance
            x += space
        return Line(" ".join(word for word, _ in words), placed)


def _width(sorts: list[Sort]) -> float:
    return sum(sort.advance for sort in sorts)
