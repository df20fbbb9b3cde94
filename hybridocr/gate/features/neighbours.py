"""Features of the words and marks beside a candidate. Beyond either end of the text stands a full stop."""

import numpy as np

from hybridocr.gate.features.evidence import Evidence
from hybridocr.gate.features.family import Family, log_of
from hybridocr.model.lexicon.abbreviations import abbreviations
from hybridocr.model.lexicon.word import columns_of
from hybridocr.text.tokens import mark_class

_NEXT_WORD_WITHIN = 4


class Neighbours:
    """Units are given by their number; -1 and one past the last are the full stop."""

    def __init__(self, evidence: Evidence) -> None:
        self.evidence, self.first, self.last = evidence, evidence.first, evidence.last
        units, stop = evidence.units, evidence.scorer.lexicon.word(".")
        self._words, self._places = [*evidence.text.words.distinct, stop], np.append(units.places, len(units.distinct))
        self._columns = np.append(evidence.text.words.columns, columns_of([stop]))
        self.are_figures = units.where(lambda text: text[0].isdigit())
        words = np.append(np.flatnonzero(units.word_column), len(units))
        following = words[words.searchsorted(self.last)]
        self.next_word = np.where(following < self.last + _NEXT_WORD_WITHIN, following, len(units))

    def field(self, name: str, units: np.ndarray) -> np.ndarray:
        return self._columns[name][self._places[units]]

    def texts(self, units: np.ndarray) -> list[str]:
        return [self._words[place].text for place in self._places[units].tolist()]

    def forms(self, units: np.ndarray) -> list[str]:
        return [self._words[place].form for place in self._places[units].tolist()]

    def sums(self, values: np.ndarray, reach: int) -> tuple[np.ndarray, np.ndarray]:
        """Over so many units before each candidate, and after it."""
        sums, first, last = np.append(0, np.cumsum(values)), self.first, self.last
        return sums[first] - sums[np.maximum(first - reach, 0)], sums[np.minimum(last + reach, len(values))] - sums[
            last
        ]


FAMILY = feature = Family(Neighbours)
on_both_sides = FAMILY.of_each(
    {
        "{}_before": ("before it", lambda beside, function: function(beside, beside.first - 1)),
        "{}_after": ("after it", lambda beside, function: function(beside, beside.last)),
    }
)


@on_both_sides
def length(beside: Neighbours, units: np.ndarray) -> np.ndarray:
    """the length of the word or mark {}"""
    return beside.field("length", units)


@on_both_sides
def shape(beside: Neighbours, units: np.ndarray) -> np.ndarray:
    """the pattern of capitals in the word {}"""
    return beside.field("shape", units)


@on_both_sides
def typical(beside: Neighbours, units: np.ndarray) -> np.ndarray:
    """how common the word {} is"""
    return log_of(beside.field("typical", units))


@on_both_sides
def class_(beside: Neighbours, units: np.ndarray) -> list[int]:
    """the kind of mark {}"""
    return list(map(mark_class, beside.texts(units)))


@feature
def next_word_shape(beside: Neighbours) -> np.ndarray:
    """the pattern of capitals in the next word"""
    return beside.field("shape", beside.next_word)


@feature
def next_word_capitals(beside: Neighbours) -> np.ndarray:
    """how often the next word has a capital inside a sentence"""
    return beside.field("capitals", beside.next_word)


@feature
def previous_ends_sentences(beside: Neighbours) -> np.ndarray:
    """how often the word before it ends a sentence in this document"""
    evidence, before = beside.evidence, beside.first - 1
    forms, read = evidence.forms[1], evidence.profile.words.read
    return evidence.times_together(forms[before], forms[-1:]) / (
        np.array([read.get(f, 0) for f in beside.forms(before)]) + 1
    )


@feature
def abbreviates(beside: Neighbours) -> np.ndarray:
    """whether it is a known abbreviation, or follows one"""
    units, first, last = beside.evidence.units, beside.first, beside.last
    is_stop, is_short = np.append(units.among({"."}), True), units.among(abbreviations(beside.evidence.text.model.lang))
    follows_one = (first > 1) & is_stop[first - 1] & is_short[np.maximum(first - 2, 0)]
    return (is_stop[last] & is_short[first] & (last == first + 1)) + 2 * follows_one


@feature
def capitals_around(beside: Neighbours) -> np.ndarray:
    """how many words around it have a capital"""
    return np.add(*beside.sums(beside.evidence.units.where(lambda text: text[0].isupper()), 4))


@feature
def figures_before(beside: Neighbours) -> np.ndarray:
    """whether a number stands just before it"""
    return beside.sums(beside.are_figures, 2)[0] > 0


@feature
def figures_after(beside: Neighbours) -> np.ndarray:
    """whether a number stands just after it"""
    return beside.sums(beside.are_figures, 2)[1] > 0


@feature
def foreignness(beside: Neighbours) -> np.ndarray:
    """how much the word as read looks like another language"""
    return beside.evidence.text.foreignness[beside.first]


@feature
def foreignness_around(beside: Neighbours) -> np.ndarray:
    """how much the words around it look like another language"""
    return np.add(*beside.sums(beside.evidence.text.foreignness, 2))
