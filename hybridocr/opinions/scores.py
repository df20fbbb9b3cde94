"""The columns for a model that gives log probabilities: on each candidate, and on how it has done in this document.

No truth is needed for that record. A model that knows the language prefers the gate's sure repairs to the OCR, and
sound words to their decoys, by more than the words' frequencies alone would.
"""

from collections.abc import Mapping

import numpy as np

from hybridocr.opinions.doubts import Doubts
from hybridocr.opinions.opinion import Heard
from hybridocr.text.ragged import numbered, ranges

RECORD = "sure_agreement", "sure_lift", "sure_choice", "sound_agreement", "sound_lift", "skill", "correlation", "tests"
_NOTHING, _MOST_NATS = -40.0, 8.0
_BLEND = 0.5
_FAILING = -4.5  # skill in nats, times the root of the number of tests. Word frequencies alone have 0.
_GOOD_SKILL, _GOOD_CORRELATION = 3.0, 0.35
_WEIGHTED = "lead", "lift", "news", "gain_margin", "lead_margin"


def score_columns(doubts: Doubts, new: np.ndarray, old: np.ndarray) -> dict[str, np.ndarray | float]:
    """From the log probability of each candidate and of what it replaces, or NaN."""
    table, column = doubts.judged.table, doubts.judged.column
    asked = np.isfinite(new - old)
    gain = np.where(asked, new - old, 0)
    lead, lift = gain - table.cost, gain - column["prior_gain"]
    news = lead - column["total_gain"]  # what the n-grams did not know
    columns: dict[str, np.ndarray | float] = {"new": new, "old": old, "gain": gain, "lead": lead, "lift": lift}
    columns |= {"news": news, "new_lift": new + column["new_prior"], "old_lift": old + column["old_prior"]}
    blend = np.subtract(*doubts.judged.odds) + _BLEND * news
    for name, values in ("gain", gain), ("lead", lead), ("blend", blend):
        rival, posterior = rivalry(doubts, np.where(asked, values, _NOTHING))
        columns |= {f"{name}_margin": values - rival, f"{name}_posterior": posterior}
    changes = numbered(zip(table.read.tolist(), table.text.tolist(), strict=True))[1]
    others, total = (np.bincount(changes, each)[changes] - each for each in (1.0 * asked, asked * _clipped(lift)))
    columns |= {"blend": blend, "elsewhere": total / (others + 1)}
    record = _record(doubts, asked, gain, lift, np.asarray(columns["gain_margin"]))
    # Trees are poor at products.
    earned = float(
        np.clip(record["skill"] / _GOOD_SKILL, 0, 1) * np.clip(record["correlation"] / _GOOD_CORRELATION, 0, 1)
    )
    weighted = {f"earned_{name}": earned * _clipped(np.asarray(columns[name])) for name in _WEIGHTED}
    return columns | record | weighted | {"earned": earned}


def heard_of_a_model(kind: str, weight: str, asked: np.ndarray, columns: Mapping[str, np.ndarray | float]) -> Heard:
    has_failed = bool(columns["skill"] * columns["tests"] ** 0.5 < _FAILING)
    return Heard(kind, weight, asked, columns, only_ranks=True, has_failed=has_failed)


def rivalry(doubts: Doubts, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The best value among the candidates that overlap each; and its log share beside them and the OCR, which has 0."""
    table = doubts.judged.table
    covered, rows = ranges(table.first, table.last)
    order = np.lexsort((-values[rows], covered))
    covered, rows = covered[order], rows[order]
    opening, closing = (covered.searchsorted(covered, side) for side in ("left", "right"))
    other = opening + (opening == np.arange(len(rows)))
    totals = np.zeros(len(doubts.units))
    np.logaddexp.at(totals, covered, values[rows])
    rival, total = np.full((2, len(values)), _NOTHING)
    np.maximum.at(rival, rows, np.append(values[rows], _NOTHING)[np.where(other < closing, other, -1)])
    np.maximum.at(total, rows, totals[covered])
    return rival, values - total


def _record(
    doubts: Doubts, asked: np.ndarray, gain: np.ndarray, lift: np.ndarray, ahead: np.ndarray
) -> dict[str, float]:
    """Each starts from what a fair model gets, so that a text too short to tell says little."""
    sure, decoys, lift = asked & doubts.are_sure, asked & doubts.are_decoys, _clipped(lift)

    def mean(values: np.ndarray, among: np.ndarray, usual: float) -> float:
        return float((values[among].sum() + 2 * usual) / (among.sum() + 2))

    on_sure, on_decoys = mean(lift, sure, 1.0), mean(lift, decoys, -1.0)
    ours, theirs = (each[asked] - mean(each, asked, 0) for each in (_clipped(doubts.judged.odds[0]), _clipped(gain)))
    correlation = (ours @ theirs + 10) / np.sqrt((ours @ ours + 30) * (theirs @ theirs + 30))
    record = (
        mean(gain > 0, sure, 0.9), on_sure, mean(ahead > 0, sure & (ahead < -_NOTHING / 2), 0.8),
        mean(gain < 0, decoys, 0.8), on_decoys, on_sure - on_decoys, correlation, sure.sum() + decoys.sum(),
    )  # fmt: skip
    return dict(zip(RECORD, map(float, record), strict=True))


def _clipped(nats: np.ndarray) -> np.ndarray:
    return nats.clip(-_MOST_NATS, _MOST_NATS)
