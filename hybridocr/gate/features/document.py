"""Features of the whole document."""

import math

import numpy as np

from hybridocr.gate.features.evidence import Evidence
from hybridocr.gate.features.family import Family
from hybridocr.model.lexicon.word import CASELESS, LOWER, TITLE
from hybridocr.text.tokens import DASHES, ORDINARY_MARKS, QUOTES

FAMILY = feature = Family[Evidence](lambda evidence: evidence)
_SET_FREELY = ORDINARY_MARKS + QUOTES + DASHES + "()-"


@feature
def size(evidence: Evidence) -> float:
    """the document's length"""
    return len(evidence.units)


@feature
def noise(evidence: Evidence) -> float:
    """how noisy the document seems"""
    return evidence.profile.noise


@feature
def unknown_share(evidence: Evidence) -> float:
    """the share of unknown words in the document"""
    return evidence.text.unknown_share


@feature
def odd_share(evidence: Evidence) -> float:
    """the document's share of words that are odd but can be pronounced, as in dialect"""
    return (evidence.oddness[0].sum() + 0.2) / (len(evidence.units) + 60)


@feature
def garbled_share(evidence: Evidence) -> float:
    """the document's share of words that only a machine would write"""
    return (evidence.oddness[1].sum() + 0.2) / (len(evidence.units) + 60)


@feature
def small_share(evidence: Evidence) -> float:
    """the document's share of small words that the standard language seldom has"""
    return (evidence.rare_small_words.sum() + 0.2) / (len(evidence.units) + 20)


@feature
def odd_in_speech(evidence: Evidence) -> float:
    """how much odder the document's quotations are than the rest of it"""
    odd, quoted = np.maximum(evidence.oddness[0], evidence.rare_small_words), evidence.in_quotes
    usual = (odd.sum() + 0.2) / (len(odd) + 10)
    inside, outside = ((odd[part].sum() + 10 * usual) / (part.sum() + 10) for part in (quoted, ~quoted))
    return inside / outside


@feature
def odd_recurs(evidence: Evidence) -> float:
    """the share of the document's odd words that recur, as a spelling does and a misread seldom"""
    is_odd = (evidence.oddness[0] > 0) | evidence.rare_small_words
    return ((evidence.units.times[evidence.units.places[is_odd]] > 1).sum() + 0.5) / (is_odd.sum() + 3)


@feature
def dated_share(evidence: Evidence) -> float:
    """the document's share of words that have gone out of use"""
    words = evidence.text.words.columns
    return _share(
        evidence, words["listed"] & (words["shape"] == LOWER) & (words["in_print"] > 30 * words["on_the_web"])
    )


@feature
def accent_share(evidence: Evidence) -> float:
    """the document's share of words with an accent"""
    has_letters = evidence.text.words.columns["shape"] != CASELESS
    return _share(evidence, has_letters & ~evidence.units.distinct_where(str.isascii))


@feature
def new_spelling_share(evidence: Evidence) -> float:
    """how often the document has the new one of two spellings that are misread as each other"""
    return evidence.text.spelling.new_share


@feature
def conventions(evidence: Evidence) -> float:
    """how many old spellings the document keeps to"""
    return len(evidence.text.spelling.learned.adopted)


@feature
def capitals_after_commas(evidence: Evidence) -> float:
    """how often a comma in the document stands where a full stop should"""
    words, follows = evidence.text.words, evidence.units.among({","})[:-1]
    capitals = (follows & ((words["shape"] == TITLE) & (words["capitals"] < 0.2))[1:]).sum()
    return (capitals + 0.2) / (follows.sum() + 10)


@feature
def hidden_share(evidence: Evidence) -> float:
    """how much markup and how many formulae and addresses the document has"""
    return len(evidence.units.walls) / (len(evidence.units) + 20)


@feature
def quoted_share(evidence: Evidence) -> float:
    """the share of the document that stands in quotations"""
    return evidence.in_quotes.sum() / (len(evidence.units) + 1)


@feature
def loose_marks(evidence: Evidence) -> float:
    """how many kinds of mark the document sets anyhow, as specks are and printed signs are not"""
    units, roots = evidence.units, np.sqrt(evidence.settings)
    is_unusual = units.distinct_where(lambda text: len(text) == 1 and not text.isalnum() and text not in _SET_FREELY)
    misplaced = roots[units.distinct_where(set(ORDINARY_MARKS).__contains__), 0, 1]
    return (roots[is_unusual].sum() + misplaced.sum()) / math.sqrt(len(units) + 100)


@feature
def has_context(evidence: Evidence) -> float:
    """whether the word models were asked"""
    return evidence.scorer.has_context


@feature.stored_as("adapted")
def read_again(evidence: Evidence) -> float:
    """whether the document was read a second time, under its profile"""
    return evidence.reading.request.profile is not None


def _share(evidence: Evidence, are_chosen: np.ndarray) -> float:
    return evidence.units.times[are_chosen].sum() / (len(evidence.units) + 20)
