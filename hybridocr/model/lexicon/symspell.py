"""A lexicon's common words in symspellpy's index, which finds those within a few edits."""

import math
from collections.abc import Iterable
from itertools import compress

from rapidfuzz.distance import OSA, Levenshtein
from symspellpy import SymSpell, Verbosity
from symspellpy.abstract_distance_comparer import AbstractDistanceComparer
from symspellpy.editdistance import DistanceAlgorithm, EditDistance

from hybridocr.model.lexicon.lexicon import Lexicon

_BATCH = 2000
_RAREST = 1e-7
_RUNNING_WORDS = 10**12


class _Distance(AbstractDistanceComparer):
    """symspellpy's own are written in Python."""

    def __init__(self, swaps: bool) -> None:
        self._distance = (OSA if swaps else Levenshtein).distance

    def distance(self, string_1: str | None, string_2: str | None, max_distance: int) -> int:
        found = self._distance(string_1 or "", string_2 or "", score_cutoff=max_distance)
        return found if found <= max_distance else -1


class SymSpellIndex:
    """Of lower-case words. With `swaps`, ab for ba is one edit."""

    def __init__(self, lexicon: Lexicon, users: Iterable[str], *, edits: int, prefix: int, swaps: bool) -> None:
        comparer = EditDistance(DistanceAlgorithm.USER_PROVIDED, _Distance(swaps))
        self._index = SymSpell(edits, prefix, distance_comparer=comparer)
        for word in users:
            self._index.create_dictionary_entry(word, _RUNNING_WORDS)
        common = lexicon.trie.words_below(-math.log(_RAREST))
        # wordfreq has misreads too, but of some languages nothing else is known.
        batches = (
            lexicon.words([word for _, word in common[at : at + _BATCH]]) for at in range(0, len(common), _BATCH)
        )
        for cost, word in list(compress(common, (word.listed for batch in batches for word in batch))) or common:
            self._index.create_dictionary_entry(word, round(_RUNNING_WORDS * math.exp(-cost)))

    def within(self, form: str, edits: int) -> list[str]:
        """The nearest first. Of words equally near, the user's come first and then the commonest."""
        return list(dict.fromkeys(found.term for found in self._index.lookup(form, Verbosity.ALL, edits)))

    def replacement(self, form: str) -> tuple[str, float] | None:
        """For an unknown word the first of those, and its share of the occurrences of all that are as near."""
        found = self._index.lookup(form, Verbosity.CLOSEST)
        if not found or not found[0].distance:
            return None
        return found[0].term, found[0].count / sum(each.count for each in found)

    @staticmethod
    def in_case_of(word: str, form: str) -> str:
        if len(word) > 1 and word.isupper():
            return form.upper()
        return form.capitalize() if word[0].isupper() else form
