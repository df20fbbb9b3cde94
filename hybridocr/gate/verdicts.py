"""Each candidate's chance to be right, and to do harm."""

from typing import NamedTuple

import numpy as np

from hybridocr.gate.features.table import ALL_FEATURES, FEATURES, feature_table, with_repairs
from hybridocr.gate.witnesses import WITNESSED, witnessed
from hybridocr.model.folder import Model, with_current_gate, witness_gates
from hybridocr.model.lexicon.word import TITLE
from hybridocr.propose.reading import Reading
from hybridocr.text.candidates import Candidate, Source

_OWN_SAY = 1.0


class Verdict(NamedTuple):
    candidate: Candidate
    right: float  # the chance that it is what was printed
    harm: float  # the chance that it makes the text worse


def judge(reading: Reading) -> list[Verdict]:
    (table, rows), model = feature_table(reading), reading.request.text.model
    candidates = table.rows()
    if not model.is_trained:
        right = _judge_without_model(rows)
        return list(map(Verdict, candidates, right.tolist(), (1 - right).tolist()))
    rows, *odds = log_odds(model, rows)
    if reading.request.others and candidates:
        rows, backers = witnessed(reading.request, table, rows, *odds)
        is_heard = rows[:, WITNESSED.index("sources")] > 0
        odds = [
            np.where(is_heard, trees.log_odds(rows, WITNESSED), own)
            for trees, own in zip(witness_gates(), odds, strict=True)
        ]
        candidates = list(map(_backed, candidates, backers))
    return list(map(Verdict, candidates, *((1 / (1 + np.exp(-each))).tolist() for each in odds)))


def log_odds(model: Model, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The rows of ALL_FEATURES, and the gate's log odds of being right and of doing harm."""
    current = with_current_gate(model)
    rows = with_repairs(rows, current.first_trees.log_odds(rows, FEATURES))
    right, harm = (trees.log_odds(rows, ALL_FEATURES) for trees in current.gates)
    if current is not model:  # Its own trees know its collection, but never learned that a lost mark is harm.
        own_right, own_harm = (trees.log_odds(rows, ALL_FEATURES) for trees in model.gates)
        right, harm = (right + own_right) / 2, np.maximum((harm + own_harm) / 2, harm - _OWN_SAY)
    return rows, right, harm


def _backed(candidate: Candidate, backer: str | None) -> Candidate:
    """The best of the other readings that have it is its first source."""
    if backer is None:
        return candidate
    return candidate._replace(sources=tuple(dict.fromkeys([Source(backer, backer), *candidate.sources])))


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
