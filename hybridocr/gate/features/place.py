"""Features of where a candidate stands: how it is set, and how noisy the text is there."""

import numpy as np

from hybridocr.gate.features.evidence import Evidence
from hybridocr.gate.features.family import Family
from hybridocr.profile.profile import NEARBY, mean_around
from hybridocr.text.quotes import has_partner
from hybridocr.text.units import ATTACHED, LINE

FAMILY = feature = Family[Evidence](lambda evidence: evidence)
_FAR, _LONGEST_LINE = 400, 30


@feature
def units(evidence: Evidence) -> np.ndarray:
    """how many words and marks it replaces"""
    return evidence.last - evidence.first


@feature
def gap_before(evidence: Evidence) -> np.ndarray:
    """what parts it from the text before: nothing, a space, a line or a block"""
    return evidence.units.gap_column[evidence.first]


@feature
def gap_after(evidence: Evidence) -> np.ndarray:
    """what parts it from the text after: nothing, a space, a line or a block"""
    return evidence.units.gap_column[evidence.last]


@feature
def gap_after_next(evidence: Evidence) -> np.ndarray:
    """what follows the next word or mark: nothing, a space, a line or a block"""
    return evidence.units.gap_column[np.minimum(evidence.last + 1, len(evidence.units))]


@feature
def across_lines(evidence: Evidence) -> np.ndarray:
    """whether it runs across a space or a line end"""
    return (evidence.units.gap_column[evidence.inside] * (evidence.inside > evidence.first[:, None])).max(axis=1)


@feature
def line_length(evidence: Evidence) -> np.ndarray:
    """the length of its line"""
    lines = np.flatnonzero(evidence.units.gap_column >= LINE)
    line = lines.searchsorted(evidence.first, "right")
    return np.minimum(lines[line] - lines[line - 1], _LONGEST_LINE)


@feature
def walls(evidence: Evidence) -> np.ndarray:
    """whether it touches markup, an address or a formula"""
    is_wall = np.bincount(np.fromiter(evidence.units.walls, int), minlength=len(evidence.units) + 1)
    return is_wall[evidence.first] + is_wall[evidence.last]


@feature
def quoted(evidence: Evidence) -> np.ndarray:
    """whether it stands in a quotation"""
    return evidence.in_quotes[evidence.first]


@feature
def partnered(evidence: Evidence) -> np.ndarray:
    """whether it takes away a quote or bracket that has a partner"""
    text, first, final = evidence.units, evidence.first, evidence.last - 1
    is_partnered, edges = np.zeros(len(text), bool), np.union1d(first, final)
    marks = edges[~text.word_column[edges]].tolist()
    is_partnered[marks] = [has_partner(text, at) for at in marks]
    return is_partnered[first] | is_partnered[final]


@feature
def same_setting(evidence: Evidence) -> np.ndarray:
    """how often this document sets the same word or mark in the same way"""
    text, first, last = evidence.units, evidence.first, evidence.last
    attached = (text.gap_column == ATTACHED).astype(int)
    times = evidence.settings[text.places[first], attached[first], attached[last]] * (last == first + 1)
    return (times - 1) / (len(text) + _FAR)


@feature
def clipped(evidence: Evidence) -> np.ndarray:
    """whether it may be a longer word cut short by a full stop"""
    text, begins_a_word = evidence.units, evidence.scorer.lexicon.begins_a_word
    column = (np.append(text.among({"."}), False) & (text.gap_column == ATTACHED))[evidence.last]
    column[column] = [begins_a_word(read.lower()) for read in evidence.candidates.read[column].tolist()]
    return column


@feature
def local_noise(evidence: Evidence) -> np.ndarray:
    """how noisy the text is around it"""
    return evidence.profile.local_noise[evidence.first]


@feature
def local_odd(evidence: Evidence) -> np.ndarray:
    """how many words around it are odd but can be pronounced, as in dialect"""
    odd = evidence.oddness[0]
    return mean_around(odd, (odd.sum() + 0.2) / (len(odd) + 60), NEARBY // 3)[evidence.first]


@feature
def scrap_before(evidence: Evidence) -> np.ndarray:
    """how far back the last scrap is; those of another column come a line apart"""
    scraps, start = _scraps(evidence), evidence.units.start_column[evidence.first]
    return np.minimum(start - scraps[scraps.searchsorted(start) - 1], _FAR)


@feature
def scrap_after(evidence: Evidence) -> np.ndarray:
    """how far on the next scrap is"""
    scraps, text = _scraps(evidence), evidence.units
    following = scraps[scraps.searchsorted(text.end_column[evidence.last - 1])]
    return np.minimum(following - text.start_column[evidence.first], _FAR)


@feature
def _first(evidence: Evidence) -> np.ndarray:
    """its first unit"""
    return evidence.first


@feature
def _last(evidence: Evidence) -> np.ndarray:
    """the unit after it"""
    return evidence.last


def _scraps(evidence: Evidence) -> np.ndarray:
    """Where the best path drops something that stands alone."""
    text, best = evidence.units, evidence.lattice.best
    changed = np.flatnonzero((best >= 0) & (text.gap_column[:-1] != ATTACHED))
    dropped = changed[evidence.reading.candidates.text[best[changed]] == ""]
    return np.concatenate([[-_FAR], text.start_column[dropped], [len(text.text) + _FAR]])
