"""Features of how usual a change's confusions are: in this document, and in the training pairs."""

import numpy as np

from hybridocr.gate.features.evidence import Evidence
from hybridocr.gate.features.family import Family
from hybridocr.text.ragged import numbered, starts_of


class Confusions:
    """`support` and `chances` have a row for each confusion, the rest for each pair."""

    def __init__(self, evidence: Evidence) -> None:
        self.pairs = pairs = evidence.pairs
        seen, misreads = evidence.profile.confusions, evidence.text.model.misreads
        self.support, self.chances = seen.support(pairs.aligned, pairs.parts), seen.chances(pairs.aligned)
        self.starts = starts_of(pairs.aligned.counts)
        self.numbers = numbered(pairs.aligned.confusions)[1]
        stood_for = [misreads.meant.get(read, {}) for read in pairs.reads]
        self.meant = np.array([each.get(text, 0.0) for each, text in zip(stood_for, pairs.texts, strict=True)])
        self.misread = np.array([sum(each.values()) for each in stood_for])
        self.right = np.array([misreads.right.get(read, 0.0) for read in pairs.reads])

    def over_each(self, operation: np.ufunc, values: np.ndarray) -> np.ndarray:
        return operation.reduceat(values, self.starts[:-1])


FAMILY = feature = Family(Confusions, by_pair=True)


@feature
def least_support(found: Confusions) -> np.ndarray:
    """in how many other words here its rarest confusion seems to occur"""
    return found.over_each(np.minimum, found.support)


@feature
def most_support(found: Confusions) -> np.ndarray:
    """in how many other words here its commonest confusion seems to occur"""
    return found.over_each(np.maximum, found.support)


@feature
def support_rate(found: Confusions) -> np.ndarray:
    """how often these characters seem to be misread so in this document"""
    return found.over_each(np.minimum, found.support / (found.chances + 20))


@feature
def least_printed(found: Confusions) -> np.ndarray:
    """how common the characters that it restores are in this document"""
    return found.over_each(np.minimum, found.chances) / len(found.pairs.text.units.text)


@feature
def surprise(found: Confusions) -> np.ndarray:
    """how much rarer its confusions are here than the noise suggests"""
    return found.pairs.profile.surprises(found.pairs.aligned, found.pairs.parts, found.support)


@feature
def dearest_confusion(found: Confusions) -> np.ndarray:
    """how unusual its least usual confusion is for an engine"""
    return found.over_each(np.maximum, found.pairs.aligned.own_costs)


@feature
def letters_dropped(found: Confusions) -> np.ndarray:
    """how many letters it takes to have come from nothing"""
    are_added = [not printed and read.isalnum() for printed, read in found.pairs.aligned.confusions]
    return found.over_each(np.add, np.array(are_added, int))


@feature
def times_meant(found: Confusions) -> np.ndarray:
    """how often this word stood for the candidate in training"""
    return found.meant


@feature
def times_right(found: Confusions) -> np.ndarray:
    """how often this word was right in training"""
    return found.right


@feature
def share_meant(found: Confusions) -> np.ndarray:
    """the share of this word's readings in training that stood for the candidate"""
    return found.meant / (found.right + found.misread + 1)


@feature
def share_misread(found: Confusions) -> np.ndarray:
    """the share of this word's readings in training that were wrong"""
    return (found.misread + 0.1) / (found.right + found.misread + 1)


@feature
def _first_confusion(found: Confusions) -> np.ndarray:
    """a number for its first confusion"""
    return found.numbers[found.starts[:-1]]


@feature
def _last_confusion(found: Confusions) -> np.ndarray:
    """a number for its last confusion"""
    return found.numbers[found.starts[1:] - 1]
