"""All features, as a table with a row for each candidate on the shortlist."""

from typing import Any

import numpy as np

from hybridocr.gate.features import (
    change,
    cloze,
    confusions,
    context,
    document,
    figures,
    halves,
    headwords,
    lattice,
    marks,
    neighbours,
    place,
    repairs,
    speech,
    spelling,
    words,
)  # fmt: skip
from hybridocr.gate.features.evidence import Evidence
from hybridocr.gate.features.family import Family
from hybridocr.gate.shortlist import shortlist
from hybridocr.profile.profile import take_profile
from hybridocr.propose.reading import Reading
from hybridocr.text.candidates import Candidates

FAMILIES: list[Family[Any]] = [
    module.FAMILY
    for module in (
        words,
        change,
        confusions,
        spelling,
        marks,
        figures,
        lattice,
        place,
        neighbours,
        speech,
        halves,
        headwords,
        context,
        cloze,
        document,
    )
]
# What the first trees see, and what those see that decide.
FEATURES = tuple(name for family in FAMILIES for name in family.names)
ALL_FEATURES = (*FEATURES, *repairs.FAMILY.names)
TELLS = {feature.name: feature.tells for family in (*FAMILIES, repairs.FAMILY) for feature in family.features}


def feature_table(reading: Reading) -> tuple[Candidates, np.ndarray]:
    """The candidates worth the gate's time, and a row of FEATURES for each."""
    chosen, request = shortlist(reading), reading.request
    table = np.empty((len(FEATURES), len(chosen.rows)), np.float32)
    if not len(chosen.rows):
        return reading.candidates[chosen.rows], table.T
    profile = request.profile or take_profile(request.text, request.scorer, reading.candidates, reading.lattice)
    evidence, done = Evidence(reading, profile, chosen), 0
    facts: dict[Family[Any] | None, Any] = {None: evidence}
    for family in FAMILIES:
        facts[family] = family.facts_of(facts[family.on])
        columns = _columns(family, facts[family], len(evidence.pairs) if family.by_pair else len(chosen.rows))
        table[done : (done := done + len(columns))] = columns[:, evidence.pairs.places] if family.by_pair else columns
    return evidence.candidates, table.T


def with_repairs(rows: np.ndarray, first_odds: np.ndarray) -> np.ndarray:
    """One document's rows of FEATURES, extended to ALL_FEATURES."""
    if not len(rows):
        return np.zeros((0, len(ALL_FEATURES)), np.float32)
    facts = repairs.FAMILY.facts_of((dict(zip(FEATURES, rows.T, strict=True)), first_odds))
    return np.concatenate([rows.T, _columns(repairs.FAMILY, facts, len(rows))]).T


def _columns(family: Family[Any], facts: object, size: int) -> np.ndarray:
    columns = np.empty((len(family.features), size), np.float32)
    for at, feature in enumerate(family.features):
        columns[at] = feature.compute(facts)
    return columns
