"""Forms that recur because the same word was misread the same way. They must not vouch for each other."""

from collections.abc import Iterator, Mapping

import numpy as np
from rapidfuzz.distance import Hamming
from rapidfuzz.process import extract

from hybridocr.model.lexicon.word import TITLE
from hybridocr.model.smt.channel import Channel, Confusion
from hybridocr.score.scorer import Scorer

_RARE = 3e-6
_SHORTEST, _SHORTEST_NAME, _TIMES_AS_OFTEN, _DEAREST_IN_A_NAME = 4, 6, 2, 7.0


def find_recurring_misreads(
    scorer: Scorer, habits: Mapping[Confusion, float], channel: Channel
) -> Iterator[tuple[str, str, float]]:
    """What recurs, what it may stand for, and the chance of that. `habits` prices the document's usual confusions."""
    counts = scorer.units.counts
    texts = [text for text, count in counts.items() if count > 1 and len(text) >= _SHORTEST and text.isalpha()]
    recurring = [word for word in scorer.lexicon.words(texts) if word.typical < _RARE]
    names = [word.text for word in recurring if word.length >= _SHORTEST_NAME and word.shape == TITLE]
    costs = {}
    for word in recurring:
        others = dict(_by_habit(word.text, habits))
        if not word.listed and word.length >= _SHORTEST_NAME and word.shape == TITLE:
            others = dict(_commoner_names(counts, word.text, names, channel)) | others
        if others:
            costs[word.text] = others
    asked = [text for read, others in costs.items() for text in (read, *others)]
    likelihoods = dict(zip(asked, np.exp(-scorer.priors(asked)).tolist(), strict=True)) if asked else {}
    for read, others in costs.items():
        odds = {
            text: (likelihoods[text] + scorer.per_occurrence * counts[text]) * float(np.exp(-cost))
            for text, cost in others.items()
        }
        meant = max(odds, key=odds.__getitem__)
        yield read, meant, odds[meant] / (odds[meant] + likelihoods[read] + 1e-280)


def _by_habit(read: str, habits: Mapping[Confusion, float]) -> Iterator[tuple[str, float]]:
    for (printed, seen), cost in habits.items():
        at = -1
        while (at := read.find(seen, at + 1)) >= 0:
            yield read[:at] + printed + read[at + len(seen) :], cost


def _commoner_names(
    counts: Mapping[str, int], read: str, names: list[str], channel: Channel
) -> Iterator[tuple[str, float]]:
    """Names that differ in their last letter are often two people, or two cases."""
    for name, _, _ in extract(read, names, scorer=Hamming.distance, score_cutoff=1, limit=None):
        is_commoner = counts[name] >= _TIMES_AS_OFTEN * counts[read]
        ends_alike = len(name) == len(read) and name[-1] == read[-1]
        if is_commoner and ends_alike and (cost := channel.price(read, name)[0]) < _DEAREST_IN_A_NAME:
            yield name, cost
