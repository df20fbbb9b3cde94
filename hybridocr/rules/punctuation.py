"""Misreads that their shape gives away: letters in numbers, and signs and closing quotes read as something else."""

import re
from collections.abc import Iterator

import numpy as np

from hybridocr.score.scorer import Scorer
from hybridocr.text.candidates import Source
from hybridocr.text.document import Edit
from hybridocr.text.units import ATTACHED, BLOCK, LINE, Units

_CONFIDENCE = 0.9
_AS_DIGITS = str.maketrans("oOlIiS", "001118")
# A final l, s or single o is left alone: pounds, shillings, and the o of 4o and 1o.
_NUMBER = re.compile(
    r"[1-9]\d*(?:[oO]+\d+|[oO]{2,})[\doO]*(?:[.,][\doO]{2,3})*"
    r"|[1-9]\d*(?:[.,](?=[\doO]*\d|[oO]{2})[\doO]{2,3})+"
    r"|[1-9]\d{2,}[oO]|[2-9]\d[oO]|[3-9]O"
    r"|[1-9]\d*[lI]\d+|[lIi][5-9][\doO]{2}|[1lIi]S\d\d"
    r"|(?=\d.*\d|O.*\d.*\d)(?:[\dO]{1,2}:[\dO]{2}(?::[\dO]{2})?|[1-9][\dO]*(?:[.,][\dO]{2,3})+)"
    r"|l[1-9]|[lIi]\dth"
)
_GUILDER, _SUM, _FEWEST_SIGNS = "ƒ", re.compile(r"[ƒf/]\d"), 2
_CLOSING = {"‘": "’", "“": "”", "„": "”", "«": "»"}
_QUOTE_END = re.compile(r"(.*[^\W\d])([,.!?]?)5")
_LONGEST_QUOTATION = 150


def repair_numbers(units: Units, _: Scorer) -> Iterator[Edit]:
    is_number = units.where(lambda text: not text.isalpha() and _NUMBER.fullmatch(text))
    for at in np.flatnonzero(is_number & ~units.frozen_column).tolist():
        if (digits := units.texts[at].translate(_AS_DIGITS)) != units.texts[at]:
            yield units.edit(at, at + 1, digits, [Source("digits", "punctuation")], _CONFIDENCE)


def repair_guilder_signs(units: Units, _: Scorer) -> Iterator[Edit]:
    """Some printers set an f for the sign, so only a text that also has the sign before its sums is repaired."""
    if _GUILDER not in units.text:
        return
    texts, gaps = units.texts, units.gaps
    sums = [at for at, text in enumerate(texts) if _SUM.match(text if len(text) > 1 else "".join(texts[at : at + 2]))]
    if sum(texts[at][0] == _GUILDER for at in sums) >= _FEWEST_SIGNS:
        for at in sums:
            after_number = at and texts[at - 1][-1].isdigit() and gaps[at] < LINE
            is_alone = gaps[at] != ATTACHED or (texts[at][0] == "f" and not units.is_word[at - 1])
            if texts[at][0] != _GUILDER and is_alone and not after_number and not units.frozen[at]:
                yield units.edit(
                    at, at + 1, _GUILDER + texts[at][1:], [Source("guilder-signs", "punctuation")], _CONFIDENCE
                )


def repair_closing_quotes(units: Units, scorer: Scorer) -> Iterator[Edit]:
    """A / or 5 that ends a word, inside a quotation that nothing else closes."""
    texts, gaps = units.texts, units.gaps
    if units.counts["/"] > 3 + len(texts) / 100:  # blackletter's comma
        return
    is_suspect = units.where(lambda text: text[-1] in "/5") & (units.gap_column[1:] != ATTACHED) & ~units.frozen_column
    for at in np.flatnonzero(is_suspect).tolist():
        text = texts[at]
        if text in "/5" and gaps[at] == ATTACHED and texts[at - 1][-1] not in ":0123456789":
            kept = "," if text == "/" and units.is_word[at - 1] and texts[at + 1 : at + 2] > ["`"] else ""
        elif (end := _QUOTE_END.fullmatch(text)) and len(end[1]) > 1 and scorer.lexicon.accepts(end[1]):
            kept = end[1] + end[2]
        else:
            continue
        if closing := _missing_quote(units, at):
            yield units.edit(at, at + 1, kept + closing, [Source("closing-quotes", "punctuation")], _CONFIDENCE)


def _missing_quote(units: Units, at: int) -> str | None:
    def quotes(places: range) -> Iterator[tuple[str, bool]]:
        """Each quote up to the block's edge, and whether it opens."""
        for place in places:
            mark = units.text[units.starts[place] : units.ends[place]]
            opens = units.gaps[place] != ATTACHED and units.gaps[place + 1] == ATTACHED
            is_elision = opens and mark in "’'" and len(units.texts[place + 1]) == 1
            if mark in "‘’“”„«»\"'" and not is_elision:
                yield mark, opens
            if units.gaps[place + (places.step > 0)] == BLOCK:
                return

    opening, opens = next(quotes(range(at - 1, max(at - _LONGEST_QUOTATION, -1), -1)), ("", False))
    _, next_opens = next(quotes(range(at + 1, min(at + _LONGEST_QUOTATION, len(units)))), ("", True))
    if not (opens and next_opens):
        return None
    return "“" if opening == "„" and "“" in units.text[:20_000] else _CLOSING.get(opening, opening)
