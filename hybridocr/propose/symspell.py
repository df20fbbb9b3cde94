"""The plain baseline that papers compare with: each unknown word becomes the commonest of its nearest words.

It has no channel, no context and no gate, so it breaks names and old spellings.
"""

from functools import lru_cache

import regex

from hybridocr.model.folder import Model
from hybridocr.model.lexicon.symspell import SymSpellIndex
from hybridocr.model.lexicon.wordlist import WordList
from hybridocr.text.document import Document, Edit
from hybridocr.text.tokens import HYPHENS, TOKEN, plain

_EDITS, _PREFIX = 2, 7  # symspellpy's defaults
_BROKEN_WORD = regex.compile(rf"(?<!\w)\w++[{regex.escape(HYPHENS)}][^\S\n]*+\n\s*+\w+")


class SymSpellBaseline:
    """Takes the place of the cascade."""

    def __init__(self, model: Model, users: WordList) -> None:
        self.model = model
        self._index = SymSpellIndex(model.lexicon, users.probabilities, edits=_EDITS, prefix=_PREFIX, swaps=True)
        self._nearest = lru_cache(50_000)(self._index.replacement)

    def correct(self, document: Document) -> tuple[list[Edit], list[Edit]]:
        """The edits, and no doubts. Numbers, words with a mark inside and words broken over lines stay."""
        closed = bytearray(len(document.text))
        for start, end in (*document.protected, *(found.span() for found in _BROKEN_WORD.finditer(document.text))):
            closed[start:end] = b"\1" * len(closed[start:end])
        edits = []
        for token in TOKEN.finditer(document.text):
            (start, end), word = token.span(), plain(token[0])
            is_open = len(word) > 1 and word.isalnum() and not any(closed[start:end])
            if is_open and 2 * sum(map(str.isalpha, word)) > len(word) and (found := self._nearest(word.lower())):
                after = self._index.in_case_of(word, found[0])
                edits.append(Edit(start, end, token[0], after, "symspell", found[1], sources=("symspell",)))
        return edits, []
