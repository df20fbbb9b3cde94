"""A word's nearest words by plain Levenshtein distance."""

from collections.abc import Iterable
from functools import lru_cache

from hybridocr.model.lexicon.lexicon import Lexicon

NEAREST = 25
# With a longer prefix, an index for four edits would take gigabytes.
_MOST_EDITS, _PREFIX = 4, 5


def most_edits(word: str) -> int:
    """Further off, every short word would be a neighbour of every other."""
    return min((len(word) + 2) // 3, _MOST_EDITS)


class Neighbours:
    def __init__(self, lexicon: Lexicon, users: Iterable[str]) -> None:
        from hybridocr.model.lexicon.symspell import SymSpellIndex

        self._lexicon = lexicon
        self._index = SymSpellIndex(lexicon, users, edits=_MOST_EDITS, prefix=_PREFIX, swaps=False)
        self.of = lru_cache(20_000)(self._search)

    def _search(self, word: str) -> list[str]:
        """In the word's own case, the nearest first."""
        return [self._in_case_of(word, form) for form in self._index.within(word.lower(), most_edits(word))[:NEAREST]]

    def _in_case_of(self, word: str, form: str) -> str:
        is_name = word[0].lower() != form[0] and self._lexicon.word(form).capitals > 0.9
        return self._index.in_case_of(word, form.capitalize() if is_name else form)
