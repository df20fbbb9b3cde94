"""Whether two systems differ by more than the choice of text explains: a paired bootstrap."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np

from hybridocr.evaluation.scores import Score

RESAMPLES, SEED = 1000, 1
# Errors cluster by document, so documents are the honest unit; but a few books are too few to resample.
_ENOUGH_DOCUMENTS = 20
_ENOUGH_PASSAGES = 5


def paired_bootstrap(scores: Sequence[Score]) -> dict[str, Any]:
    """For each pair of systems, the difference in CER and WER with its 95% interval and two-sided p-value."""
    by_document = len(scores[0].passages) >= _ENOUGH_DOCUMENTS
    counts = np.stack(
        [
            [rows.sum(axis=0) for rows in score.passages] if by_document else np.vstack(score.passages)
            for score in scores
        ]
    ).astype(float)
    units = counts.shape[1]
    pairs = []
    if units >= _ENOUGH_PASSAGES:
        random = np.random.default_rng(SEED)
        draws = (np.bincount(random.integers(units, size=units), minlength=units) for _ in range(RESAMPLES))
        resampled = np.stack([_rates(weights @ counts) for weights in draws])
        observed = _rates(counts.sum(axis=1))
        for first, second in combinations(range(len(scores)), 2):
            difference, samples = observed[second] - observed[first], resampled[:, second] - resampled[:, first]
            tests = {name: _test(difference[i], samples[:, i]) for i, name in enumerate(("cer", "wer"))}
            pairs.append({"system": scores[second].name, "against": scores[first].name, **tests})
    return {"unit": "documents" if by_document else "passages", "units": units, "resamples": RESAMPLES, "pairs": pairs}


def _rates(totals: np.ndarray) -> np.ndarray:
    return totals[:, 0::2] / np.maximum(totals[:, 1::2], 1)


def _test(difference: float, samples: np.ndarray) -> dict[str, float]:
    low, high = np.percentile(samples, [2.5, 97.5])
    # The p-value comes from the same percentiles as the interval, so that the two never contradict each other.
    other_side = min(np.sum(samples <= 0), np.sum(samples >= 0))
    p = min(1.0, 2 * (other_side + 1) / (len(samples) + 1))
    return {"difference": float(difference), "low": float(low), "high": float(high), "p": float(p)}
