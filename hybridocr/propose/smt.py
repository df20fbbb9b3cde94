"""The character decoder's readings of unknown words, and of spans in which one has lost or gained a space.

It needs no lexicon, so it can repair a name or a compound.
"""

from collections.abc import Iterator

import numpy as np

from hybridocr.model.smt.channel import cost_here
from hybridocr.propose.inquiry import Guess, Inquiry
from hybridocr.text.candidates import Candidate
from hybridocr.text.tokens import TOKEN, is_word
from hybridocr.text.units import LINE, SPACE

_SMALL_WORD, _LONGEST_SMALL_WORD, _SHORTEST_REST = 5e-4, 4, 4
_SHORTEST_JOINED, _HOPELESS_SPAN = 6, 2.0
_ANOTHER_LETTER = 3.0  # about the most that decoding may gain


def propose(inquiry: Inquiry) -> Iterator[Candidate]:
    if inquiry.is_first and inquiry.options.runs("smt") and inquiry.evidence.model.is_trained:
        yield from inquiry.everywhere(_words(inquiry), inquiry.hopeless + 1)
        if inquiry.options.runs("spaces"):
            yield from _as_smt(inquiry.everywhere(_parted(inquiry), _HOPELESS_SPAN))
            yield from _as_smt(_joined(inquiry))


def _as_smt(candidates: Iterator[Candidate]) -> Iterator[Candidate]:
    for candidate in candidates:
        candidate.stage = "smt"
        yield candidate


def _words(inquiry: Inquiry) -> Iterator[Guess]:
    for read, scores in inquiry.translations.items():
        for text in _plausible(scores):
            yield read, text, *inquiry.channel.price(read, text)


def _plausible(scores: dict[str, float]) -> list[str]:
    return [text for text, score in scores.items() if score > -1 and TOKEN.fullmatch(text) and is_word(text)]


def _parted(inquiry: Inquiry) -> Iterator[Guess]:
    """Before a capital inside a word, and between an unknown word and a small one."""
    word = inquiry.word
    for read in inquiry.translations:
        for at in range(2, len(read) - 1) if read.isalpha() and len(read) > _SHORTEST_REST + 1 else ():
            head, tail = read[:at], read[at:]
            is_at_capital = head[-1].islower() and tail.istitle() and len(tail) >= _SHORTEST_REST
            is_small = len(tail) <= _LONGEST_SMALL_WORD and len(head) >= _SHORTEST_REST and read.istitle()
            if is_at_capital or (is_small and word(tail).typical > _SMALL_WORD):
                yield read, f"{head} {tail}", *inquiry.channel.price("", " ")


def _joined(inquiry: Inquiry) -> Iterator[Candidate]:
    """Two pieces of which one is no word, decoded as one."""
    units, evidence = inquiry.units, inquiry.evidence
    prior, gaps = evidence.scorer.prior, np.array(units.gaps[1:-1])
    is_piece, is_small = units.where(str.isalpha), units.where(str.islower)
    is_unknown = units.where(lambda text: not inquiry.word(text).accepted)
    is_parted = (gaps == SPACE) | ((gaps == LINE) & inquiry.across_lines)
    starts = is_piece[:-1] if evidence.model.language.compounds else (is_piece & units.where(str.istitle))[:-1]
    suspect = is_parted & starts & (is_piece & is_small)[1:] & (is_unknown[:-1] | is_unknown[1:])
    price = inquiry.channel.price(" ", "")[0]
    for at in np.flatnonzero(suspect).tolist():
        head, tail = units.texts[at : at + 2]
        limit = prior(head) + prior(tail) + _HOPELESS_SPAN
        if (
            len(whole := head + tail) < _SHORTEST_JOINED
            or price + evidence.surcharge + prior(whole) > limit + _ANOTHER_LETTER
        ):
            continue
        for text in whole, *_plausible(evidence.model.decoder.alternatives(whole)):
            cost, confusions = inquiry.channel.price(read := f"{head} {tail}", text)
            is_hopeful = cost_here(read, text, cost, confusions, evidence.surcharge) + prior(text) < limit
            if is_hopeful and (found := inquiry.admit(at, at + 2, text, cost, confusions, evidence.surcharge)):
                yield found
