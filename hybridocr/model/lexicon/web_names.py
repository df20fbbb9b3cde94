"""Names that the web knows. wordfreq's English list is its largest, and has the people and places of every country."""

from collections.abc import Sequence
from functools import cache
from importlib.metadata import version

import numpy as np

from hybridocr.model.lexicon.index import dictionary_forms, web_frequencies
from hybridocr.model.lexicon.wordlist import WordList
from hybridocr.model.search.tables import Vocabulary
from hybridocr.model.trie import Trie
from hybridocr.runtime.cache import Arrays, cached_arrays, digest

SHORTEST_NAME = 5
_RAREST = 3e-8  # rarer ones are typing errors as often as names


class WebNames:
    def __init__(self, arrays: Arrays) -> None:
        self.vocabulary = Vocabulary(*(arrays[name] for name in Vocabulary._fields))
        self._trie = Trie(arrays)

    def frequencies(self, forms: Sequence[str]) -> np.ndarray:
        rows = self._trie.rows(forms)
        return np.where(rows >= 0, self.vocabulary.frequencies[rows, 0], 0.0)


@cache
def web_names() -> WebNames:
    key = digest([], version("wordfreq"), version("simplemma"))
    return WebNames(cached_arrays(f"web-names-{key}", _index, "indexing other languages"))


def _index() -> Arrays:
    words = {form for batch in dictionary_forms("en") for form in batch}
    names = {
        form: frequency
        for form, frequency in web_frequencies("en").items()
        if frequency >= _RAREST and len(form) >= SHORTEST_NAME and form.isalpha() and form not in words
    }
    return WordList(names).vocabulary._asdict()
