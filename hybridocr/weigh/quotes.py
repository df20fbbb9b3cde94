"""What a quote or bracket costs for having no partner. The word models take any quote for any other."""

import math
from bisect import bisect_left
from collections import Counter

import numpy as np

from hybridocr.text.tokens import ORDINARY_MARKS
from hybridocr.text.units import ATTACHED, Units

_OPENERS, _CLOSERS = frozenset('„“‘"«»([') | {",,"}, frozenset("”“’'\"«»)]")
# An apostrophe needs no partner, and old print repeats its opening quotes on each line.
_BRACKETS = frozenset("()[]")
_JUDGED = _BRACKETS | frozenset("«»")
_PARTNERS = {"(": ")", "[": "]"} | dict.fromkeys('„“"«»', '“”"«»')
_OF_SPEECH, _LONGEST_SPEECH = frozenset([*'"“”„«»‘', "'", "''", ",,"]), 150
_SINGLE = frozenset("'‘`")
_WITHIN, _PARTNER_WITHIN, _SINGLE_WITHIN = 60, 40, 14
_ALONE_COST, _MOST_COST = 3.0, 6.0


def has_partner(units: Units, at: int) -> bool:
    """Whether a quote or bracket is closed nearby, or closes one."""
    texts, gaps = units.texts, units.gaps
    mark = texts[at]
    if mark in _SINGLE:  # as specks these are so common that both must stand just as quotes do

        def opens(place: int) -> bool:
            return texts[place] in _SINGLE and gaps[place] != ATTACHED == gaps[place + 1]

        def closes(place: int) -> bool:
            is_last = gaps[place + 1] != ATTACHED or not units.is_word[place + 1]
            return texts[place] == "'" and gaps[place] == ATTACHED and is_last

        if opens(at):
            return any(map(closes, range(at + 2, min(at + _SINGLE_WITHIN, len(units)))))
        return closes(at) and any(map(opens, range(max(at - _SINGLE_WITHIN, 0), at - 1)))
    closers = _PARTNERS.get(mark, "") if gaps[at] != ATTACHED else ""
    openers = {opener for opener, closing in _PARTNERS.items() if mark in closing}
    after, before = texts[at + 1 : at + _PARTNER_WITHIN], texts[max(at - _PARTNER_WITHIN, 0) : at]
    return not (set(closers).isdisjoint(after) and openers.isdisjoint(before))


def quoted(units: Units) -> np.ndarray:
    """For each unit, whether it stands in a quotation, as far as misread quotes can tell. Dialect mostly does."""
    texts, gaps = units.texts, units.gaps
    inside, opened = np.zeros(len(units), bool), None
    for at in np.flatnonzero(units.where(lambda text: text in _OF_SPEECH)).tolist():
        after_a_mark = at > 0 and gaps[at] == ATTACHED and texts[at - 1] in ORDINARY_MARKS
        if texts[at] in "'‘" and not (after_a_mark or "".join(texts[at + 1 : at + 2])[:1].isupper()):
            continue
        if opened is not None:
            inside[opened : min(at, opened + _LONGEST_SPEECH)] = True
        closes = after_a_mark or texts[at] == "”" or (gaps[at] == ATTACHED != gaps[at + 1])
        opened = None if closes or (opened is not None and gaps[at + 1] != ATTACHED and texts[at] == "»") else at
    return inside


def lone_mark_costs(units: Units) -> dict[int, float]:
    """For those that touch a letter, and so may be one. It is dearer where most marks of the kind are alone."""
    texts, gaps = units.texts, units.gaps
    places = np.flatnonzero(units.where((_OPENERS | _CLOSERS).__contains__)).tolist()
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
    costs = {at: usual[texts[at]] for at in places if texts[at] in usual}
    return costs | {at: min(costs[at] + _ALONE_COST, _MOST_COST) for at in alone}
