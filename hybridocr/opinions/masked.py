"""A masked model proposes words that fit a place and resemble the OCR, and scores all candidates there.

One mask for each place tells of every word's first piece, and the lexicon of the rest. Where that leaves a word of
several pieces in doubt, the pieces in which it differs from the OCR are masked, with those that they share in view.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import islice, takewhile
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from hybridocr.model.lexicon.lexicon import Lexicon
from hybridocr.model.neural.questions import Gap, Slot, Tokens
from hybridocr.opinions.doubts import Doubts, Span
from hybridocr.opinions.long_shots import deletions, long_shots
from hybridocr.opinions.opinion import Heard, Opinion
from hybridocr.opinions.scores import heard_of_a_model, score_columns
from hybridocr.propose.request import Guess, Proposal
from hybridocr.text.candidates import Source

if TYPE_CHECKING:
    from hybridocr.model.neural.masked import MaskFiller

KIND = "masked"
SOURCE = Source("masked-lm", "masked-lm")
# How many times over the model may read the text, for whole words and for their pieces.
_READS, _READS_FOR_PIECES = 2.3, 1.0
_LEAST_WORTH, _WORTH_ITS_PIECES, _MOST_MASKS = 0.003, 0.02, 4
# At most so many new candidates, within so many nats of the best reading. A misread costs this share of its price.
_GUESSES, _MARGIN, _PRICE_SHARE = 2, 3.0, 0.8
_WORDLESS = -1.0  # a log probability
_AT_A_TIME, _LONG_SHOTS = 128, 8


class Estimates(NamedTuple):
    words: np.ndarray  # the log probability of each
    first_pieces: np.ndarray
    pieces: np.ndarray  # how many it has


class MaskedModel:
    def __init__(self, filler: "MaskFiller", lexicon: Lexicon) -> None:
        from hybridocr.model.neural.vocabulary import Vocabulary

        self._filler, self._vocabulary = filler, Vocabulary(filler, lexicon)

    def advise(self, doubts: Doubts) -> Opinion:
        gaps: dict[Span, Gap] = {}
        outlooks: dict[Span, np.ndarray] = {}
        guesses = []
        for some, fits in self.gaps(doubts, doubts.worth_more_than(_LEAST_WORTH), _READS):
            near = self._vocabulary.near([doubts.units.joined(*span) for span in some], fits)
            guesses += self._guesses(doubts, some, near)
            gaps |= some
            outlooks |= zip(some, self._vocabulary.outlooks(fits), strict=True)
        # Where no word is wanted, a model fills the mask with a mark.
        wordless = (span for span in gaps if outlooks[span][1] > _WORDLESS and doubts.worth[span] > _WORTH_ITS_PIECES)
        guesses += deletions(doubts, wordless)
        return Opinion([Proposal(SOURCE, guesses, attested=True)], partial(self._hear, gaps, outlooks))

    def gaps(
        self, doubts: Doubts, worth: Mapping[Span, float], reads: float
    ) -> Iterator[tuple[dict[Span, Gap], np.ndarray]]:
        """The places that there was time for, some at a time, with a row of the vocabulary's log probabilities each."""
        slots = [self._slot(doubts, span, (), 1, ()) for span in worth]
        states = self._filler.fill(doubts.context.text, dict(zip(slots, worth.values(), strict=True)), reads)
        filled = ((span, states[slot]) for span, slot in zip(worth, slots, strict=True) if slot in states)
        while some := dict(islice(filled, _AT_A_TIME)):
            fits, totals = self._vocabulary.fits(np.concatenate(list(some.values())))
            yield {span: Gap(some[span][0], total) for span, total in zip(some, totals.tolist(), strict=True)}, fits

    def estimates(self, doubts: Doubts, gaps: Mapping[Span, Gap], asked: Sequence[tuple[Span, str]]) -> Estimates:
        """For some texts, each at a place."""
        pieces = self._filler.pieces([doubts.context.shown(span[0], text) for span, text in asked])
        counts, firsts = np.array([[len(each), each[0] if each else 0] for each in pieces], int).reshape(-1, 2).T
        own = self._filler.logits([gaps[span].state for span, _ in asked], firsts)
        own = np.minimum(own - [gaps[span].total for span, _ in asked], 0) * (counts > 0)
        rest = self._vocabulary.rest(firsts, -doubts.request.scorer.priors([text for _, text in asked]))
        # One piece may stand for all that the tokenizer lacks.
        return Estimates(own + rest * ((counts > 1) | (firsts == self._filler.unknown_piece)), own, counts)

    def _slot(self, doubts: Doubts, span: Span, before: Tokens, masks: int, after: Tokens) -> Slot:
        place = doubts.context.place(*span)
        opening, closing = self._filler.pieces([place.before, place.after])
        return Slot(place.first, place.last, opening + before, masks, after + closing)

    def _guesses(self, doubts: Doubts, gaps: Mapping[Span, Gap], near: Sequence[Sequence[str]]) -> list[Guess]:
        """The best by the model's log probability less the channel's cost, unless the gate has them already."""
        texts, lexicon, styled = doubts.judged.table.text, doubts.text.model.lexicon, doubts.text.spelling.styled
        lexicon.words([word for words in near for word in words])  # all at once
        is_new: dict[tuple[Span, str], bool] = {}
        for span, words in zip(gaps, near, strict=True):
            read = doubts.units.joined(*span)
            found = [text for word in words if lexicon.word(word).accepted and (text := styled(read, word))]
            if (capitals := read.replace("l", "I")).isupper():  # Without serifs, the two are one shape.
                found.append(capitals)
            found += (guess.text for guess in long_shots(doubts).get(span, ())[:_LONG_SHOTS])
            is_new |= {(span, text): True for text in found}
            is_new |= {(span, text): False for text in (read, *texts[doubts.rivals.get(span, [])]) if text}
        asked = list(is_new)
        reads = [doubts.units.joined(*span) for span, _ in asked]
        costs, confusions = doubts.request.channel.prices(reads, [text for _, text in asked])
        scores, ranked = self.estimates(doubts, gaps, asked).words - _PRICE_SHARE * costs, defaultdict(list)
        for row in np.argsort(-scores, kind="stable").tolist():
            ranked[asked[row][0]].append(row)
        return [
            Guess(first, last, asked[row][1], costs.item(row), confusions.item(row))
            for (first, last), rows in ranked.items()
            for row in [row for row in rows if asked[row][1] != reads[row]][:_GUESSES]
            if is_new[asked[row]] and scores[row] > scores[rows[0]] - _MARGIN
        ]

    def _hear(self, gaps: Mapping[Span, Gap], outlooks: Mapping[Span, np.ndarray], doubts: Doubts) -> Heard:
        table = doubts.judged.table
        spans = {row: span for span, rows in doubts.rivals.items() if span in gaps for row in rows}
        new, old, outlook = np.full((3, 3, len(table)), np.nan)
        for found, texts in (new, table.text), (old, table.read):
            found[:, [*spans]] = self.estimates(doubts, gaps, [(span, texts[row]) for row, span in spans.items()])
        outlook[:, [*spans]] = np.reshape([outlooks[span] for span in spans.values()], (-1, 3)).T
        columns = score_columns(doubts, new[0], old[0])
        hope = np.maximum(doubts.right, np.exp(columns["blend_posterior"])) * (1 - doubts.right)
        hope = np.maximum(hope, np.exp(columns["lead_posterior"]) * (1 - doubts.right) / 4)
        in_pieces = (np.maximum(new[2], old[2]) > 1) & (np.minimum(new[2], old[2]) > 0) & (hope > _WORTH_ITS_PIECES)
        apart = self._apart(doubts, {row: hope.item(row) for row in np.flatnonzero(in_pieces).tolist()})
        gain = np.where(np.isfinite(apart[0]), apart[0] - apart[1], new[0] - old[0])
        columns |= dict(zip(("best", "marks", "figures"), outlook, strict=True))
        columns |= {"behind_best": new[0] - outlook[0], "new_first": new[1], "old_first": old[1]}
        columns |= {"new_pieces": new[2], "old_pieces": old[2], "new_apart": apart[0], "old_apart": apart[1]}
        columns |= {"shared_pieces": apart[2], "apart_gain": gain, "apart_lead": gain - table.cost}
        return heard_of_a_model(KIND, "masked_lm", np.isfinite(new[0] - old[0]), columns)

    def _apart(self, doubts: Doubts, worth: Mapping[int, float]) -> np.ndarray:
        """The log probabilities of the pieces in which a candidate and the OCR differ, and one more than they share."""
        context, slots, plans = doubts.context, defaultdict[Slot, float](float), {}
        for row in worth:
            first, last, read, text = doubts.judged.candidates[row][:4]
            new, old = self._filler.pieces([context.shown(first, text), context.shown(first, read)])
            start = min(_shared(new, old), len(new) - 1, len(old) - 1)
            end = min(_shared(new[::-1], old[::-1]), len(new) - start - 1, len(old) - start - 1)
            sides = [each[start : len(each) - end] for each in (new, old)]
            if max(map(len, sides)) <= _MOST_MASKS:
                own = [self._slot(doubts, (first, last), new[:start], len(s), new[len(new) - end :]) for s in sides]
                plans[row] = own, sides, start + end
                for slot in own:
                    slots[slot] += worth[row]
        states = self._filler.fill(context.text, slots, _READS_FOR_PIECES)
        plans = {row: plan for row, plan in plans.items() if all(slot in states for slot in plan[0])}
        masks = [
            (state, piece, 2 * row + side)
            for row, (own, sides, _) in plans.items()
            for side in range(2)
            for state, piece in zip(states[own[side]], sides[side], strict=True)
        ]
        found = np.full((3, len(doubts.right)), np.nan)
        if masks:
            asked, pieces, owners = zip(*masks, strict=True)
            logs = np.minimum(self._filler.logits(asked, np.array(pieces)) - self._vocabulary.totals(asked), 0)
            found[:2, [*plans]] = np.bincount(owners, logs, 2 * len(doubts.right)).reshape(-1, 2)[[*plans]].T
            found[2, [*plans]] = [shared + 1 for *_, shared in plans.values()]
        return found


def _shared(one: Tokens, other: Tokens) -> int:
    return len(list(takewhile(bool, map(int.__eq__, one, other))))
