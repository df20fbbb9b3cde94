"""The features of how a candidate and the original fit among their neighbours, as the best path has those."""

from collections.abc import Sequence
from itertools import groupby
from operator import attrgetter

import numpy as np

from hybridocr.model.cloze import NOTHING, REACH, Cloze, table_rows
from hybridocr.model.lexicon.lexicon import Word
from hybridocr.text.candidates import Candidate
from hybridocr.weigh.evidence import Evidence
from hybridocr.weigh.lattice import HISTORY
from hybridocr.weigh.scorer import Reading, cost_alone

_COUNTED = ("old_left", "old_right", "old_phrases", "position", "new_left", "new_right", "new_phrases", "saved")
FITTED = ("has_cloze", "old_fit", "new_fit", "fit_gain", "fit_total", "fit_margin")
OF_A_CONTEXT = (*_COUNTED[:-1], "left_gain", "right_gain", "total_gain", *FITTED)
# The n-grams have had their say already, and much of what the network adds is the same.
_FIT_WEIGHT = 0.5


def context_columns(
    evidence: Evidence, candidates: Sequence[Candidate], readings: Sequence[tuple[Reading, Reading]]
) -> dict[str, np.ndarray]:
    """`readings` has the tokens of each candidate's units, and its own."""
    scorer, lattice, units, pairs = evidence.scorer, evidence.lattice, evidence.units, evidence.profile.pairs
    cloze = evidence.model.cloze if scorer.has_context else None
    rows: list[tuple[float, ...]] = []
    gaps = _Gaps()

    def describe(reading: Reading) -> tuple[float, float, int, float]:
        cost, after = scorer.step(context, reading)
        right = alone - scorer.step(after, following[:HISTORY])[0]
        forms = (reading[0].word.form, reading[-1].word.form) if reading else None
        phrases = pairs[left, forms[0]] + pairs[forms[1], right_form] if forms else pairs[left, right_form]
        return cost_alone(reading) - cost, right, phrases, cost

    for (first, last), rivals in groupby(candidates, attrgetter("first", "last")):
        before, following = lattice.reading_before(first, REACH), lattice.reading_after(last, REACH)
        context, alone = scorer.step(scorer.start, before[-HISTORY:])[1], cost_alone(following[:HISTORY])
        left = scorer.lexicon.word(units.texts[first - 1] if first else ".").form
        right_form = scorer.lexicon.word(units.texts[last] if last < len(units) else ".").form
        old = readings[len(rows)][0]
        old_left, old_right, old_phrases, old_cost = describe(old)
        if cloze:
            gaps.between(before, following)
        for _ in rivals:
            new = readings[len(rows)][1]
            *of_new, new_cost = describe(new)
            rows.append((old_left, old_right, old_phrases - 2, context[0], *of_new, old_cost - new_cost))
            if cloze:
                gaps.fill(old)
                gaps.fill(new)
    column = dict(zip(_COUNTED, np.array(rows).T, strict=True))
    costs = np.array([candidate.cost for candidate in candidates])
    column["left_gain"] = column["new_left"] - column["old_left"]
    column["right_gain"] = column["new_right"] - column["old_right"]
    column["total_gain"] = column.pop("saved") + column["right_gain"] - costs
    if not cloze:
        return column | dict.fromkeys(FITTED, np.zeros(len(rows)))
    old_fit, new_fit = gaps.fits(cloze).reshape(-1, 2).T
    gain = new_fit - old_fit
    unaided = column["total_gain"] - column["left_gain"] - column["right_gain"]
    fitted = np.ones(len(rows)), old_fit, new_fit, gain, unaided + gain, _margins(evidence, candidates, gain)
    return column | dict(zip(FITTED, fitted, strict=True))


def _margins(evidence: Evidence, candidates: Sequence[Candidate], gains: np.ndarray) -> np.ndarray:
    """With the network's word, each candidate's log odds against the original and the rivals that begin with it."""
    firsts, margins = np.array([(candidate.first, candidate.margin) for candidate in candidates]).T
    starts, group = np.unique(firsts.astype(int), return_inverse=True)
    originals = np.exp([-evidence.lattice.original_margins[at] for at in starts.tolist()])
    odds = np.exp(np.clip(_FIT_WEIGHT * gains - margins, -20, 20))
    return np.log(odds / (np.maximum(np.bincount(group, odds)[group] - odds, 0) + originals[group] + 1e-9))


class _Gaps:
    """Collects readings with their surroundings, for the network to score all at once."""

    def __init__(self) -> None:
        self._numbers: dict[Word, int] = {}  # from 1; 0 is no word
        self._windows: list[list[int]] = []
        self._sizes: list[int] = []
        self._before: list[int] = []
        self._after: list[int] = []

    def between(self, before: Reading, after: Reading) -> None:
        padding = [0] * REACH
        self._before, self._after = (padding + self._number(before))[-REACH:], (self._number(after) + padding)[:REACH]

    def fill(self, reading: Reading) -> None:
        middle = self._number(reading)
        tokens = self._before + middle + self._after
        self._windows += [tokens[at : at + 2 * REACH + 1] for at in range(len(middle))]
        self._sizes.append(len(middle))

    def fits(self, cloze: Cloze) -> np.ndarray:
        """Of each reading, the sum over its tokens."""
        rows = np.array([(NOTHING,) * 3, *(table_rows(word.key, word.shape, cloze.places) for word in self._numbers)])
        windows = np.array(self._windows, int).reshape(-1, 2 * REACH + 1)
        fits = cloze.fits(rows, np.delete(windows, REACH, axis=1), windows[:, REACH])
        return np.bincount(np.repeat(np.arange(len(self._sizes)), self._sizes), fits, len(self._sizes))

    def _number(self, reading: Reading) -> list[int]:
        """A hyphen inside a word is no token to any model of context."""
        numbers = self._numbers
        return [numbers.setdefault(token.word, len(numbers) + 1) for token in reading if token.queries]
