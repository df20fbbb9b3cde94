"""Passages in another language, which stay as they are."""

from typing import NamedTuple

import numpy as np

from hybridocr.model.lexicon.detect import foreign_words
from hybridocr.model.lexicon.unit_words import UnitWords
from hybridocr.rules.settings import RULES
from hybridocr.score.scorer import Scorer
from hybridocr.text.ragged import ranges
from hybridocr.text.units import Units


class Foreign(NamedTuple):
    looks: np.ndarray  # how foreign each unit looks by itself
    inside: np.ndarray  # whether it is in a foreign passage
    is_most: bool


def find_foreign(units: Units, words: UnitWords, scorer: Scorer) -> Foreign:
    places = np.flatnonzero(units.where(lambda text: text[0].isalpha()))
    foreignness, found = np.zeros(len(units)), np.zeros(len(units), bool)
    if not len(places):
        return Foreign(foreignness, found, False)
    order, own = units.places[places], scorer.frequencies(words.distinct, words.columns)
    inside, looks = foreign_words(scorer.lexicon.language.code, [word.form for word in words.distinct], own, order)
    foreignness[places] = looks[order]
    if is_most := bool(inside.sum() > max(RULES.mostly_foreign * len(places), RULES.fewest_foreign_words)):
        inside |= inside.mean() > RULES.wholly_foreign
    ends = np.where(np.append(inside[1:], False), np.append(places[1:], 0), places + 1)
    found[ranges(places[inside], ends[inside])[0]] = True
    return Foreign(foreignness, found, is_most)
