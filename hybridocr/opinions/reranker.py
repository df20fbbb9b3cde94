"""A causal or a sequence-to-sequence model scores the likeliest readings of each place in doubt."""

from collections.abc import Sequence
from functools import partial
from typing import Protocol

import numpy as np

from hybridocr.model.neural.questions import Place, Text
from hybridocr.opinions.doubts import Doubts
from hybridocr.opinions.long_shots import deletions, long_shots
from hybridocr.opinions.opinion import Adviser, Heard, Opinion
from hybridocr.opinions.scores import heard_of_a_model, score_columns
from hybridocr.propose.request import Proposal
from hybridocr.text.candidates import Source

KIND = "reranker"
SOURCE = Source("reranker", "reranker")
_LEAST_WORTH, _LEAST_CHANCE = 0.01, 0.003
_WORTH_A_LONG_SHOT, _LONG_SHOTS = 0.1, 2


class Scorer(Protocol):
    sees_the_ocr: bool  # and so has priced the misread itself

    def score(self, text: Text, places: Sequence[Place]) -> Sequence[np.ndarray]:
        """For each place a row a reading: its own log probability, and that of what follows. NaN is no answer."""


def adviser(scorer: Scorer, n_best: int) -> Adviser:
    def advise(doubts: Doubts) -> Opinion:
        found = long_shots(doubts)
        spans = doubts.worth_more_than(_WORTH_A_LONG_SHOT)
        guesses = [guess for span in spans for guess in found.get(span, ())[:_LONG_SHOTS]] + deletions(doubts, spans)
        return Opinion([Proposal(SOURCE, guesses, attested=True)], partial(_hear, scorer, n_best))

    return advise


def _hear(scorer: Scorer, n_best: int, doubts: Doubts) -> Heard:
    table, context = doubts.judged.table, doubts.context
    has_hope = (doubts.right > _LEAST_CHANCE) | table.attested
    chosen = {
        span: [rows[0], *(row for row in rows[1:] if has_hope[row])][: n_best - 1]
        for span in doubts.worth_more_than(_LEAST_WORTH)
        if (rows := doubts.rivals.get(span))
    }
    places = [context.place(*span, table.text[rows].tolist()) for span, rows in chosen.items()]
    new, old = np.full((2, len(table), 2), np.nan)
    for rows, scores in zip(chosen.values(), scorer.score(context.text, places), strict=True):
        if np.isfinite(scores).all():  # A model that overflows has no opinion.
            old[rows], new[rows] = scores[0], scores[1:]
    new[:, 0] += scorer.sees_the_ocr * table.cost
    asked, after = np.isfinite(new[:, 0]), new[:, 1] - old[:, 1]
    columns = score_columns(doubts, new.sum(axis=1), old.sum(axis=1))
    columns |= {"own_gain": new[:, 0] - old[:, 0], "new_own": new[:, 0], "new_after": new[:, 1], "after_gain": after}
    return heard_of_a_model(KIND, "language_model", asked, columns)
