"""Finding a phrase in text that may have misread it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from rapidfuzz import process
from rapidfuzz.distance import Levenshtein

from hybridocr.evaluation.quality.signals import join_broken_words
from hybridocr.text.tokens import plain

_WORD = re.compile(r"[^\W_]+")


@dataclass(frozen=True, slots=True)
class Match:
    query: str
    text: str
    similarity: float


def words_of(text: str) -> list[str]:
    return _WORD.findall(plain(join_broken_words(text)).lower())


def best_match(text: str, queries: Sequence[str], min_similarity: float) -> Match | None:
    """The word n-gram most like any query. It may have a word more or fewer, since OCR splits and joins words."""
    words, matches = words_of(text), []
    for query in queries:
        wanted = words_of(query)
        sizes = range(max(len(wanted) - 1, 1), len(wanted) + 2)
        ngrams = (" ".join(words[at : at + size]) for size in sizes for at in range(len(words) - size + 1))
        found = process.extractOne(" ".join(wanted), ngrams, scorer=Levenshtein.normalized_similarity)
        if found and (similarity := round(found[1], 4)) >= min_similarity:
            matches.append(Match(query, found[0], similarity))
    return max(matches, key=lambda match: match.similarity, default=None)
