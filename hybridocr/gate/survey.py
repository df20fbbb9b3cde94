"""What the first, small gate makes of a whole document, as features for the gate that decides.

The lattice takes any odd word for a misread, so its noise is as high in a patent as in a poor scan. Repairs that trees
are sure of tell them apart. No candidate is evidence for itself, nor for another at the same word elsewhere.
"""

import numpy as np

from hybridocr.weigh.changes import NON_WORD, SCRAP
from hybridocr.weigh.features import FEATURES

RATES = (
    "repair_rate",
    "sure_rate",
    "sure_words",
    "confirmed",
    "non_word_rate",
    "mark_rate",
    "kind_rate",
    "kind_confirmed",
)
SURVEYED = (
    *FEATURES,
    *RATES,
    "scouted",
    "scouted_rivals",
    "nearby_rate",
    "beside",
    "confusion_seen",
    "confusion_confirmed",
    "confusion_unquoted",
    "confusion_nearby",
    "confusion_clustered",
    "others_nearby",
)
_SURE, _NEARBY, _SHORT_TEXT = 0.85, 20, 30


def surveyed(rows: np.ndarray, log_odds: np.ndarray) -> np.ndarray:
    """One document's rows of FEATURES, extended to SURVEYED."""
    if not len(rows):
        return np.zeros((0, len(SURVEYED)), np.float32)
    column = dict(zip(FEATURES, rows.T, strict=True))
    first, last, read, kind = (column[name].astype(int) for name in ("_first", "_last", "_read", "kind"))
    chance, posterior, size = 1 / (1 + np.exp(-log_odds)), column["posterior"], int(column["size"][0])

    def elsewhere(values: np.ndarray, groups: np.ndarray | None = None, most: float = np.inf) -> np.ndarray:
        """The sum over the other words in each row's group, to which no word adds more than `most`."""
        groups = np.zeros(len(rows), int) if groups is None else groups
        cells, cell = np.unique(groups << 32 | read, return_inverse=True)
        sums = np.minimum(np.bincount(cell, values), most)
        return np.maximum(np.bincount(cells >> 32, sums)[groups] - sums[cell], 0)

    def rate(counts: np.ndarray) -> np.ndarray:
        return (counts + 0.05) / (size + _SHORT_TEXT)

    before = np.append(0, np.cumsum(np.bincount(first, chance, size)))
    own = before[last] - before[first]
    low, high = np.maximum(first - _NEARBY, 0), np.minimum(last + _NEARBY, size)
    covered = np.cumsum(np.bincount(first, chance, size + 1) - np.bincount(last, chance, size + 1))
    confusions = [column[name].astype(int) for name in ("_first_confusion", "_last_confusion")]
    seen = [elsewhere(chance, each, 1.0) for each in confusions]
    supposed = [elsewhere(posterior, each, 1.0) for each in confusions]
    # A speaker's dialect comes in stretches, in which little else is wrong. An engine's habit is everywhere.
    same, in_all = _nearby(chance, confusions[0], first), elsewhere(chance, confusions[0])
    nearby = before[high] - before[low] - own
    more = (
        rate(elsewhere(chance)),
        rate(elsewhere(chance * (chance > _SURE))),
        elsewhere(chance * (chance > _SURE), most=1.0),
        (elsewhere(chance) + 0.5) / (elsewhere(posterior) + 1),
        rate(elsewhere(chance * (kind == NON_WORD), most=2.0)),
        rate(elsewhere(chance * (kind >= SCRAP))),
        rate(elsewhere(chance, kind)),
        (elsewhere(chance, kind) + 0.5) / (elsewhere(posterior, kind) + 1),
        log_odds,
        np.maximum(covered[first], covered[last - 1]) - chance,
        nearby / (high - low + 5),
        before[np.minimum(last + 1, size)] - before[np.maximum(first - 1, 0)] - own,
        np.minimum(*seen),
        np.minimum(*((one + 0.5) / (other + 1) for one, other in zip(seen, supposed, strict=True))),
        np.minimum(*(elsewhere(chance * (1 - column["quoted"]), each, 1.0) for each in confusions)),
        same,
        (same + 0.3) / (np.maximum(in_all, same) * (high - low) / size + 0.3),
        np.maximum(nearby - same, 0) / (high - low + 5),
    )
    return np.column_stack([rows, *more]).astype(np.float32)


def _nearby(values: np.ndarray, groups: np.ndarray, first: np.ndarray) -> np.ndarray:
    """The sum over the rows of each row's group that begin near it, but not with it."""
    keys = groups << 32 | first + _NEARBY
    order = np.argsort(keys, kind="stable")
    sums = np.append(0, np.cumsum(values[order]))
    low, here, after, high = (sums[np.searchsorted(keys[order], keys + at)] for at in (-_NEARBY, 0, 1, _NEARBY + 1))
    return here - low + high - after
