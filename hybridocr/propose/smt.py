"""The character decoder's readings of unknown words, and of spans in which one has lost or gained a space.

It needs no lexicon, so it can repair a name or a compound.
"""

from collections.abc import Iterator, Mapping

import numpy as np

from hybridocr.propose.request import Guess, Proposal, Request, WordGuess, everywhere, priced
from hybridocr.text.candidates import Source
from hybridocr.text.tokens import TOKEN, is_word
from hybridocr.text.units import LINE, SPACE

SOURCE = Source("smt", "smt")
_SMALL_WORD, _LONGEST_SMALL_WORD, _SHORTEST_REST = 5e-4, 4, 4
_SHORTEST_JOINED, _SLACK_OF_A_SPAN = 6, 2.0
_ANOTHER_LETTER = 3.0  # about the most that decoding may gain


def propose(request: Request) -> Iterator[Proposal]:
    text, translations = request.text, request.triage.translations
    if not request.profile and text.options.runs("smt") and text.model.is_trained:
        pairs = ((read, reading) for read, scores in translations.items() for reading in _plausible(scores))
        guesses = everywhere(request, priced(request.channel, pairs), request.triage.usual_slack + 1)
        if text.options.runs("spaces"):
            guesses += everywhere(request, list(_parted(request)), _SLACK_OF_A_SPAN) + _joined(request)
        yield Proposal(SOURCE, guesses)


def _plausible(scores: Mapping[str, float]) -> list[str]:
    return [text for text, score in scores.items() if score > -1 and TOKEN.fullmatch(text) and is_word(text)]


def _parted(request: Request) -> Iterator[WordGuess]:
    """Before a capital inside a word, and between an unknown word and a small one."""
    lexicon, price = request.scorer.lexicon, request.channel.price("", " ")
    for read in request.triage.translations:
        is_long = len(read) > _SHORTEST_REST + 1 and read.isalpha() and not read.islower()
        for at in range(2, len(read) - 1) if is_long else ():
            head, tail = read[:at], read[at:]
            is_at_capital = head[-1].islower() and tail.istitle() and len(tail) >= _SHORTEST_REST
            is_small = len(tail) <= _LONGEST_SMALL_WORD and len(head) >= _SHORTEST_REST and read.istitle()
            if is_at_capital or (is_small and lexicon.typical(lexicon.trie.row(tail)) > _SMALL_WORD):
                yield WordGuess(read, f"{head} {tail}", *price)


def _joined(request: Request) -> list[Guess]:
    """Two pieces of which one is no word, decoded as one."""
    text, scorer, units = request.text, request.scorer, request.text.units
    is_piece, is_unknown, gaps = units.alpha_column, ~text.words["accepted"], units.gap_column[1:-1]
    is_parted = (gaps == SPACE) | ((gaps == LINE) & request.triage.across_lines)
    starts = is_piece if text.model.language.compounds else is_piece & units.where(str.istitle)
    suspect = is_parted & starts[:-1] & (is_piece & units.where(str.islower))[1:] & (is_unknown[:-1] | is_unknown[1:])
    places = np.flatnonzero(suspect & (units.lengths[:-1] + units.lengths[1:] >= _SHORTEST_JOINED))
    if not len(places):
        return []
    priors = scorer.originals.priors[units.places]
    limits = dict(zip(places.tolist(), priors[places] + priors[places + 1] + _SLACK_OF_A_SPAN, strict=True))
    wholes = {at: units.texts[at] + units.texts[at + 1] for at in limits}
    as_wholes = scorer.priors([*wholes.values()]) + request.channel.price(" ", "")[0] + text.penalty
    decoded = [
        (at, reading)
        for (at, whole), cost in zip(wholes.items(), as_wholes.tolist(), strict=True)
        if cost <= limits[at] + _ANOTHER_LETTER
        for reading in (whole, *_plausible(text.model.decoder.alternatives(whole)))
    ]
    guesses = priced(request.channel, ((units.joined(at, at + 2), reading) for at, reading in decoded))
    return [
        Guess(at, at + 2, *guess[1:])
        for (at, _), guess, prior in zip(decoded, guesses, scorer.priors([each.text for each in guesses]), strict=True)
        if guess.cost + text.penalty * guess.confusions + prior < limits[at]
    ]
