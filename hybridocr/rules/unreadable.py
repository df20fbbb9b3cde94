"""What the model can say nothing of: characters that it never saw misread, and stretches that are all garbage."""

import numpy as np
import regex

from hybridocr.model.lexicon.lexicon import Lexicon
from hybridocr.model.lexicon.unit_words import UnitWords
from hybridocr.rules.settings import RULES
from hybridocr.text.units import Units

# Amid letters any character may be a misread one.
_AT_AN_EDGE = regex.compile(r"(?<!\p{Latin})[^\p{ASCII}\p{Latin}\p{M}]|[^\p{ASCII}\p{Latin}\p{M}](?!\p{Latin})")
_LONG_ENOUGH, _NO_ACCIDENT = 3, 5
_COMMON = 1e-5


def find_unfamiliar(units: Units, lexicon: Lexicon, misread: frozenset[str]) -> np.ndarray:
    """`misread` has the characters that engines were seen to make up. Any other is evidence of nothing."""
    if not lexicon.is_latin:
        return np.zeros(len(units), bool)
    return units.where(lambda text: not text.isascii() and not misread.issuperset(_AT_AN_EDGE.findall(text)))


def find_garbage(units: Units, words: UnitWords, lexicon: Lexicon) -> np.ndarray:
    """A picture or a sideways page, read as text. Searching it would take long, and any word found would be made up."""
    size, found = RULES.garbage_units, np.zeros(len(units), bool)
    if len(units) < size or not lexicon.has_frequencies:
        return found

    def shares(part: np.ndarray) -> np.ndarray:
        sums = np.append(0, np.cumsum(part))
        return (sums[size:] - sums[:-size]) / size

    is_long = units.lengths >= _LONG_ENOUGH
    is_word = is_long & units.alpha_column & (words["typical"] > _COMMON)
    is_wordless = shares(is_word | ((units.lengths >= _NO_ACCIDENT) & words["listed"])) < RULES.garbage_words
    if not is_wordless.any():
        return found
    is_odd = ~(words["accepted"] & (is_long | units.where(str.isdigit))) & ~units.frozen_column
    is_odd &= ~units.where(lambda text: text.istitle() or text in ".,;")  # a list of names is no garbage
    return np.convolve(is_wordless & (shares(is_odd) > RULES.garbage_odd), np.ones(size)) > 0
