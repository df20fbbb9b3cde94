"""Features of whether a word opens a line in a list that is in alphabetical order, as a dictionary's headword does."""

import numpy as np

from hybridocr.gate.features.evidence import Evidence
from hybridocr.gate.features.family import Family
from hybridocr.text.units import LINE

_LINES = 4  # on each side


def _in_order(evidence: Evidence) -> np.ndarray:
    """For what was read and for the candidate: how many lines nearby open with its letter, and on the right side."""
    units, counts = evidence.units, np.zeros((2, len(evidence.first)))
    opening = np.flatnonzero((units.gap_column[:-1] >= LINE) & units.alpha_column)
    words = [units.texts[at].lower() for at in opening.tolist()]
    rows = np.flatnonzero((units.gap_column[evidence.first] >= LINE) & units.alpha_column[evidence.first])
    for row, line in zip(rows.tolist(), opening.searchsorted(evidence.first[rows]).tolist(), strict=True):
        before, after = words[max(line - _LINES, 0) : line], words[line + 1 : line + 1 + _LINES]
        for side, word in enumerate((words[line], evidence.candidates.text[row].lower())):
            initial = word[:1]
            counts[side, row] = sum([each[0] == initial and each < word for each in before]) + sum(
                [each[0] == initial and each > word for each in after]
            )
    return counts


FAMILY = feature = Family(_in_order)


@feature
def alphabetical(counts: np.ndarray) -> np.ndarray:
    """how many lines around it open with words in alphabetical order with it"""
    return counts[0]


@feature
def alphabetical_gain(counts: np.ndarray) -> np.ndarray:
    """how much better the candidate keeps the alphabetical order of the lines around it"""
    return counts[1] - counts[0]
