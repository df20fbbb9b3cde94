"""What a quote or bracket costs for having no partner. The word models take any quote for any other."""

import math
from bisect import bisect_left
from collections import Counter

import numpy as np

from hybridocr.text.units import ATTACHED, Units

_OPENERS, _CLOSERS = frozenset('„“‘"«»([') | {",,"}, frozenset("”“’'\"«»)]")
# An apostrophe needs no partner, and old print repeats its opening quotes on each line.
_BRACKETS = frozenset("()[]")
_JUDGED = _BRACKETS | frozenset("«»")
_WITHIN = 60
_ALONE_COST, _MOST_COST = 3.0, 6.0


def lone_mark_costs(units: Units) -> np.ndarray:
    """For those that touch a letter, and so may be one. It is dearer where most marks of the kind are alone."""
    texts, gaps = units.texts, units.gaps
    places = np.flatnonzero(units.among(_OPENERS | _CLOSERS)).tolist()
    opening = [at for at in places if texts[at] in _OPENERS and gaps[at] != ATTACHED]
    closing = [at for at in places if texts[at] in _CLOSERS and (gaps[at] == ATTACHED or gaps[at + 1] != ATTACHED)]

    def is_alone(at: int) -> bool:
        if gaps[at] == ATTACHED:
            return units.is_word[at - 1] and not is_paired(opening, at, at - _WITHIN, at)
        return gaps[at + 1] == ATTACHED and not is_paired(closing, at, at + 1, at + _WITHIN)

    def is_paired(others: list[int], at: int, first: int, last: int) -> bool:
        near = others[bisect_left(others, first) : bisect_left(others, last)]
        return any(
            (texts[other] in _BRACKETS) == (texts[at] in _BRACKETS) and texts[other] != texts[at] for other in near
        )

    alone = [at for at in places if texts[at] in _JUDGED and is_alone(at)]
    lone = Counter(texts[at] for at in alone)
    usual = {mark: -math.log(1 - count / (units.counts[mark] + 2)) for mark, count in lone.items()}
    costs = np.zeros(len(units))
    costs[places] = [usual.get(texts[at], 0.0) for at in places]
    costs[alone] = np.minimum(costs[alone] + _ALONE_COST, _MOST_COST)
    return costs
