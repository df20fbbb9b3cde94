"""Has a reranker and the names list score readings, and finds out how well each does on this document."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from hybridocr.gate.reranking.passages import Passage
from hybridocr.gate.reranking.trust import Trial
from hybridocr.model.neural.choices import Choice, Reach
from hybridocr.propose.windows import Windows


class Scorer(Protocol):
    reach: Reach
    pays_for_misreads: bool  # as it does not see the OCR

    @property
    def score(self) -> Callable[[Sequence[Choice]], Sequence[Sequence[float]]]: ...


class Opinion(NamedTuple):
    """One scorer's."""

    trust: float  # the share of its stored weight that it has earned
    scores: list[np.ndarray]  # for each passage and reading


def opinion(scorer: Scorer, trust: float, windows: Windows, passages: Sequence[Passage]) -> Opinion:
    scores = _score(scorer, windows, passages)
    for passage, each in zip(passages, scores, strict=True) if scorer.pays_for_misreads else ():
        costs = [sum(passage.verdicts[at].candidate.cost for at in reading) for reading in passage.readings]
        each -= np.array(costs) * each.any()
    return Opinion(trust, scores)


def _score(scorer: Scorer, windows: Windows, passages: Sequence[Passage]) -> list[np.ndarray]:
    """A model that overflows has no opinion."""
    answers = (np.array(each, float) for each in scorer.score(list(_choices(windows, passages, scorer.reach))))
    return [answer if np.isfinite(answer).all() else np.zeros(len(answer)) for answer in answers]


def leads(scorer: Scorer, windows: Windows, trials: Iterable[Trial]) -> np.ndarray:
    """By how much each trial's answer scores above the best of the other readings."""
    trials = sorted(trials, key=lambda trial: trial.passage.first)
    answers = zip(trials, _score(scorer, windows, [trial.passage for trial in trials]), strict=True)
    return np.array([scores[trial.answer] - np.delete(scores, trial.answer).max() for trial, scores in answers])


def _choices(windows: Windows, passages: Iterable[Passage], reach: Reach) -> Iterator[Choice]:
    opening, reached = 0, -1
    for passage in passages:
        first, last = passage.first, passage.last
        start, end = windows.around(first, last, reach)
        if start > reached or end - opening > reach.shared:
            opening = start
        reached = end
        chosen = ([passage.verdicts[at].candidate for at in reading] for reading in passage.readings)
        yield Choice(windows.ocr(opening, end), tuple(windows.reading(opening, end, first, last, c) for c in chosen))
