"""Features of what the first trees make of the whole document, for the trees that decide.

The lattice takes any odd word for a misread, so its noise is as high in a patent as in a poor scan. Repairs that trees
are sure of tell them apart. No candidate is evidence for itself, nor for another at the same word elsewhere.
"""

from collections.abc import Mapping

import numpy as np

from hybridocr.gate.features.change import NON_WORD, SCRAP
from hybridocr.gate.features.family import Family

_SURE, _NEARBY, _SHORT_TEXT = 0.85, 20, 30


class Groups:
    """Rows that belong together, such as those of one kind of repair."""

    def __init__(self, groups: np.ndarray, words: np.ndarray) -> None:
        self._groups = groups
        cells, self._cells = np.unique(groups << 32 | words, return_inverse=True)
        self._of_cells = cells >> 32

    def elsewhere(self, values: np.ndarray, most: float = np.inf) -> np.ndarray:
        """The sum over the other words in each row's group, to which no word adds more than `most`."""
        sums = np.minimum(np.bincount(self._cells, values), most)
        return np.maximum(np.bincount(self._of_cells, sums)[self._groups] - sums[self._cells], 0)


class Repairs:
    """From one document's other features, and the first trees' log odds."""

    def __init__(self, given: tuple[Mapping[str, np.ndarray], np.ndarray]) -> None:
        column, self.log_odds = given
        numbers = "_first", "_last", "_read", "kind", "_first_confusion", "_last_confusion"
        self.first, self.last, words, self.kind, *confusions = (column[name].astype(int) for name in numbers)
        self.chance, self.size = 1 / (1 + np.exp(-self.log_odds)), int(column["size"][0])
        self.posterior, self.quoted = column["posterior"], column["quoted"]
        self.all, self.of_kind = Groups(0 * words, words), Groups(self.kind, words)
        self.of_confusions = [Groups(each, words) for each in confusions]
        self.before = np.append(0, np.cumsum(np.bincount(self.first, self.chance, self.size)))
        self.own = self.before[self.last] - self.before[self.first]
        low, high = np.maximum(self.first - _NEARBY, 0), np.minimum(self.last + _NEARBY, self.size)
        self.nearby, self.reach = self.before[high] - self.before[low] - self.own, high - low
        self.same_nearby = _nearby(self.chance, confusions[0], self.first)

    def rate(self, counts: np.ndarray) -> np.ndarray:
        return (counts + 0.05) / (self.size + _SHORT_TEXT)


def _nearby(values: np.ndarray, groups: np.ndarray, first: np.ndarray) -> np.ndarray:
    """The sum over the rows of each row's group that begin near it, but not with it."""
    keys = groups << 32 | first + _NEARBY
    order = np.argsort(keys, kind="stable")
    sums = np.append(0, np.cumsum(values[order]))
    low, here, after, high = (sums[np.searchsorted(keys[order], keys + at)] for at in (-_NEARBY, 0, 1, _NEARBY + 1))
    return here - low + high - after


FAMILY = feature = Family(Repairs)


@feature
def repair_rate(repairs: Repairs) -> np.ndarray:
    """how many likely repairs the rest of the document has"""
    return repairs.rate(repairs.all.elsewhere(repairs.chance))


@feature
def sure_rate(repairs: Repairs) -> np.ndarray:
    """how many sure repairs the rest of the document has"""
    return repairs.rate(repairs.all.elsewhere(repairs.chance * (repairs.chance > _SURE)))


@feature
def sure_words(repairs: Repairs) -> np.ndarray:
    """how many other words of the document are surely misread"""
    return repairs.all.elsewhere(repairs.chance * (repairs.chance > _SURE), 1.0)


@feature
def confirmed(repairs: Repairs) -> np.ndarray:
    """the share of the document's odd words that seem to be misreads"""
    return (repairs.all.elsewhere(repairs.chance) + 0.5) / (repairs.all.elsewhere(repairs.posterior) + 1)


@feature
def non_word_rate(repairs: Repairs) -> np.ndarray:
    """how many misreads that are no word the rest of the document has"""
    return repairs.rate(repairs.all.elsewhere(repairs.chance * (repairs.kind == NON_WORD), 2.0))


@feature
def mark_rate(repairs: Repairs) -> np.ndarray:
    """how many specks and misread marks the rest of the document has"""
    return repairs.rate(repairs.all.elsewhere(repairs.chance * (repairs.kind >= SCRAP)))


@feature
def kind_rate(repairs: Repairs) -> np.ndarray:
    """how many repairs of this kind the rest of the document has"""
    return repairs.rate(repairs.of_kind.elsewhere(repairs.chance))


@feature
def kind_confirmed(repairs: Repairs) -> np.ndarray:
    """the share of the document's other candidates of this kind that seem right"""
    return (repairs.of_kind.elsewhere(repairs.chance) + 0.5) / (repairs.of_kind.elsewhere(repairs.posterior) + 1)


RATES = FAMILY.names  # those so far are nearly the same throughout a document


@feature.stored_as("scouted")
def first_odds(repairs: Repairs) -> np.ndarray:
    """its odds by the first trees"""
    return repairs.log_odds


@feature.stored_as("scouted_rivals")
def rivals_chance(repairs: Repairs) -> np.ndarray:
    """the chance of the other candidates for this place"""
    first, last, chance, size = repairs.first, repairs.last, repairs.chance, repairs.size
    covered = np.cumsum(np.bincount(first, chance, size + 1) - np.bincount(last, chance, size + 1))
    return np.maximum(covered[first], covered[last - 1]) - chance


@feature
def nearby_rate(repairs: Repairs) -> np.ndarray:
    """how many likely repairs stand near it"""
    return repairs.nearby / (repairs.reach + 5)


@feature
def confirmed_nearby(repairs: Repairs) -> np.ndarray:
    """the share of the odd words near it that seem to be misreads"""
    return (repairs.nearby + 0.5) / (_nearby(repairs.posterior, 0 * repairs.first, repairs.first) + 1)


@feature
def beside(repairs: Repairs) -> np.ndarray:
    """how many likely repairs stand right beside it"""
    low, high = np.maximum(repairs.first - 1, 0), np.minimum(repairs.last + 1, repairs.size)
    return repairs.before[high] - repairs.before[low] - repairs.own


@feature
def confusion_seen(repairs: Repairs) -> np.ndarray:
    """how many other words seem to have the same confusion"""
    return np.minimum(*(groups.elsewhere(repairs.chance, 1.0) for groups in repairs.of_confusions))


@feature
def confusion_confirmed(repairs: Repairs) -> np.ndarray:
    """the share of the other candidates with the same confusion that seem right"""
    chance, posterior = repairs.chance, repairs.posterior
    return np.minimum(
        *((g.elsewhere(chance, 1.0) + 0.5) / (g.elsewhere(posterior, 1.0) + 1) for g in repairs.of_confusions)
    )


@feature
def confusion_unquoted(repairs: Repairs) -> np.ndarray:
    """how many words outside quotations seem to have the same confusion"""
    return np.minimum(
        *(groups.elsewhere(repairs.chance * (1 - repairs.quoted), 1.0) for groups in repairs.of_confusions)
    )


@feature
def confusion_nearby(repairs: Repairs) -> np.ndarray:
    """how many words near it seem to have the same confusion"""
    return repairs.same_nearby


@feature
def confusion_clustered(repairs: Repairs) -> np.ndarray:
    """whether its confusion comes in stretches, as a dialect does and an engine's habit does not"""
    same, in_all = repairs.same_nearby, repairs.of_confusions[0].elsewhere(repairs.chance)
    return (same + 0.3) / (np.maximum(in_all, same) * repairs.reach / repairs.size + 0.3)


@feature
def others_nearby(repairs: Repairs) -> np.ndarray:
    """how many likely repairs of other confusions stand near it"""
    return np.maximum(repairs.nearby - repairs.same_nearby, 0) / (repairs.reach + 5)
