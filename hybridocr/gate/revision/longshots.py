"""More candidates for the reranker, from a deeper search than pays without one."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from hybridocr.gate.verdicts import Verdict
from hybridocr.model.search.tables import Effort
from hybridocr.propose.inquiry import Inquiry
from hybridocr.text.candidates import Candidate
from hybridocr.weigh.evidence import Evidence

_SLACK, _EFFORT = 10.0, Effort(160, 14.0, 30, 14.0)
_MOST = 6
# The classical scores have failed on these words, so their differences count for less.
_FLATTENING = 0.5
# How much of the chance that the gate leaves unexplained lies with these candidates.
_FOUND = 0.3
# A word is searched for if its chance to be right is below this.
_LIKELY_WRONG = 0.6
# Where the gate had no candidate: how much likelier a misreading is than the scores say, and the least chance of none.
_UNKNOWN_WORD, _LEAST_HARM = 8.0, 0.2
_LEAST_CHANCE = 0.01


def long_shots(inquiry: Inquiry, places: Iterable[int], known: Sequence[Verdict]) -> Iterator[Verdict]:
    """With chances that are guessed, and too low for any level of caution."""
    evidence, rivals = inquiry.evidence, defaultdict(list)
    for verdict in known:
        for at in range(verdict.candidate.first, verdict.candidate.last):
            rivals[at].append(verdict)
    harms = {at: min((verdict.harm for verdict in rivals[at]), default=None) for at in places}
    slack = np.full(len(evidence.units), -np.inf)
    slack[[at for at, harm in harms.items() if (harm or 0.0) <= _LIKELY_WRONG]] = _SLACK
    inquiry.forget(but=[verdict.candidate for verdict in known])
    starting = defaultdict(list)
    for candidate in inquiry.search(evidence.profile.channel, slack, _EFFORT, surcharges=np.zeros(len(slack))):
        starting[candidate.first].append(replace(candidate, stage="reranker"))
    for at, found in starting.items():
        harm = harms[at]
        ranked = sorted(((_gain(evidence, each), each) for each in found), key=lambda pair: -pair[0])[:_MOST]
        odds = [math.exp(_FLATTENING * max(min(gain, 50), -50)) for gain, _ in ranked]
        if harm is None:
            harm = max(1 / (1 + _UNKNOWN_WORD * sum(odds)), _LEAST_HARM)
        unexplained = max(1 - harm - sum(verdict.right for verdict in rivals[at]), 0.05)
        for (_, candidate), each in zip(ranked, odds, strict=True):
            if (right := _FOUND * unexplained * each / sum(odds)) >= _LEAST_CHANCE:
                yield Verdict(candidate, right, harm)


def _gain(evidence: Evidence, candidate: Candidate) -> float:
    """In nats over the OCR, by the channel and the n-gram models."""
    scorer, lattice = evidence.scorer, evidence.lattice
    context, following = lattice.context_before(candidate.first), lattice.reading_after(candidate.last)
    texts = evidence.units.texts[candidate.first : candidate.last]
    old = tuple(token for text in texts for token in scorer.original(text))
    old_cost, new_cost = (scorer.step(context, each + following)[0] for each in (old, scorer.reading(candidate.text)))
    return old_cost - new_cost - candidate.cost
