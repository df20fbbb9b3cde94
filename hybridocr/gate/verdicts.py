"""Each candidate's chance to be right, and to do harm."""

from dataclasses import dataclass

import numpy as np

from hybridocr.gate.survey import SURVEYED, surveyed
from hybridocr.gate.witnesses import WITNESSED, witnessed
from hybridocr.model.folder import Model, with_current_gate, witness_gates
from hybridocr.model.lexicon.lexicon import TITLE
from hybridocr.text.candidates import Candidate
from hybridocr.weigh.evidence import Evidence
from hybridocr.weigh.features import FEATURES, shortlist

_OWN_SAY = 1.0


@dataclass(slots=True)
class Verdict:
    candidate: Candidate
    right: float  # the chance that it is what was printed
    harm: float  # the chance that it makes the text worse


def judge(evidence: Evidence) -> list[Verdict]:
    candidates, rows = shortlist(evidence)
    if not evidence.model.is_trained:
        right = _judge_without_model(rows)
        return list(map(Verdict, candidates, right.tolist(), (1 - right).tolist()))
    rows, *odds = log_odds(evidence.model, rows)
    if evidence.testimonies and candidates:
        rows, backers = witnessed(evidence, candidates, rows, *odds)
        is_heard = rows[:, WITNESSED.index("sources")] > 0
        odds = [
            np.where(is_heard, trees.log_odds(rows, WITNESSED), own)
            for trees, own in zip(witness_gates(), odds, strict=True)
        ]
        for candidate, backer in zip(candidates, backers, strict=True):
            candidate.stage = backer or candidate.stage
    return list(map(Verdict, candidates, *((1 / (1 + np.exp(-each))).tolist() for each in odds)))


def log_odds(model: Model, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The rows with their survey, and the gate's log odds of being right and of doing harm."""
    current = with_current_gate(model)
    rows = surveyed(rows, current.scout.log_odds(rows, FEATURES))
    right, harm = (trees.log_odds(rows, SURVEYED) for trees in current.gates)
    if current is not model:  # Its own trees know its collection, but never learned that a lost mark is harm.
        own_right, own_harm = (trees.log_odds(rows, SURVEYED) for trees in model.gates)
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
