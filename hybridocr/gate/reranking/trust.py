"""How much a scorer counts in one document. No truth is needed: the gate's certainties stand in for it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hybridocr.gate.reranking.passages import Passage
from hybridocr.gate.verdicts import Verdict
from hybridocr.model.search.tables import Effort
from hybridocr.propose.admission import admitted
from hybridocr.propose.doubts import Doubts, span
from hybridocr.propose.request import Proposal, Request, search
from hybridocr.text.candidates import Candidate, Source

_SLACK, _EFFORT = 14.0, Effort(32, 14.0, 6, 14.0)
# The shares of tests passed by a scorer that only knows common words, and by one that earns all its stored weight.
_USELESS, _GOOD = 0.7, 0.85
# Before its first test, a scorer is taken to have passed nine in ten of this many.
_BENEFIT, _EXPECTED = 6, 0.9


class Trial(NamedTuple):
    passage: Passage
    answer: int  # the reading of which the gate is sure


def trials(request: Request, doubts: Doubts[Verdict]) -> Iterator[Trial]:
    """Sure repairs and sound words. Each competes with a decoy, since anything can tell a word from garbage."""
    repairs, sound = doubts.sample(doubts.sure_repairs), doubts.sample(doubts.sound, 2)
    decoys = _decoys(request, [*sound, *(verdict.candidate.first for verdict in repairs)])
    for verdict in repairs:
        others = [each for each in decoys[span(verdict)] if each.text.lower() != verdict.candidate.text.lower()]
        yield Trial(Passage.of([verdict, *(Verdict(each, 0.0, 0.0) for each in others[:1])]), 1)
    for at in sound:
        yield from (Trial(Passage.of([Verdict(each, 0.0, 1.0)]), 0) for each in decoys[range(at, at + 1)][:1])


def _decoys(request: Request, places: Sequence[int]) -> dict[range, list[Candidate]]:
    """Other words that could have been misread so, the commonest first."""
    slack, decoys = np.full(len(request.text.units), -np.inf), defaultdict(list)
    slack[list(places)] = _SLACK
    guesses = search(request, slack, _EFFORT, penalties=np.zeros(len(slack)))
    # No profile: what the document holds against a decoy would help the scorer on trial.
    found = admitted(_without_noise(request), [Proposal(Source("decoy", "reranker"), guesses)]).rows()
    words = (each for each in found if each.text.isalpha() and each.text.lower() != each.read.lower())
    for each in sorted(words, key=lambda each: -request.scorer.lexicon.word(each.text).typical):
        decoys[range(each.first, each.last)].append(each)
    return decoys


def _without_noise(request: Request) -> Request:
    return replace(request, profile=None, text=replace(request.text, penalty=0.0))


def earned(leads: np.ndarray) -> float:
    """The share of its stored weight that a scorer gets, given by how much it preferred each trial's answer."""
    passed = (np.sum(leads > 0) + _BENEFIT * _EXPECTED) / (len(leads) + _BENEFIT)
    return float(np.interp(passed, (_USELESS, _GOOD), (0.0, 1.0)))
