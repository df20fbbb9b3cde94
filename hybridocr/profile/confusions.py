"""The confusions that a document's likely repairs show. None is ever evidence for its own repair."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import repeat

import numpy as np

from hybridocr.model.smt.channel import Alignments, Channel, Confusion
from hybridocr.profile.settings import PROFILE
from hybridocr.runtime.memo import Memo
from hybridocr.text.tokens import lookup_form, split_parts

_PRIOR_SIGHTINGS, _UNSEEN_PRINTINGS = 0.7, 12
_SMUDGES, _KINDS_OF_SMUDGE, _FEWEST_SMUDGES = "iillttrr..''feaosnucIdhm,-:;", 20, 3
# A false space is mostly a lost line-end hyphen, and those fall only between syllables.
_LETTERS_A_SYLLABLE_BREAK = 5


@dataclass(frozen=True)
class SeenConfusions:
    by_word: Mapping[Confusion, Mapping[str, float]]  # how often each seems to occur in each changed word
    breadth: Mapping[Confusion, float]  # in how many words
    times_read: Mapping[str, int]  # how often the document has any string
    penalty: float  # for the document's noise

    def support(self, aligned: Alignments, parts: Sequence[str]) -> np.ndarray:
        """For each confusion, in how many other words it seems to occur. `parts` are the pairs' changed parts."""
        support = np.fromiter(map(self.breadth.get, aligned.confusions, repeat(0.0)), float, len(aligned.pair))
        seen = np.flatnonzero(support)
        places = zip(seen.tolist(), aligned.pair[seen].tolist(), strict=True)
        support[seen] -= np.minimum(
            [self.by_word[aligned.confusions[at]].get(parts[pair], 0.0) for at, pair in places], 1
        )
        return np.maximum(support, 0)

    def chances(self, aligned: Alignments) -> np.ndarray:
        """For each confusion, how often the document has its printed side."""
        return np.array([self.times_read[printed] for printed, _ in aligned.confusions], float)

    def surprises(self, aligned: Alignments, support: np.ndarray) -> np.ndarray:
        """For each pair, by how many nats its confusions are rarer here than the model expects of such noise."""
        expected = np.exp(-self.penalty - aligned.own_costs) * self.chances(aligned)
        each = np.log((expected + _PRIOR_SIGHTINGS) / (3 * support + _PRIOR_SIGHTINGS))
        return np.bincount(aligned.pair, np.maximum(each, 0), len(aligned.costs))


def changed_parts(reads: Sequence[str], texts: Sequence[str]) -> list[str]:
    """The parts of each word that its repair touches: the i of dat-i."""
    return [read.lower() if read.isalpha() else _changed(read, text) for read, text in zip(reads, texts, strict=True)]


@lru_cache(5000)
def _changed(read: str, text: str) -> str:
    kept = split_parts(text)
    return " ".join(lookup_form(part) for part in split_parts(read) if part not in kept and part != " ") or read


def seen_confusions(
    text: str, repairs: Alignments, parts: Sequence[str], weights: np.ndarray, penalty: float
) -> SeenConfusions:
    by_word: dict[Confusion, dict[str, float]] = defaultdict(dict)
    for confusion, pair in zip(repairs.confusions, repairs.pair.tolist(), strict=True):
        by_word[confusion][parts[pair]] = by_word[confusion].get(parts[pair], 0.0) + weights.item(pair)
    breadth = {confusion: sum(min(each, 1.0) for each in words.values()) for confusion, words in by_word.items()}
    return SeenConfusions(dict(by_word), breadth, Memo(lambda part: text.count(part) if part else len(text)), penalty)


def own_costs(seen: SeenConfusions) -> dict[Confusion, float]:
    """At the rates that the document has them, scaled to the reference noise."""
    costs = {}
    for confusion, words in seen.by_word.items():
        # One word alone proves nothing: it would be the evidence for its own repair.
        damped = [weight if weight < 2 else math.sqrt(2 * weight) for weight in words.values()]
        if (others := sum(damped) - max(damped)) > PROFILE.own_cost_words:
            chances = seen.times_read[confusion[0]] / (_LETTERS_A_SYLLABLE_BREAK if confusion == ("", " ") else 1)
            costs[confusion] = -math.log(others / (chances + others + _UNSEEN_PRINTINGS)) - seen.penalty
    return costs


def own_channel(general: Channel, seen: SeenConfusions) -> Channel:
    """The model's channel, with the document's confusions at their own rates."""
    costs = own_costs(seen)
    costs |= {confusion: min(cost, costs.get(confusion, cost)) for confusion, cost in _smudges(seen)}
    return general.cheaper(costs) if costs else general


def _smudges(seen: SeenConfusions) -> Iterator[tuple[Confusion, float]]:
    """Dirt is read as any character, so where some were added, others may be too."""
    added = sum(words for (printed, read), words in seen.breadth.items() if not printed and read != " ")
    for character in dict.fromkeys(_SMUDGES) if added > _FEWEST_SMUDGES else ():
        rate = added / seen.times_read[""] * _SMUDGES.count(character) / _KINDS_OF_SMUDGE
        yield ("", character), -math.log(rate) - seen.penalty
