"""A word's nearest words by plain Levenshtein distance."""

import math
from collections.abc import Iterable, Iterator
from functools import lru_cache

from rapidfuzz import process
from rapidfuzz.distance import Levenshtein

from hybridocr.model.lexicon.lexicon import Lexicon
from hybridocr.model.trie import Trie

NEAREST = 25
_RAREST = 1e-7


def most_edits(word: str) -> int:
    """Further off, every short word would be a neighbour of every other."""
    return min((len(word) + 2) // 3, 4)


class Neighbours:
    def __init__(self, lexicon: Lexicon, users: Iterable[str]) -> None:
        self._lexicon = lexicon
        self._users = dict.fromkeys(users)
        # Of words equally near, the user's come first and then the commonest.
        self._words = list(self._users | dict.fromkeys(word for _, word in sorted(_common_words(lexicon.trie))))
        self.of = lru_cache(20_000)(self._search)

    def _search(self, word: str) -> list[str]:
        """In the word's own case, the nearest first."""
        found = process.extract(
            word.lower(), self._words, scorer=Levenshtein.distance, score_cutoff=most_edits(word), limit=3 * NEAREST
        )
        valid = [form for form, _, _ in found if form in self._users or self._lexicon.word(form).listed]
        return [self._in_case_of(word, form) for form in valid[:NEAREST]]

    def _in_case_of(self, word: str, form: str) -> str:
        if len(word) > 1 and word.isupper():
            return form.upper()
        same_start = word[0].lower() == form[0]
        is_name = not same_start and self._lexicon.word(form).capitals > 0.9
        return form.capitalize() if word[0].isupper() or is_name else form


def _common_words(trie: Trie) -> Iterator[tuple[float, str]]:
    labels, first, ends, ahead = (table.data for table in trie.tables)
    dearest = -math.log(_RAREST)
    waiting = [(0, "")]
    while waiting:
        node, word = waiting.pop()
        if ends[node] < dearest:
            yield ends[node], word
        children = range(first[node], first[node + 1])
        waiting += ((child, word + chr(labels[child])) for child in children if ahead[child] < dearest)
