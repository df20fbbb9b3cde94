"""Features of how a candidate and the original fit among their neighbours, as the best path has those."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from hybridocr.gate.features.evidence import Evidence
from hybridocr.gate.features.family import Family
from hybridocr.gate.features.pairs import Tokens
from hybridocr.gate.features.surroundings import surroundings
from hybridocr.model.cloze import REACH
from hybridocr.model.lexicon.word import EITHER
from hybridocr.score.context import HISTORY, costs_between
from hybridocr.text.ragged import starts_of


class Fit(NamedTuple):
    cost: np.ndarray  # after the tokens before it
    left: np.ndarray  # what it gains from those
    right: np.ndarray  # and what the tokens after it gain
    position: np.ndarray
    phrases: np.ndarray


class InContext:
    def __init__(self, evidence: Evidence) -> None:
        self.evidence = evidence
        self.before, self.after = surroundings(evidence, REACH)

    @cached_property
    def old(self) -> Fit:
        return self._fit(self.evidence.old_tokens)

    @cached_property
    def new(self) -> Fit:
        return self._fit(self.evidence.new_tokens)

    def _fit(self, own: Tokens) -> Fit:
        (tokens, rows), lattice, size = own, self.evidence.lattice, len(self.before)
        before, after = self.before[:, -HISTORY:].copy(), self.after[:, :HISTORY].copy()
        starts, alone = starts_of(np.bincount(rows, minlength=size)), np.append(lattice.readings.costs[:, EITHER], 0)
        cost, cost_after, position = costs_between(lattice.context, before, tokens, starts, after)
        left, right = np.bincount(rows, alone[tokens], size) - cost, alone[after].sum(axis=1) - cost_after
        return Fit(cost, left, right, position, self._phrases(tokens, starts))

    def _phrases(self, tokens: np.ndarray, starts: np.ndarray) -> np.ndarray:
        evidence, words = self.evidence, self.evidence.lattice.readings.words
        numbers, forms = evidence.forms
        own = np.array([*(numbers.get(words[token].form, -1) for token in tokens.tolist()), -1])
        left, right, together = forms[evidence.first - 1], forms[evidence.last], evidence.times_together
        between = together(left, own[starts[:-1]]) + together(own[starts[1:] - 1], right)
        return np.where(np.diff(starts) > 0, between, together(left, right))


FAMILY = feature = Family(InContext)


@feature
def position(fits: InContext) -> np.ndarray:
    """whether it stands inside a sentence or at its start"""
    return fits.old.position


@feature
def old_left(fits: InContext) -> np.ndarray:
    """how well the word as read follows the words before it"""
    return fits.old.left


@feature
def new_left(fits: InContext) -> np.ndarray:
    """how well the candidate follows the words before it"""
    return fits.new.left


@feature
def left_gain(fits: InContext) -> np.ndarray:
    """how much better the candidate follows the words before it"""
    return fits.new.left - fits.old.left


@feature
def old_right(fits: InContext) -> np.ndarray:
    """how well the next words follow the word as read"""
    return fits.old.right


@feature
def new_right(fits: InContext) -> np.ndarray:
    """how well the next words follow the candidate"""
    return fits.new.right


@feature
def right_gain(fits: InContext) -> np.ndarray:
    """how much better the next words follow the candidate"""
    return fits.new.right - fits.old.right


@feature
def total_gain(fits: InContext) -> np.ndarray:
    """how much likelier the passage is with the candidate, the misreading included"""
    return fits.old.cost - fits.new.cost + right_gain(fits) - fits.evidence.candidates.cost


@feature
def old_phrases(fits: InContext) -> np.ndarray:
    """how often this document has the word as read beside the same neighbours"""
    return fits.old.phrases - 2


@feature
def new_phrases(fits: InContext) -> np.ndarray:
    """how often this document has the candidate beside the same neighbours"""
    return fits.new.phrases
