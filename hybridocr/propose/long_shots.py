"""More candidates for the words in doubt, from a deeper search than pays without a reranker."""

from collections import defaultdict
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from hybridocr.model.search.tables import Effort
from hybridocr.propose.doubts import Doubts
from hybridocr.propose.reading import Reading, reading_of
from hybridocr.propose.request import Proposal, search
from hybridocr.text.candidates import Source

SOURCE = Source("reranker", "reranker")
_SLACK, _EFFORT = 10.0, Effort(160, 14.0, 30, 14.0)
_MOST = 8
# A word is searched for if its chance to be right is below this.
_LIKELY_WRONG = 0.6


def with_long_shots(reading: Reading, doubts: Doubts[Any]) -> Reading:
    """Weighs them with the rest, and has the gate look at the best of each word, however far behind they are."""
    request, known = reading.request, set(reading.candidates.keys())
    places = {at for at in doubts.words if min((v.harm for v in doubts.covering[at]), default=0) <= _LIKELY_WRONG}
    slack = np.full(len(doubts.units), -np.inf)
    slack[list(places)] = _SLACK
    found = [
        guess for guess in search(request, slack, _EFFORT, penalties=np.zeros(len(slack))) if guess[:3] not in known
    ]
    reading = reading_of(request, [Proposal(SOURCE, found)], reading.candidates)
    # Of the ways to capitalise a word, the likeliest will do.
    keys, attested = reading.candidates.keys(), reading.candidates.attested.copy()
    starting: dict[int, dict[tuple[int, str], int]] = defaultdict(dict)
    for row in np.lexsort((reading.candidates.cost, reading.lattice.margins)).tolist():
        first, last, text = keys[row]
        starting[first].setdefault((last, text.lower()), row)
    attested[[row for at in places for row in islice(starting[at].values(), _MOST)]] = True
    return replace(reading, candidates=replace(reading.candidates, attested=attested))
