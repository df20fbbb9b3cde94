"""The spans that the gate left in doubt, and the likeliest ways to read each."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from hybridocr.gate.verdicts import Verdict

_LEAST_CHANCE = 1e-4


@dataclass
class Passage:
    """Units `first` up to `last`. A reading lists the verdicts that it applies; the first is the OCR, with none."""

    first: int
    last: int
    verdicts: list[Verdict]
    readings: list[tuple[int, ...]]

    @classmethod
    def of(cls, rivals: list[Verdict]) -> "Passage":
        """Of verdicts on one span."""
        found = rivals[0].candidate
        return cls(found.first, found.last, rivals, [(), *((at,) for at in range(len(rivals)))])


def log_odds(verdict: Verdict) -> float:
    """The cascade's score for a candidate, where the OCR has 0."""
    return math.log(max(verdict.right, _LEAST_CHANCE) / max(verdict.harm, _LEAST_CHANCE))


def find_passages(doubtful: Sequence[Verdict], n_best: int) -> list[Passage]:
    return [
        Passage(first, last, verdicts, _best_readings(first, last, verdicts, n_best))
        for first, last, verdicts in _groups(doubtful)
    ]


def _groups(verdicts: Sequence[Verdict]) -> Iterator[tuple[int, int, list[Verdict]]]:
    """Candidates that overlap."""
    group: list[Verdict] = []
    last = 0
    for verdict in sorted(verdicts, key=lambda verdict: verdict.candidate.first):
        if group and verdict.candidate.first >= last:
            yield group[0].candidate.first, last, group
            group = []
        group.append(verdict)
        last = max(last, verdict.candidate.last)
    if group:
        yield group[0].candidate.first, last, group


def _best_readings(first: int, last: int, verdicts: Sequence[Verdict], n_best: int) -> list[tuple[int, ...]]:
    starting = defaultdict(list)
    for number, verdict in enumerate(verdicts):
        starting[verdict.candidate.first].append(number)
    reaching: dict[int, list[tuple[float, tuple[int, ...]]]] = defaultdict(list, {first: [(0.0, ())]})
    for at in range(first, last):
        for cost, reading in sorted(reaching.pop(at))[:n_best]:
            reaching[at + 1].append((cost, reading))
            for number in starting[at]:
                verdict = verdicts[number]
                reaching[verdict.candidate.last].append((cost - log_odds(verdict), (*reading, number)))
    return [(), *[reading for _, reading in sorted(reaching[last]) if reading][: n_best - 1]]
