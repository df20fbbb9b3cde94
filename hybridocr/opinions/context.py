"""The text as a model is shown it: with the gate's likely repairs, so that it reads words and not noise."""

from collections.abc import Iterable

from hybridocr.model.neural.questions import Place, Text
from hybridocr.text.candidates import Candidate
from hybridocr.text.units import Units

_LONGEST_UNIT = 40  # rules and rows of dots are no context
_LONGEST_ACRONYM = 3


class Context:
    def __init__(self, units: Units, repairs: Iterable[Candidate]) -> None:
        """Of `repairs` that overlap, the earlier one counts."""
        self._units = units
        read = list(map(self.shown, range(len(units)), units.texts))
        self.text = Text(read.copy(), read)
        self._repairs: dict[int, Candidate] = {}  # by each unit that they cover
        for repair in repairs:
            covered = range(repair.first, repair.last)
            if self._repairs.keys().isdisjoint(covered):
                self._repairs.update(dict.fromkeys(covered, repair))
                rest = [""] * (len(covered) - 1)
                self.text.parts[repair.first : repair.last] = self.shown(repair.first, repair.text), *rest

    def shown(self, at: int, text: str) -> str:
        """Tokenizers know a word best after a space, and not in capitals."""
        is_spaced = at and text and (self._units.gaps[at] or text[0].isalnum())
        text = text.title() if len(text) > _LONGEST_ACRONYM and text.isupper() else text
        return " " * bool(is_spaced) + text[:_LONGEST_UNIT]

    def place(self, first: int, last: int, texts: Iterable[str] = ()) -> Place:
        """Its first reading is the OCR's. A repair that reaches into it is taken back whole."""
        start = self._repairs[first].first if first in self._repairs else first
        end = self._repairs[last - 1].last if last - 1 in self._repairs else last
        read = self.text.read
        readings = tuple(self.shown(first, text) for text in (self._units.joined(first, last), *texts))
        return Place(start, end, "".join(read[start:first]), readings, "".join(read[last:end]))
