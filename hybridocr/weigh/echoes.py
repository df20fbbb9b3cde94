"""Forms that recur because the same word was misread the same way. They must not vouch for each other."""

import math
from collections.abc import Iterator, Mapping

from rapidfuzz.distance import Hamming
from rapidfuzz.process import extract

from hybridocr.model.lexicon.lexicon import TITLE
from hybridocr.model.smt.channel import Channel, Confusion
from hybridocr.weigh.scorer import Scorer

_RARE = 3e-6
_SHORTEST, _SHORTEST_NAME, _TIMES_AS_OFTEN, _DEAREST_IN_A_NAME = 4, 6, 2, 7.0


def find_echoes(
    scorer: Scorer, habits: Mapping[Confusion, float], channel: Channel
) -> Iterator[tuple[str, str, float]]:
    """What recurs, what it may stand for, and the chance of that. `habits` prices the document's usual confusions."""
    word_of = scorer.lexicon.word
    recurring = [
        text
        for text, count in scorer.counts.items()
        if count > 1 and len(text) >= _SHORTEST and text.isalpha() and word_of(text).typical < _RARE
    ]
    names = [text for text in recurring if len(text) >= _SHORTEST_NAME and word_of(text).shape == TITLE]
    for read in recurring:
        others = dict(_by_habit(read, habits))
        if not word_of(read).listed and read in names:
            others = dict(_commoner_names(scorer, read, names, channel)) | others
        odds = {text: _likelihood(scorer, text) * math.exp(-cost) for text, cost in others.items()}
        if odds:
            meant = max(odds, key=odds.__getitem__)
            yield read, meant, odds[meant] / (odds[meant] + math.exp(-scorer.prior(read)) + 1e-280)


def _by_habit(read: str, habits: Mapping[Confusion, float]) -> Iterator[tuple[str, float]]:
    for (printed, seen), cost in habits.items():
        at = -1
        while (at := read.find(seen, at + 1)) >= 0:
            yield read[:at] + printed + read[at + len(seen) :], cost


def _commoner_names(scorer: Scorer, read: str, names: list[str], channel: Channel) -> Iterator[tuple[str, float]]:
    """Names that differ in their last letter are often two people, or two cases."""
    for name, _, _ in extract(read, names, scorer=Hamming.distance, score_cutoff=1, limit=None):
        is_commoner = scorer.counts[name] >= _TIMES_AS_OFTEN * scorer.counts[read]
        ends_alike = len(name) == len(read) and name[-1] == read[-1]
        if is_commoner and ends_alike and (cost := channel.price(read, name)[0]) < _DEAREST_IN_A_NAME:
            yield name, cost


def _likelihood(scorer: Scorer, text: str) -> float:
    return math.exp(-scorer.prior(text)) + scorer.per_occurrence * scorer.counts[text]
