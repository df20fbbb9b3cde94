"""More readings for the words in doubt, from a deeper search than pays without a model to choose among them."""

from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from hybridocr.model.search.tables import Effort
from hybridocr.opinions.doubts import Doubts, Span
from hybridocr.propose.request import Guess, search
from hybridocr.text.units import ATTACHED

_SLACK, _EFFORT = 10.0, Effort(160, 14.0, 20, 10.0)
_LEAST_WORTH, _LONGEST_SCRAP = 0.05, 3


@lru_cache(maxsize=1)  # Two models may ask.
def long_shots(doubts: Doubts) -> dict[Span, list[Guess]]:
    """Those that the gate has not seen, the likeliest first, in the document's spelling."""
    request, units, styled = doubts.request, doubts.units, doubts.text.spelling.styled
    slack = np.full(len(units), -np.inf)
    slack[[first for first, _ in doubts.worth_more_than(_LEAST_WORTH)]] = _SLACK
    rest = doubts.judged.reading.candidates
    rest = rest[np.isfinite(slack[rest.first])]
    found = search(request, slack, _EFFORT, penalties=np.zeros(len(slack)))
    found += zip(
        *(each.tolist() for each in (rest.first, rest.last, rest.text, rest.cost, rest.confusions)), strict=True
    )
    guesses = {
        (first, last, text): Guess(first, last, text, cost, confusions)
        for first, last, said, cost, confusions in reversed(found)
        if (text := styled(units.joined(first, last), said))
    }
    for key in doubts.judged.table.keys():  # noqa: SIM118
        guesses.pop(key, None)
    listed, by_span = list(guesses.values()), defaultdict(list)
    costs = request.scorer.priors([guess.text for guess in listed]) + [guess.cost for guess in listed]
    for row in np.argsort(costs, kind="stable").tolist():
        by_span[listed[row].first, listed[row].last].append(listed[row])
    return dict(by_span)


def deletions(doubts: Doubts, spans: Iterable[Span]) -> list[Guess]:
    """Of the short words among these. A speck or the edge of the next column may be read as any of them."""
    units, known = doubts.units, set(doubts.judged.table.keys())
    chosen = [
        at for at, end in spans if end == at + 1 and units.lengths[at] <= _LONGEST_SCRAP and units.alpha_column[at]
    ]
    chosen = [at for at in chosen if min(units.gaps[at : at + 2]) > ATTACHED and (at, at + 1, "") not in known]
    chosen = [at for at in chosen if not doubts.request.triage.closed[at]]
    prices = doubts.request.channel.prices([units.texts[at] for at in chosen], [""] * len(chosen))
    return [
        Guess(at, at + 1, "", *price) for at, *price in zip(chosen, *(each.tolist() for each in prices), strict=True)
    ]
