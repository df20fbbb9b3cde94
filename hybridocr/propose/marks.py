"""Candidates for marks that may be specks or other marks, and for scraps that were not printed there at all."""

from collections.abc import Iterator, Sequence

import numpy as np

from hybridocr.model.smt.channel import Channel, cost_here
from hybridocr.propose.inquiry import Inquiry
from hybridocr.rules.initials import is_label
from hybridocr.text.candidates import Candidate
from hybridocr.text.tokens import DASHES, ORDINARY_MARKS, QUOTES
from hybridocr.text.units import ATTACHED, BLOCK, SPACE, Units
from hybridocr.weigh.quotes import has_partner
from hybridocr.weigh.scorer import Scorer

_QUOTE_OPTIONS = '»«„”"'
_DEAREST_MARK = 8.0
_LONGEST_SCRAP, _UPRIGHT_CAPITALS = 3, "IJ"
# Any cheaper, and dropping a short misread word would beat repairing it.
_SCRAP_COST, _SCRAP_LETTER_COST = 4.5, 3.0
_AT_A_LINES_EDGE = 1.5
_EXCLAIMING, _A_WORD_OF_ONE_LETTER = "?!", 5e-4
# These carry meaning on their own, or beside a number.
_SIGNS, _NUMBER_SIGNS = "%+&§†°", "£$€/=×*.,;:-–—'"


def propose(inquiry: Inquiry) -> Iterator[Candidate]:
    evidence = inquiry.evidence
    if inquiry.is_first and inquiry.options.runs("punctuation"):
        marks = _Marks(evidence.units, evidence.scorer, evidence.model.channel, evidence.surcharge)
        yield from marks.candidates(inquiry.hopeless)


class _Marks:
    """`surcharge` is what each confusion costs more in this document than at the reference noise."""

    def __init__(self, units: Units, scorer: Scorer, channel: Channel, surcharge: float) -> None:
        self._units, self._scorer, self._channel, self._surcharge = units, scorer, channel, surcharge
        self._others: dict[str, list[str]] = {}
        letters = [letter for letter in "aeiouyà" if scorer.lexicon.word(letter).typical > _A_WORD_OF_ONE_LETTER]
        self._short_words = [each.upper() if scorer.lexicon.word(each).capitals > 0.5 else each for each in letters]

    def candidates(self, hopeless: float) -> Iterator[Candidate]:
        """A scrap's deletion may lie `hopeless` nats behind the scrap before its context is consulted."""
        units = self._units
        scraps = {text: cost for text in units.counts if (cost := self._scrap_cost(text, hopeless))}
        chosen = units.where(lambda text: text in scraps or len(text) == 1) | ~np.array(units.is_word, bool)
        for at in np.flatnonzero(chosen).tolist():
            read = units.texts[at]
            if units.frozen[at]:
                continue
            if len(read) == 1:
                for text in self._in_place_of_one(at):
                    if text != read and (price := self._channel.price(read, text))[0] < _DEAREST_MARK:
                        yield self._candidate(at, text, *price)
            if read in scraps:
                if not is_label(units, at):
                    at_edge = max(units.gaps[at], units.gaps[at + 1]) > SPACE
                    yield self._candidate(at, "", scraps[read] - _AT_A_LINES_EDGE * at_edge, 1)
            elif not units.is_word[at] and self._is_odd(at):
                parts_words = (
                    not (units.gaps[at] or units.gaps[at + 1]) and units.is_word[at - 1] & units.is_word[at + 1]
                )
                for text in self._other_marks(read):
                    text = text or " " * parts_words
                    yield self._candidate(at, text, *self._channel.price(read, text))

    def _in_place_of_one(self, at: int) -> Sequence[str]:
        """A loose mark may be a word of one letter; a letter or figure that ends a sentence may be its mark."""
        units = self._units
        before, after = "".join(units.texts[max(at - 1, 0) : at]), "".join(units.texts[at + 1 : at + 2])
        if not units.is_word[at]:
            is_loose = units.gaps[at] and (units.gaps[at + 1] or after == "'")
            return self._short_words if is_loose and units.texts[at] not in ".,-" + QUOTES + DASHES else ()
        ends_sentence = not after or after[0].isupper() or after[0] in QUOTES + DASHES
        return _EXCLAIMING if before[-1:].islower() and units.gaps[at] == SPACE and ends_sentence else ()

    def _candidate(self, at: int, text: str, cost: float, confusions: int) -> Candidate:
        here = cost_here(self._units.texts[at], text, cost, confusions, self._surcharge)
        return Candidate(at, at + 1, self._units.texts[at], text, "punctuation", cost, confusions, here)

    def _scrap_cost(self, text: str, hopeless: float) -> float | None:
        """A column's rule and the edge of the next column give scraps. Words and capitals are too often meant."""
        if len(text) > _LONGEST_SCRAP + 1 or not text.isalpha() or text == "ƒ":
            return None
        word = self._scorer.lexicon.word(text)
        is_abbreviation = text.isupper() and not set(text) <= set(_UPRIGHT_CAPITALS)
        if is_abbreviation or (len(text) > 1 and word.valid) or len(text) > _LONGEST_SCRAP + (self._surcharge < 0.3):
            return None
        cost = min(self._channel.price(text, "")[0], _SCRAP_COST + _SCRAP_LETTER_COST * len(text))
        return cost if cost + self._surcharge < self._scorer.prior(text) + hopeless + (not word.listed) else None

    def _other_marks(self, mark: str) -> list[str]:
        """A mark may be a speck, or another mark. No quote is exchanged for another, and no dash."""
        if mark not in self._others:
            others = ".," if mark in ("'", ",,") else "" if len(mark) > 1 or mark in QUOTES + DASHES else ORDINARY_MARKS
            if others and mark not in ORDINARY_MARKS + "'-,,()":
                others += _QUOTE_OPTIONS
            priced = sorted((self._channel.price(mark, other)[0], other) for other in others if other != mark)
            likeliest = [other for cost, other in priced[:2] if cost < _DEAREST_MARK]
            self._others[mark] = ["", *likeliest] if len(mark) <= 2 else []
        return self._others[mark]

    def _is_odd(self, at: int) -> bool:
        """Nothing in the text can tell against a mark that stands where such marks do."""
        units = self._units
        mark, gaps = units.texts[at], units.gaps
        if mark in _SIGNS:
            return False
        beside, ahead = units.texts[max(at - 1, 0) : at + 2], units.texts[at + 1 : at + 4]
        if mark in _NUMBER_SIGNS:
            for text in beside:
                if text[0].isdigit() or text[-1].isdigit():
                    return False
        if mark == "/" and not (gaps[at] or gaps[at + 1]) and all(map(self._scorer.knows, beside[::2])):
            return False
        if mark in "'`" and has_partner(units, at):
            return False
        following = "A"
        for text in ahead:
            if text[0].isalnum():
                following = text
                break
        if mark in ("„", ",,") and gaps[at] != ATTACHED and units.counts["„"] + units.counts[",,"] > 2:
            return False  # old print repeats it on each line of a quotation
        if mark in ORDINARY_MARKS and (at and units.is_word[at - 1]) and (gaps[at + 1] or ahead[0] in QUOTES):
            return self._is_odd_stop(at, following)
        if mark in '"“”„«»‘()[]':
            closes = gaps[at] == ATTACHED and gaps[at + 1] != ATTACHED
            return not closes and not (mark in "„“" and following[0].isupper()) and not has_partner(units, at)
        if mark == "-" and gaps[at] and gaps[at + 1]:  # a typewriter's dash
            return self._surcharge < 0.5
        is_ellipsis = mark[0] in ".…" and ("…" in beside or ".." in mark)
        return mark not in "—–" and not mark.startswith("--") and not is_ellipsis

    def _is_odd_stop(self, at: int, following: str) -> bool:
        mark, gaps, is_noisy = self._units.texts[at], self._units.gaps, self._surcharge < 0
        if mark in ",;":
            opens_sentence = following[0].isupper() and self._scorer.lexicon.word(following).capitals <= 0.9
            return is_noisy or opens_sentence or gaps[at + 1] == BLOCK
        return following[0].islower() if mark == "." else mark == ":" and (gaps[at] != ATTACHED or is_noisy)
