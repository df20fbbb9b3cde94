"""Features of what a change does to the characters."""

import math
from collections.abc import Iterable
from operator import attrgetter, eq

import numpy as np
from rapidfuzz.distance import Levenshtein, Postfix, Prefix

from hybridocr.gate.features.family import Family
from hybridocr.gate.features.pairs import Pairs
from hybridocr.gate.features.words import commonest
from hybridocr.model.lexicon.word import CASELESS
from hybridocr.text.ragged import numbered
from hybridocr.text.tokens import without_accents

FAMILY = feature = Family[Pairs](attrgetter("pairs"), by_pair=True)
NON_WORD, REAL_WORD, NAME, ACCENTS, CASE, SPLIT, COMPOUND, JOIN, FIGURES, SCRAP, SPECK, OTHER_MARK, MARK_IN_WORD = (
    range(13)
)
_FUNCTION_WORD = 5e-4


@feature
def distance(pairs: Pairs) -> np.ndarray:
    """the number of characters that change"""
    return pairs.each(Levenshtein.distance)


@feature
def relative_distance(pairs: Pairs) -> np.ndarray:
    """the share of the characters that change"""
    return distance(pairs) / np.maximum(pairs.old.lengths, pairs.new.lengths)


@feature
def changed_length(pairs: Pairs) -> list[int]:
    """the length of the part that changes"""
    return list(map(len, pairs.parts))


@feature
def only_case(pairs: Pairs) -> np.ndarray:
    """whether only capitals change"""
    return _are_equal(map(str.lower, pairs.reads), map(str.lower, pairs.texts))


@feature
def only_accents(pairs: Pairs) -> np.ndarray:
    """whether only accents change"""
    return _are_equal(map(without_accents, pairs.reads), map(without_accents, pairs.texts))


@feature
def only_marks(pairs: Pairs) -> np.ndarray:
    """whether only marks and spaces change"""
    return _are_equal(pairs.old.alphanumerics, pairs.new.alphanumerics)


@feature
def same_start(pairs: Pairs) -> np.ndarray:
    """how many characters stay at the start"""
    return pairs.each(Prefix.similarity)


@feature
def same_end(pairs: Pairs) -> np.ndarray:
    """how many characters stay at the end"""
    return pairs.each(Postfix.similarity)


@feature
def same_first(pairs: Pairs) -> np.ndarray:
    """whether the first character stays"""
    return same_start(pairs) > 0


@feature
def same_last(pairs: Pairs) -> np.ndarray:
    """whether the last character stays"""
    return same_end(pairs) > 0


@feature
def letters_change(pairs: Pairs) -> np.ndarray:
    """how many letters are added"""
    return pairs.new.count(str.isalpha) - pairs.old.count(str.isalpha)


@feature
def accents_change(pairs: Pairs) -> list[int]:
    """how many letters gain an accent"""
    return [_accents(text) - _accents(read) for read, text in pairs.distinct]


@feature
def spaces_change(pairs: Pairs) -> np.ndarray:
    """how many spaces are added"""
    return pairs.new.spaces - pairs.old.spaces


@feature
def kind(pairs: Pairs) -> np.ndarray:
    """the kind of repair: of a non-word, a name, a space, a speck and so on"""
    old, new, words = pairs.old.alphanumerics, pairs.new.alphanumerics, pairs.old.readings.columns[pairs.old.tokens]
    is_unlisted = np.bincount(pairs.old.rows, ~words["listed"] & (words["shape"] != CASELESS), len(pairs)) > 0
    of_letters = np.where(is_unlisted, np.where(list(map(str.istitle, pairs.reads)), NAME, NON_WORD), REAL_WORD)
    # An engine loses spaces mostly beside small words.
    of_splits = np.where(commonest(pairs) > math.log(_FUNCTION_WORD), SPLIT, COMPOUND)
    of_spaces = np.where(spaces_change(pairs) > 0, of_splits, np.where(pairs.old.spaces > 0, JOIN, MARK_IN_WORD))
    of_marks = np.where(pairs.new.lengths > pairs.new.spaces, OTHER_MARK, np.where(list(map(bool, old)), SCRAP, SPECK))
    cases: tuple[tuple[np.ndarray, np.ndarray | int], ...] = (
        (np.array([not each for each in new]), of_marks),
        (pairs.new.count(str.isdigit) > 0, FIGURES),
        (only_marks(pairs), of_spaces),
        (_are_equal(map(str.lower, old), map(str.lower, new)), CASE),
        (_are_equal(map(without_accents, old), map(without_accents, new)), ACCENTS),
    )
    return np.select([test for test, _ in cases], [kinds for _, kinds in cases], of_letters)


@feature
def _read(pairs: Pairs) -> np.ndarray:
    """a number for the word that changes"""
    return numbered(pairs.parts)[1]


def _accents(text: str) -> int:
    return 0 if text.isascii() else sum(character.isalpha() and not character.isascii() for character in text)


def _are_equal(some: Iterable[str], others: Iterable[str]) -> np.ndarray:
    return np.fromiter(map(eq, some, others), bool)
