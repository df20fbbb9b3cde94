"""Short stretches of text around a doubtful span, with the cascade's likeliest corrections in them."""

from collections.abc import Iterable, Mapping
from typing import Protocol

from hybridocr.model.neural.choices import Reach
from hybridocr.text.candidates import Candidate
from hybridocr.text.units import Units

_GAPS = ("", " ", " ", "\n")
_LIKELY = 0.3
# Rules and rows of dots are no context, and must not make a window long.
_LONGEST_UNIT, _UNITS_A_WORD = 40, 3


class Judged(Protocol):
    """A verdict of the gate."""

    @property
    def candidate(self) -> Candidate: ...
    @property
    def right(self) -> float: ...
    @property
    def harm(self) -> float: ...


class Windows:
    def __init__(self, units: Units, verdicts: Iterable[Judged]) -> None:
        self.units = units
        self._likeliest: dict[int, Candidate] = {}  # by each unit that they cover
        for verdict in sorted(verdicts, key=lambda verdict: -verdict.right):
            span = range(verdict.candidate.first, verdict.candidate.last)
            if verdict.right > max(_LIKELY, verdict.harm) and not any(at in self._likeliest for at in span):
                self._likeliest.update(dict.fromkeys(span, verdict.candidate))

    def around(self, first: int, last: int, reach: Reach) -> tuple[int, int]:
        start, end = self._walk(first - 1, -1, reach.before) + 1, self._walk(last, 1, reach.after)
        if start < first and start in self._likeliest:
            start = self._likeliest[start].first
        if end > last and end - 1 in self._likeliest:
            end = self._likeliest[end - 1].last
        return start, end

    def ocr(self, start: int, end: int) -> str:
        return self._text(start, end, {})

    def reading(self, start: int, end: int, first: int, last: int, chosen: Iterable[Candidate]) -> str:
        """Units `start` up to `end`. From `first` up to `last`, only the chosen candidates are applied."""
        changes = {
            at: found
            for at in range(start, end)
            if (found := self._likeliest.get(at)) and (found.last <= first or found.first >= last)
        }
        return self._text(start, end, changes | {candidate.first: candidate for candidate in chosen})

    def beside(self, at: int, reach: Reach) -> tuple[str, str]:
        """The text before a unit and after it, each with the space that parts them from it."""
        start, end = self.around(at, at + 1, reach)
        before, after = self.reading(start, at, at, at + 1, ()), self.reading(at + 1, end, at, at + 1, ())
        gaps = self.units.gaps
        return before + " " * bool(before and gaps[at]), " " * bool(after and gaps[at + 1]) + after

    def _walk(self, at: int, step: int, words: int) -> int:
        for _ in range(_UNITS_A_WORD * words):
            if not (words and 0 <= at < len(self.units)):
                break
            words -= self.units.is_word[at]
            at += step
        return at

    def _text(self, at: int, end: int, changes: Mapping[int, Candidate]) -> str:
        pieces: list[str] = []
        gap = 0
        while at < end:
            gap = max(gap, self.units.gaps[at])
            change = changes.get(at)
            if change and change.first == at and change.last <= end:
                text, at = change.text, change.last
            else:
                text, at = self.units.texts[at][:_LONGEST_UNIT], at + 1
            if text:
                pieces.append(_GAPS[gap] + text if pieces else text)
                gap = 0
        return "".join(pieces)
