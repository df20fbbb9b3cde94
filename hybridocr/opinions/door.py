"""The one way in for outside opinions. Sources add candidates and columns; trained trees move the gate's odds."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from hybridocr.gate.features.table import ALL_FEATURES
from hybridocr.gate.verdicts import Judged, Verdict, chances, judge
from hybridocr.model.folder import opinion_trees
from hybridocr.model.neural.weights import Weights
from hybridocr.model.trees import Trees
from hybridocr.opinions.doubts import Doubts
from hybridocr.opinions.opinion import Adviser, Heard
from hybridocr.propose.reading import reading_of
from hybridocr.text.candidates import Candidate, Source

# The trees start from the odds so far, but from no surer ones: the gate never saw most of what others propose.
_SUREST = 6.0
_IN_THE_RUNNING = -2.2  # log odds of being right: one in ten
_OFFSET_PRECISION, _NEWTON_STEPS = 3.0, 6  # The first is that of a normal prior, so a few candidates move it little.


class Hearing(NamedTuple):
    """All that takes a source's time, and nothing that depends on the weights."""

    judged: Judged
    heard: list[Heard]
    earlier: Judged  # without what the sources proposed
    are_own: np.ndarray  # the candidates that it had too


def hear(judged: Judged, advisers: Iterable[Adviser]) -> Hearing:
    doubts, reading = Doubts(judged), judged.reading
    opinions = [adviser(doubts) for adviser in advisers]
    if proposals := [proposal for opinion in opinions for proposal in opinion.proposals if proposal.guesses]:
        doubts = Doubts(judge(reading_of(reading.request, proposals, reading.candidates)), judged)
    heard = [opinion.hear(doubts) for opinion in opinions if len(doubts.judged.table)]
    return Hearing(doubts.judged, heard, judged, doubts.are_own)


def weigh(hearing: Hearing, weights: Weights) -> list[Verdict]:
    """Each source in turn. Its trees know how far the earlier ones moved the odds, so no evidence counts twice."""
    if not (believed := [heard for heard in hearing.heard if not heard.has_failed]):
        return hearing.earlier.verdicts
    judged, candidates = hearing.judged, hearing.judged.candidates
    odds, is_reranked = judged.odds.copy(), np.zeros(len(candidates), bool)
    for heard in believed:
        if heard.asked.any():
            names, table = tabled(judged, [heard], heard.asked)
            before = odds[:, heard.asked]
            after = revised(opinion_trees(heard.kind), table, names, before)
            if heard.only_ranks:
                own = hearing.are_own[heard.asked]
                after[:, own] += _offset(before[:, own], after[:, own])
            odds[:, heard.asked] += weights.scale(heard.weight) * (after - before)
            is_reranked |= heard.asked & (heard.weight in ("language_model", "dictionary"))
        if heard.backers:
            candidates = list(map(_backed, candidates, heard.backers))
    odds += (weights.cascade - 1) * judged.odds * is_reranked
    return list(map(Verdict, candidates, *chances(odds.clip(-50, 50)).tolist()))


def tabled(judged: Judged, heard: Iterable[Heard], chosen: np.ndarray) -> tuple[list[str], np.ndarray]:
    """The names of the gate's features and the sources' columns, and the chosen candidates' rows."""
    columns = {"right_alone": judged.odds[0], "harm_alone": judged.odds[1], "attested": judged.table.attested}
    for each in heard:
        own = {f"_{each.kind}": each.asked} | {f"{each.kind}_{name}": values for name, values in each.columns.items()}
        columns |= {name: np.broadcast_to(values, len(chosen)) for name, values in own.items()}
    table = np.column_stack([judged.features[chosen], *(column[chosen] for column in columns.values())])
    return [*ALL_FEATURES, *columns], np.nan_to_num(table.astype(np.float32), copy=False)


def with_odds(table: np.ndarray, names: Sequence[str], odds: np.ndarray) -> tuple[list[str], np.ndarray, np.ndarray]:
    """The names and the table with the odds so far, and the odds to which the trees add."""
    moved = odds[0] - table[:, names.index("right_alone")]
    table = np.column_stack([table, *np.array([*odds, moved], np.float32)])
    return [*names, "right_so_far", "harm_so_far", "moved_so_far"], table, odds.clip(-_SUREST, _SUREST)


def revised(trees: Iterable[Trees], table: np.ndarray, names: Sequence[str], odds: np.ndarray) -> np.ndarray:
    names, table, start = with_odds(table, names, odds)
    return start + [each.log_odds(table, names) for each in trees]


def _offset(before: np.ndarray, after: np.ndarray) -> np.ndarray:
    """What to add to the odds so that as many repairs are expected to be right, and harmful, as before.

    The gate learned that from far more text than a model's trees, which are too wary in a long book in old spelling.
    """
    counted, offset = before[0] > _IN_THE_RUNNING, np.zeros((2, 1))
    for _ in range(_NEWTON_STEPS):
        now = chances(after[:, counted] + offset)
        short = (chances(before[:, counted]) - now).sum(axis=1, keepdims=True) - _OFFSET_PRECISION * offset
        offset += (short / ((now * (1 - now)).sum(axis=1, keepdims=True) + _OFFSET_PRECISION)).clip(-1, 1)
    return offset


def _backed(candidate: Candidate, backer: str | None) -> Candidate:
    if backer is None:
        return candidate
    return candidate._replace(sources=tuple(dict.fromkeys([Source(backer, backer), *candidate.sources])))
