"""Candidates for marks that may be specks or other marks, and for scraps that were not printed there at all."""

from collections.abc import Iterator, Sequence

import numpy as np

from hybridocr.model.lexicon.lexicon import Lexicon
from hybridocr.model.smt.channel import Channel
from hybridocr.profile.prepared import PreparedText
from hybridocr.propose.request import Guess, Proposal, Request
from hybridocr.rules.initials import is_label
from hybridocr.runtime.memo import Memo
from hybridocr.text.candidates import Source
from hybridocr.text.quotes import has_partner
from hybridocr.text.tokens import DASHES, ORDINARY_MARKS, QUOTES
from hybridocr.text.units import ATTACHED, BLOCK, SPACE, Units

MARKS, SCRAPS = Source("marks", "punctuation"), Source("scraps", "punctuation")
_QUOTE_OPTIONS = '»«„”"'
_DEAREST_MARK = 8.0
_LONGEST_SCRAP, _UPRIGHT_CAPITALS = 3, "IJ"
# Any cheaper, and dropping a short misread word would beat repairing it.
_SCRAP_COST, _SCRAP_LETTER_COST = 4.5, 3.0
_AT_A_LINES_EDGE = 1.5
_EXCLAIMING, _A_WORD_OF_ONE_LETTER = "?!", 5e-4
# These carry meaning on their own, or beside a number.
_SIGNS, _NUMBER_SIGNS = "%+&§†°", "£$€/=×*.,;:-–—'"


def propose(request: Request) -> Iterator[Proposal]:
    if not request.profile and request.text.options.runs("punctuation"):
        yield Proposal(MARKS, [*_letters_and_marks(request.text), *_specks(request.text)])
        yield Proposal(SCRAPS, list(_scraps(request.text, request.triage.usual_slack)))


def _letters_and_marks(text: PreparedText) -> Iterator[Guess]:
    """A loose mark may be a word of one letter; a letter or figure that ends a sentence may be its mark."""
    units, short_words = text.units, _words_of_one_letter(text.model.lexicon)
    for at in np.flatnonzero(
        (units.lengths == 1) & (units.gap_column[:-1] != ATTACHED) & ~units.frozen_column
    ).tolist():
        for other in _in_place_of_one(units, at, short_words):
            if (
                other != units.texts[at]
                and (price := text.model.channel.price(units.texts[at], other))[0] < _DEAREST_MARK
            ):
                yield Guess(at, at + 1, other, *price)


def _words_of_one_letter(lexicon: Lexicon) -> list[str]:
    words = (word for word in lexicon.words("aeiouyà") if word.typical > _A_WORD_OF_ONE_LETTER)
    return [word.text.upper() if word.capitals > 0.5 else word.text for word in words]


def _in_place_of_one(units: Units, at: int, short_words: Sequence[str]) -> Sequence[str]:
    before, after = "".join(units.texts[max(at - 1, 0) : at]), "".join(units.texts[at + 1 : at + 2])
    if not units.is_word[at]:
        is_loose = units.gaps[at + 1] or after == "'"
        return short_words if is_loose and units.texts[at] not in ".,-" + QUOTES + DASHES else ()
    ends_sentence = not after or after[0].isupper() or after[0] in QUOTES + DASHES
    return _EXCLAIMING if before[-1:].islower() and units.gaps[at] == SPACE and ends_sentence else ()


def _scraps(text: PreparedText, slack: float) -> Iterator[Guess]:
    """A column's rule and the edge of the next column give scraps. Words and capitals are too often meant."""
    units, words, costs = text.units, text.words.columns, {}
    is_short = (words["length"] <= _LONGEST_SCRAP + (text.penalty < 0.3)) & ((words["length"] == 1) | ~words["valid"])
    for place in np.flatnonzero(is_short).tolist():
        read = units.distinct[place]
        if read.isalpha() and read != "ƒ" and not (read.isupper() and read.strip(_UPRIGHT_CAPITALS)):
            cost = min(text.model.channel.price(read, "")[0], _SCRAP_COST + _SCRAP_LETTER_COST * len(read))
            if cost + text.penalty < text.scorer.originals.priors[place] + slack + (not words["listed"][place]):
                costs[read] = cost
    for at in np.flatnonzero(units.among(costs) & ~units.frozen_column).tolist():
        if not is_label(units, at):
            at_edge = max(units.gaps[at], units.gaps[at + 1]) > SPACE
            yield Guess(at, at + 1, "", costs[units.texts[at]] - _AT_A_LINES_EDGE * at_edge, 1)


def _specks(text: PreparedText) -> Iterator[Guess]:
    units, channel = text.units, text.model.channel
    others = Memo[str, list[str]](lambda mark: _other_marks(mark, channel))
    for at in np.flatnonzero(~units.word_column & ~units.frozen_column).tolist():
        if _is_odd(text, at):
            is_between = not (units.gaps[at] or units.gaps[at + 1]) and units.is_word[at - 1] & units.is_word[at + 1]
            for other in others[units.texts[at]]:
                other = other or " " * is_between
                yield Guess(at, at + 1, other, *channel.price(units.texts[at], other))


def _other_marks(mark: str, channel: Channel) -> list[str]:
    """A mark may be a speck, or another mark. No quote is exchanged for another, and no dash."""
    others = ".," if mark in ("'", ",,") else "" if len(mark) > 1 or mark in QUOTES + DASHES else ORDINARY_MARKS
    if others and mark not in ORDINARY_MARKS + "'-,,()":
        others += _QUOTE_OPTIONS
    by_cost = sorted((channel.price(mark, other)[0], other) for other in others if other != mark)
    return ["", *(other for cost, other in by_cost[:2] if cost < _DEAREST_MARK)] if len(mark) <= 2 else []


def _is_odd(text: PreparedText, at: int) -> bool:
    """Nothing in the text can tell against a mark that stands where such marks do."""
    units = text.units
    mark, gaps = units.texts[at], units.gaps
    if mark in _SIGNS:
        return False
    beside, ahead = units.texts[max(at - 1, 0) : at + 2], units.texts[at + 1 : at + 4]
    if mark in _NUMBER_SIGNS:
        for each in beside:
            if each[0].isdigit() or each[-1].isdigit():
                return False
    if mark in "'`" and has_partner(units, at):
        return False
    following = "A"
    for each in ahead:
        if each[0].isalnum():
            following = each
            break
    if mark in ("„", ",,") and gaps[at] != ATTACHED and units.counts["„"] + units.counts[",,"] > 2:
        return False  # old print repeats it on each line of a quotation
    if mark in ORDINARY_MARKS and (at and units.is_word[at - 1]) and (gaps[at + 1] or ahead[0] in QUOTES):
        return _is_odd_stop(text, at, following)
    if mark in '"“”„«»‘()[]':
        closes = gaps[at] == ATTACHED and gaps[at + 1] != ATTACHED
        return not closes and not (mark in "„“" and following[0].isupper()) and not has_partner(units, at)
    if mark == "-" and gaps[at] and gaps[at + 1]:  # a typewriter's dash
        return text.penalty < 0.5
    is_ellipsis = mark[0] in ".…" and ("…" in beside or ".." in mark)
    return mark not in "—–" and not mark.startswith("--") and not is_ellipsis


def _is_odd_stop(text: PreparedText, at: int, following: str) -> bool:
    mark, gaps, is_noisy = text.units.texts[at], text.units.gaps, text.penalty < 0
    if mark in ",;":
        opens_sentence = following[0].isupper() and text.model.lexicon.word(following).capitals <= 0.9
        return is_noisy or opens_sentence or gaps[at + 1] == BLOCK
    return following[0].islower() if mark == "." else mark == ":" and (gaps[at] != ATTACHED or is_noisy)
