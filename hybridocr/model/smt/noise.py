"""What a misreading costs in text that is noisier or cleaner than the channel's reference."""

import numpy as np

from hybridocr.runtime.compiled import inlined

# The error rate that costs are scaled to, so that they compare between models.
REFERENCE_NOISE = 0.03
_LEAST_PENALTY, _MOST_PENALTY = -1.6, 2.6
_BURST, _WORST_PENALTY = 1.3, -1.2


def noise_penalty(noise: np.ndarray | float) -> np.ndarray:
    """The nats that each confusion costs more at a rate of misread characters. In very noisy text it is negative."""
    return np.clip(np.log(REFERENCE_NOISE / noise), _LEAST_PENALTY, _MOST_PENALTY)


@inlined
def burst_discount(penalty: float) -> float:
    """Errors come in bursts, so a word's further confusions cost this much less, except in the worst text."""
    return min(max(penalty - _WORST_PENALTY, 0.0), _BURST)


def costs_here(
    costs: np.ndarray, confusions: np.ndarray, in_one_word: np.ndarray, penalty: np.ndarray | float
) -> np.ndarray:
    discount = np.clip(penalty - _WORST_PENALTY, 0.0, _BURST)
    return costs + penalty * confusions - discount * np.maximum(confusions - 1, 0) * in_one_word
