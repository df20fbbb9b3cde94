"""Features of how odd the words around a candidate are. Dialect keeps to a speaker; misreads fall anywhere."""

import numpy as np

from hybridocr.gate.features.evidence import Evidence
from hybridocr.gate.features.family import Family
from hybridocr.text.tokens import SENTENCE_ENDS
from hybridocr.text.units import BLOCK

_NEARBY, _PADDING = 12, 3


class Speech:
    """Each measure leaves the candidate's own units out."""

    def __init__(self, evidence: Evidence) -> None:
        units, self.evidence = evidence.units, evidence
        self.odd, self.small = evidence.oddness[0], evidence.rare_small_words
        self.recurs = self.odd * (units.times > 1)[units.places]
        self.elided = units.word_column & ~evidence.text.words["listed"] & units.where(lambda text: "'" in text)
        follows_an_end = np.append(True, units.among(set(SENTENCE_ENDS))[:-1])
        self.sentence = self._around(follows_an_end | (units.gap_column[:-1] == BLOCK))
        self.quotation = self._around(np.diff(evidence.in_quotes, prepend=False))
        self.nearby = np.maximum(evidence.first - _NEARBY, 0), np.minimum(evidence.last + _NEARBY, len(units))

    def _around(self, opens: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        edges = np.concatenate([[0], np.flatnonzero(opens), [len(opens)]])
        first, last = self.evidence.first, self.evidence.last
        return edges[edges.searchsorted(first, "right") - 1], edges[edges.searchsorted(last)]

    def count(self, values: np.ndarray, span: tuple[np.ndarray, np.ndarray]) -> np.ndarray:
        sums = np.append(0, np.cumsum(values))
        return np.maximum(sums[span[1]] - sums[span[0]] - sums[self.evidence.last] + sums[self.evidence.first], 0)

    def share(self, values: np.ndarray, span: tuple[np.ndarray, np.ndarray]) -> np.ndarray:
        return self.count(values, span) / (span[1] - span[0] + _PADDING)


FAMILY = feature = Family(Speech)


@feature
def sentence_odd(speech: Speech) -> np.ndarray:
    """the share of its sentence that is odd but can be pronounced, as in dialect"""
    return speech.share(speech.odd, speech.sentence)


@feature
def sentence_small(speech: Speech) -> np.ndarray:
    """the share of small words in its sentence that the standard language seldom has"""
    return speech.share(speech.small, speech.sentence)


@feature
def sentence_garbled(speech: Speech) -> np.ndarray:
    """how many words in its sentence only a machine would write"""
    return speech.count(speech.evidence.oddness[1], speech.sentence)


@feature
def quotation_odd(speech: Speech) -> np.ndarray:
    """the share of its quotation, or of the prose between two, that looks like dialect"""
    return speech.share(np.maximum(speech.odd, speech.small), speech.quotation)


@feature
def nearby_small(speech: Speech) -> np.ndarray:
    """the share of small words around it that the standard language seldom has"""
    return speech.share(speech.small, speech.nearby)


@feature
def nearby_recurring(speech: Speech) -> np.ndarray:
    """how many odd words around it recur in the document, as a speaker's do"""
    return speech.count(speech.recurs, speech.nearby)


@feature
def nearby_elided(speech: Speech) -> np.ndarray:
    """how many unlisted words around it have an apostrophe"""
    return speech.count(speech.elided, speech.nearby)
