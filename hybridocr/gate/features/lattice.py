"""Features of how a candidate fared in the lattice, and what its misreading costs."""

import numpy as np

from hybridocr.gate.features.evidence import Evidence
from hybridocr.gate.features.family import Family

FAMILY = feature = Family[Evidence](lambda evidence: evidence)
_NO_SMT = -20.0


@feature
def margin(evidence: Evidence) -> np.ndarray:
    """how far it lies behind the best reading of the passage"""
    return evidence.margins


@feature
def posterior(evidence: Evidence) -> np.ndarray:
    """its probability by the word models and the channel"""
    return evidence.posteriors


@feature
def original_margin(evidence: Evidence) -> np.ndarray:
    """how far the word as read lies behind the best reading of the passage"""
    return evidence.lattice.original_margins[evidence.inside].max(axis=1)


@feature
def kept(evidence: Evidence) -> np.ndarray:
    """the probability of the word as read, by the word models and the channel"""
    return evidence.lattice.kept[evidence.inside].min(axis=1)


@feature
def kept_before(evidence: Evidence) -> np.ndarray:
    """the probability that the word before it was read right"""
    return np.append(evidence.lattice.kept, 1.0)[evidence.first - 1]


@feature
def kept_after(evidence: Evidence) -> np.ndarray:
    """the probability that the word after it was read right"""
    return np.append(evidence.lattice.kept, 1.0)[evidence.last]


@feature
def rank(evidence: Evidence) -> np.ndarray:
    """its rank among the candidates for this place"""
    return evidence.shortlist.ranks


@feature
def rival_margin(evidence: Evidence) -> np.ndarray:
    """its lead over the best other candidate"""
    return evidence.shortlist.rival_margins - evidence.margins


@feature
def agreeing(evidence: Evidence) -> np.ndarray:
    """its probability with those that differ only in capitals or marks"""
    return evidence.shortlist.agreeing


@feature
def elsewhere(evidence: Evidence) -> np.ndarray:
    """how likely the same change is where the word stands elsewhere"""
    times = np.array([evidence.units.counts.get(read, 1) for read in evidence.candidates.read.tolist()])
    return (evidence.shortlist.everywhere - evidence.posteriors + 0.1) / (times - 0.7)


@feature
def general_cost(evidence: Evidence) -> np.ndarray:
    """how unusual this misreading is for an engine"""
    return evidence.candidates.general_cost


@feature
def cost(evidence: Evidence) -> np.ndarray:
    """how unusual this misreading is in this document"""
    return evidence.candidates.cost


@feature
def confusions(evidence: Evidence) -> np.ndarray:
    """the number of confusions that it supposes"""
    return evidence.candidates.confusions


@feature
def cost_each(evidence: Evidence) -> np.ndarray:
    """how unusual each of its confusions is in this document"""
    return evidence.candidates.cost / np.maximum(evidence.candidates.confusions, 1)


@feature
def cost_a_letter(evidence: Evidence) -> np.ndarray:
    """how unusual this misreading is for a word of its length"""
    return evidence.candidates.cost / (evidence.pairs.new.lengths[evidence.pairs.places] + 1)


@feature
def smt_score(evidence: Evidence) -> np.ndarray:
    """how much the character decoder prefers it"""
    return np.where(np.isnan(evidence.candidates.smt_score), _NO_SMT, evidence.candidates.smt_score)
