"""Learns how old print spells, by matching its words with later ones. No pair of words is given."""

import math
import re
from collections import defaultdict
from collections.abc import Mapping

import numpy as np
from rapidfuzz.distance import Levenshtein
from rapidfuzz.process import cdist

from hybridocr.model.lexicon.variants import Difference, Rewrite, Variants, differences

_MOST_OLD, _MOST_NEW, _TIMES_AS_OFTEN = 20_000, 20_000, 8
_MOST_MATCHES, _ROUNDS = 12, 5
_FIRST_RATE, _NO_MATCH = 0.01, 2e-6
_FEWEST_WORDS, _UNSEEN_WORDS, _LEAST_RATE = 4, 10, 0.002


def learn_variants(old: Mapping[str, int], new: Mapping[str, int]) -> Variants:
    """From the word counts of old print and of later print, by expectation maximisation."""
    old_total, new_total = sum(old.values()), sum(new.values())
    later = _commonest(new, _MOST_NEW)
    dated = {word: n for word, n in old.items() if n / old_total > _TIMES_AS_OFTEN * new.get(word, 0) / new_total}
    matches = [
        [((new[match] / new_total) ** 0.5, found) for match, found in each]
        for each in _matches(_commonest(dated, _MOST_OLD), later)
    ]
    text = "".join(f"^{word}$" for word in later)
    chances: dict[Rewrite, int] = {}
    rates: Variants = {}
    for turn in range(_ROUNDS):
        counts: dict[Rewrite, float] = defaultdict(float)
        for each in matches:
            odds = [
                prior * math.prod([_rate(part, rates) if turn else _FIRST_RATE for part in found])
                for prior, found in each
            ]
            total = sum(odds) + _NO_MATCH
            for (_, found), own in zip(each, odds, strict=True):
                for rewrite in (rewrite for part in found for rewrite in part.rewrites):
                    counts[rewrite] += own / total
        rates = {}
        for rewrite, count in counts.items():
            if count >= _FEWEST_WORDS:
                if rewrite not in chances:
                    chances[rewrite] = len(re.findall(rewrite.pattern(rewrite.new), text))
                rates[rewrite] = count / (max(chances[rewrite], count) + _UNSEEN_WORDS)
    return {rewrite: rate for rewrite, rate in rates.items() if rate >= _LEAST_RATE}


def _rate(difference: Difference, rates: Variants) -> float:
    return max(rates.get(rewrite, _LEAST_RATE / 10) for rewrite in difference.rewrites)


def _commonest(counts: Mapping[str, int], most: int) -> list[str]:
    words = (word for word, count in counts.items() if word.isalpha() and len(word) > 2 and count > 1)
    return sorted(words, key=lambda word: (-counts[word], word))[:most]


def _matches(words: list[str], later: list[str]) -> list[list[tuple[str, list[Difference]]]]:
    """For each word, the nearest later ones. A short word is near too many to allow two differences."""
    found = []
    for start in range(0, len(words), 2000):
        part = words[start : start + 2000]
        table = cdist(part, later, scorer=Levenshtein.distance, score_cutoff=2, dtype=np.uint8)
        for word, distances in zip(part, table, strict=True):
            near = np.flatnonzero((distances > 0) & (distances <= 1 + (len(word) > 4)))
            near = near[np.argsort(distances[near], kind="stable")][:_MOST_MATCHES]
            found.append([(later[at], list(differences(word, later[at]))) for at in near.tolist()])
    return found
