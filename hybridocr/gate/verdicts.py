"""Each candidate's chance to be right, and to do harm."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hybridocr.gate.features.table import ALL_FEATURES, FEATURES, feature_table, with_repairs
from hybridocr.model.folder import Model, with_current_gate
from hybridocr.model.lexicon.word import TITLE
from hybridocr.propose.reading import Reading
from hybridocr.text.candidates import Candidate, Candidates

_OWN_SAY = 1.0
_NEVER = 1e-12


class Verdict(NamedTuple):
    candidate: Candidate
    right: float  # the chance that it is what was printed
    harm: float  # the chance that it makes the text worse


@dataclass(frozen=True)
class Judged:
    """A reading's shortlist, as the gate sees it."""

    reading: Reading
    table: Candidates
    features: np.ndarray  # a row of ALL_FEATURES for each
    odds: np.ndarray  # a row of the log odds of being right, and one of doing harm

    @cached_property
    def candidates(self) -> list[Candidate]:
        return self.table.rows()

    @cached_property
    def column(self) -> dict[str, np.ndarray]:
        return dict(zip(ALL_FEATURES, self.features.T, strict=True))

    @cached_property
    def chances(self) -> np.ndarray:
        return chances(self.odds)

    @property
    def verdicts(self) -> list[Verdict]:
        return list(map(Verdict, self.candidates, *self.chances.tolist()))


def chances(odds: np.ndarray) -> np.ndarray:
    return 1 / (1 + np.exp(-odds))


def judge(reading: Reading) -> Judged:
    (table, rows), model = feature_table(reading), reading.request.text.model
    if not model.is_trained:
        right = _judge_without_model(rows).astype(float).clip(_NEVER)
        odds = np.log(right / (1 - right))
        return Judged(reading, table, with_repairs(rows, odds), np.array([odds, -odds]))
    rows, right, harm = log_odds(model, rows)
    return Judged(reading, table, rows, np.array([right, harm]))


def log_odds(model: Model, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The rows of ALL_FEATURES, and the gate's log odds of being right and of doing harm."""
    current = with_current_gate(model)
    rows = with_repairs(rows, current.first_trees.log_odds(rows, FEATURES))
    right, harm = (trees.log_odds(rows, ALL_FEATURES) for trees in current.gates)
    if current is not model:  # Its own trees know its collection, but never learned that a lost mark is harm.
        own_right, own_harm = (trees.log_odds(rows, ALL_FEATURES) for trees in model.gates)
        right, harm = (right + own_right) / 2, np.maximum((harm + own_harm) / 2, harm - _OWN_SAY)
    return rows, right, harm


def _judge_without_model(rows: np.ndarray) -> np.ndarray:
    """Only a long word that no list has, one likely confusion away from a single common one."""
    column = dict(zip(FEATURES, rows.T, strict=True))
    unknown = (column["old_typical"] < -30) & (column["old_valid"] == 0) & (column["old_times_read"] < 3)
    plain = (
        (column["old_length"] >= 5)
        & (column["old_shape"] != TITLE)
        & (column["units"] == 1)
        & (column["new_words"] == 1)
    )
    near = (column["confusions"] == 1) & (column["general_cost"] < 7.5) & (column["same_last"] == 1)
    return 0.9 * column["posterior"] * (unknown & plain & near & (column["new_frequency"] > -14.5))
