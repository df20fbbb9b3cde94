"""Which quotes and brackets have a partner, and what stands between them."""

import numpy as np

from hybridocr.text.tokens import ORDINARY_MARKS
from hybridocr.text.units import ATTACHED, Units

_PARTNERS = {"(": ")", "[": "]"} | dict.fromkeys('„“"«»', '“”"«»')
_OPENERS = {
    closer: {opener for opener, closers in _PARTNERS.items() if closer in closers}
    for closer in "".join(_PARTNERS.values())
}
_OF_SPEECH, _LONGEST_SPEECH = frozenset([*'"“”„«»‘', "'", "''", ",,"]), 150
_SINGLE = frozenset("'‘`")
_PARTNER_WITHIN, _SINGLE_WITHIN = 40, 14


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
    if mark not in _PARTNERS and mark not in _OPENERS:
        return False
    closers, openers = _PARTNERS.get(mark, "") if gaps[at] != ATTACHED else "", _OPENERS.get(mark, set())
    after, before = texts[at + 1 : at + _PARTNER_WITHIN], texts[max(at - _PARTNER_WITHIN, 0) : at]
    return not (set(closers).isdisjoint(after) and openers.isdisjoint(before))


def quoted(units: Units) -> np.ndarray:
    """For each unit, whether it stands in a quotation, as far as misread quotes can tell. Dialect mostly does."""
    texts, gaps = units.texts, units.gaps
    inside, opened = np.zeros(len(units), bool), None
    for at in np.flatnonzero(units.among(_OF_SPEECH)).tolist():
        after_a_mark = at > 0 and gaps[at] == ATTACHED and texts[at - 1] in ORDINARY_MARKS
        if texts[at] in "'‘" and not (after_a_mark or "".join(texts[at + 1 : at + 2])[:1].isupper()):
            continue
        if opened is not None:
            inside[opened : min(at, opened + _LONGEST_SPEECH)] = True
        closes = after_a_mark or texts[at] == "”" or (gaps[at] == ATTACHED != gaps[at + 1])
        opened = None if closes or (opened is not None and gaps[at + 1] != ATTACHED and texts[at] == "»") else at
    return inside
