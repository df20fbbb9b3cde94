"""More candidates for the words in doubt, from a deeper search than pays without a reranker."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

from hybridocr.model.search.tables import Effort
from hybridocr.propose.doubts import Doubts
from hybridocr.propose.inquiry import Inquiry
from hybridocr.text.candidates import Candidate

_SLACK, _EFFORT = 10.0, Effort(160, 14.0, 30, 14.0)
_MOST = 8
# A word is searched for if its chance to be right is below this.
_LIKELY_WRONG = 0.6


def add_long_shots(inquiry: Inquiry, doubts: Doubts[Any]) -> None:
    """Weighs them with the rest, and has the gate look at the best of each word, however far behind they are."""
    evidence = inquiry.evidence
    places = {at for at in doubts.words if min((v.harm for v in doubts.covering[at]), default=0) <= _LIKELY_WRONG}

    def propose(inquiry: Inquiry) -> Iterator[Candidate]:
        slack = np.full(len(inquiry.units), -np.inf)
        slack[list(places)] = _SLACK
        for candidate in inquiry.search(inquiry.channel, slack, _EFFORT, surcharges=np.zeros(len(slack))):
            candidate.stage = "reranker"
            yield candidate

    evidence.weigh(inquiry.ask([propose]))
    # Of the ways to capitalise a word, the likeliest will do.
    starting: dict[int, dict[tuple[int, str], Candidate]] = defaultdict(dict)
    for candidate in sorted(evidence.candidates, key=lambda each: (each.margin, each.cost)):
        starting[candidate.first].setdefault((candidate.last, candidate.text.lower()), candidate)
    best = (candidate for at in places for candidate in islice(starting[at].values(), _MOST))
    evidence.attested.update((candidate.first, candidate.last, candidate.text) for candidate in best)
