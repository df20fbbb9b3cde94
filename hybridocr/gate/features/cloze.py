"""Features of how the cloze network finds that a candidate and the original fill their gap. Without it, all are 0."""

from typing import NamedTuple

import numpy as np

from hybridocr.gate.features import context
from hybridocr.gate.features.context import InContext
from hybridocr.gate.features.family import Family
from hybridocr.model.cloze import NOTHING, REACH, Cloze
from hybridocr.text.ragged import starts_of

# The n-grams have had their say already, and much of what the network adds is the same.
_FIT_WEIGHT = 0.5


class Gaps(NamedTuple):
    counted: InContext
    is_asked: bool
    old: np.ndarray
    new: np.ndarray


def _gaps(counted: InContext) -> Gaps:
    evidence = counted.evidence
    cloze = evidence.text.model.cloze if evidence.scorer.has_context else None
    old, new = _fits(cloze, counted).reshape(-1, 2).T if cloze else np.zeros((2, len(evidence.first)))
    return Gaps(counted, cloze is not None, old, new)


def _fits(cloze: Cloze, counted: InContext) -> np.ndarray:
    """Of each original and its candidate in turn, the sum over their tokens. A hyphen inside a word is no token."""
    evidence, readings = counted.evidence, counted.evidence.lattice.readings
    is_token, (old, old_rows), (new, new_rows) = (
        np.append(~readings.is_hyphen, False),
        evidence.old_tokens,
        evidence.new_tokens,
    )
    middle, gaps = np.append(old, new), np.append(2 * old_rows, 2 * new_rows + 1)
    order = np.argsort(gaps, kind="stable")
    middle, gaps = (each[order[is_token[middle[order]]]] for each in (middle, gaps))
    before, after = (np.where(is_token[side], side, -1) for side in (counted.before, counted.after))
    before = np.take_along_axis(before, np.argsort(before >= 0, axis=1, kind="stable"), 1).repeat(2, axis=0)
    after = np.take_along_axis(after, np.argsort(after < 0, axis=1, kind="stable"), 1).repeat(2, axis=0)
    # One line of tokens: each gap's middle between its own surroundings.
    starts = starts_of(np.bincount(gaps, minlength=len(before)) + 2 * REACH)
    line, places = np.empty(starts[-1], int), np.arange(len(middle)) + 2 * REACH * gaps + REACH
    line[starts[:-1, None] + np.arange(REACH)], line[starts[1:, None] + np.arange(-REACH, 0)] = before, after
    line[places] = middle
    used, line = np.unique(line, return_inverse=True)
    rows = np.where(used[:, None] >= 0, cloze.rows_of(readings.columns[used]), NOTHING)
    around = line[places[:, None] + np.delete(np.arange(-REACH, REACH + 1), REACH)]
    return np.bincount(gaps, cloze.fits(rows, around, line[places]), len(before))


FAMILY = feature = Family(_gaps, on=context.FAMILY)


@feature
def has_cloze(gaps: Gaps) -> float:
    """whether the cloze network was asked"""
    return gaps.is_asked


@feature
def old_fit(gaps: Gaps) -> np.ndarray:
    """how well the word as read fits between its neighbours"""
    return gaps.old


@feature
def new_fit(gaps: Gaps) -> np.ndarray:
    """how well the candidate fits between its neighbours"""
    return gaps.new


@feature
def fit_gain(gaps: Gaps) -> np.ndarray:
    """how much better the candidate fits between its neighbours"""
    return gaps.new - gaps.old


@feature
def fit_total(gaps: Gaps) -> np.ndarray:
    """how much likelier the candidate is between its neighbours, the misreading included"""
    unaided = context.total_gain(gaps.counted) - context.left_gain(gaps.counted) - context.right_gain(gaps.counted)
    return (unaided + fit_gain(gaps)) * gaps.is_asked


@feature
def fit_margin(gaps: Gaps) -> np.ndarray:
    """its odds against the word as read and all other candidates, by every model of context"""
    evidence = gaps.counted.evidence
    odds = np.exp(np.clip(_FIT_WEIGHT * fit_gain(gaps) - evidence.margins, -20, 20))
    rivals = np.maximum(np.bincount(evidence.first, odds)[evidence.first] - odds, 0)
    return np.log(odds / (rivals + np.exp(-evidence.lattice.original_margins[evidence.first]) + 1e-9)) * gaps.is_asked
