"""Features of the figures that a change takes away or puts in. A reader cannot tell that a figure is wrong."""

import re
from collections import Counter

import numpy as np

from hybridocr.gate.features.evidence import Evidence
from hybridocr.gate.features.family import Family
from hybridocr.text.units import LINE

_FIGURE, _CALL = re.compile(r"\d"), re.compile(r"(?:(\D*[^\W\d])[.,;:!?]?)?([1-9][0-9]?)")


class Figures:
    """`calls` has the pairs whose reading may be a note's call, with the word before it and its number."""

    def __init__(self, evidence: Evidence) -> None:
        self.pairs, self.units = evidence.pairs, evidence.units
        self.lost, self.added, self.calls = *np.zeros((2, len(self.pairs))), dict[int, tuple[str, int]]()
        for row, (read, text) in enumerate(self.pairs.distinct):
            if not (read + text).isalpha() and _FIGURE.search(read + text):
                old, new = (Counter(_FIGURE.findall(side)) for side in (read, text))
                self.lost[row], self.added[row] = (old - new).total(), (new - old).total()
                if call := _CALL.fullmatch(read):
                    self.calls[row] = call[1] or "", int(call[2])

    def of_calls(self, values: list[int]) -> np.ndarray:
        return np.bincount(np.array([*self.calls], int), values, len(self.pairs))


FAMILY = feature = Family(Figures, by_pair=True)


@feature
def figures_lost(figures: Figures) -> np.ndarray:
    """the number of figures that go"""
    return figures.lost


@feature
def figures_added(figures: Figures) -> np.ndarray:
    """the number of figures that come"""
    return figures.added


@feature
def word_and_call(figures: Figures) -> np.ndarray:
    """whether it is a whole word with a number after it, as a note's call is"""
    word = figures.pairs.scorer.lexicon.word
    return figures.of_calls([len(stem) if stem and word(stem).valid else 0 for stem, _ in figures.calls.values()])


@feature
def numbered_alike(figures: Figures) -> np.ndarray:
    """whether the document has the number before or after it in the same form, and a line that opens with it"""
    units, forms = figures.units, set[tuple[bool, int]]()
    if not figures.calls:
        return figures.of_calls([])
    for text in units.distinct:
        if text[-1].isdigit() and (call := _CALL.fullmatch(text)):
            forms.add((bool(call[1]), int(call[2])))
    opening = Counter(units.texts[at] for at in np.flatnonzero(units.gap_column[1:-1] >= LINE) + 1)
    return figures.of_calls(
        [
            len(forms & {(bool(stem), number - 1), (bool(stem), number + 1)})
            + (opening[str(number)] > 0 and (bool(stem) or units.counts[str(number)] > 1))
            for stem, number in figures.calls.values()
        ]
    )
