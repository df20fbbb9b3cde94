"""Places where a word may have been broken at a line end, though its hyphen was lost or misread."""

from collections.abc import Iterator

import numpy as np

from hybridocr.text.units import ATTACHED, BLOCK, LINE, Units

_LOST_HYPHEN_COST, _SPECK_COST, _LOST_LINE_COST = 3.5, 1.0, 2.0
_SCRAP_COST, _LONGEST_SCRAP, _MOST_BETWEEN = 6.0, 4, 3


def find_breaks(units: Units, odd: np.ndarray, *, across_lines: bool) -> Iterator[tuple[int, int, float]]:
    """The unit with the first half, the unit with the second, and what it costs to suppose so.

    `odd` marks the units that could be half of a word, even where no line end or hyphen says so.
    """
    texts, gaps, is_word = units.texts, units.gaps, units.is_word
    lettered = units.where(lambda text: text[-1].isalpha())
    after = units.gap_column[1:]
    # In text that has lost its lines, a mark and a space may be what is left of a break.
    is_hyphen = np.append(units.among({"-"})[1:], False)
    ends_line = np.append(after[1:] == LINE, False)
    suspect = (after == LINE) | ((after == ATTACHED) & (odd | np.roll(odd, -2) | is_hyphen | ends_line))
    for head in np.flatnonzero(lettered & suspect).tolist():
        is_marked, between, scraps = gaps[head + 1] == ATTACHED, 0, 0
        for tail in range(head + 1, min(head + 2 + _MOST_BETWEEN, len(units))):
            across = LINE in gaps[head + 1 : tail + 1]
            if gaps[tail] == BLOCK or (across and not across_lines):
                break
            if gaps[tail] and texts[tail][0].isalpha() and units.is_free(head, tail + 1):
                hyphenated = texts[head + 1] == "-"
                cost = _LOST_HYPHEN_COST * (not (hyphenated and scraps)) + _SCRAP_COST * (scraps > 0)
                cost += _SPECK_COST * max(tail - head - 2 - scraps, 0) + _LOST_LINE_COST * (not (across or hyphenated))
                yield head, tail, cost
            between, scraps = between + len(texts[tail]), scraps + is_word[tail]
            # A scrap of the next column may stand between the halves.
            is_scrap = texts[head + 1] == "-" or (texts[head + 1] in ".," and not texts[tail].isupper())
            if between > _LONGEST_SCRAP + 1 or (is_word[tail] and not (is_marked and is_scrap)):
                break
