"""Features of whether a change undoes a spelling or a dialect rather than a misread."""

import re
from itertools import compress
from operator import eq

import numpy as np

from hybridocr.gate.features.evidence import Evidence
from hybridocr.gate.features.family import Family
from hybridocr.text.tokens import VOWEL_GROUP, without_accents

_WITHOUT_VOWELS = str.maketrans("", "", "aeiouj")
_SOUNDS = str.maketrans("", "", "aeiouyh'"), str.maketrans("pvwftjkcqzrn", "bbbbdggggslm", "aeiouyh'")
_DOUBLED = re.compile(r"(.)(?=\1)")


class Respellings:
    def __init__(self, evidence: Evidence) -> None:
        self.pairs, self.spelling = evidence.pairs, evidence.text.spelling
        self.of_words = list(compress(self.pairs.distinct, self.pairs.in_one_word.tolist()))
        self.rates = np.zeros((len(self.pairs), 3))
        found = [self.spelling.learned.as_spelling(read, text) for read, text in self.of_words]
        self.rates[self.pairs.in_one_word] = np.array(found).reshape(-1, 3)


FAMILY = feature = Family(Respellings, by_pair=True)


@feature
def respells(found: Respellings) -> np.ndarray:
    """whether the two are spellings of one word"""
    column = np.zeros(len(found.pairs))
    column[found.pairs.in_one_word] = [found.spelling.respells(read, text) for read, text in found.of_words]
    return column


@feature
def least_as_spelling(found: Respellings) -> np.ndarray:
    """how usual its least usual difference is as an old spelling"""
    return found.rates[:, 0]


@feature
def most_as_spelling(found: Respellings) -> np.ndarray:
    """how usual its most usual difference is as an old spelling"""
    return found.rates[:, 1]


@feature
def consistency(found: Respellings) -> np.ndarray:
    """how consistently this document spells other words as this one was read"""
    return found.rates[:, 2]


@feature
def shifts_vowels(found: Respellings) -> np.ndarray:
    """whether it shifts vowels, as a dialect does"""
    return found.pairs.each(_shifts_vowels)


@feature
def sounds_alike(found: Respellings) -> np.ndarray:
    """whether the change is one that speakers make: in vowels alone, or among kindred consonants too"""
    sides = [without_accents("\n".join(side).lower()) for side in (found.pairs.reads, found.pairs.texts)]
    skeletons = ([_DOUBLED.sub("", side.translate(sounds)).split("\n") for side in sides] for sounds in _SOUNDS)
    return np.sum([list(map(eq, *each)) for each in skeletons], axis=0)


def _shifts_vowels(read: str, text: str) -> bool:
    """Only vowels differ, and not just one lone vowel for another."""
    if read.translate(_WITHOUT_VOWELS) != text.translate(_WITHOUT_VOWELS):
        return False
    if VOWEL_GROUP.sub("a", read) != VOWEL_GROUP.sub("a", text):
        return False
    groups = zip(VOWEL_GROUP.findall(read), VOWEL_GROUP.findall(text), strict=True)
    return any(old != new and len(old + new) > 2 for old, new in groups)
