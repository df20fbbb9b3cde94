"""Names, as a search through the text would find them."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

from hybridocr.evaluation.conventions import CONVENTIONS, WORD

_INSIDE_SENTENCE = re.compile(r"(?<=[ ,])\w{3,}")


class Names:
    """A dictionary of names, each of one or more words."""

    def __init__(self, entries: Iterable[str], ignore_case: bool = False) -> None:
        self._ignore_case = ignore_case
        self._names = {tuple(self._words(entry)) for entry in entries} - {()}
        self._lengths: dict[str, set[int]] = {}
        for name in self._names:
            self._lengths.setdefault(name[0], set()).add(len(name))

    @classmethod
    def capitalised_in(cls, truth: str, ignore_case: bool = False) -> "Names":
        """A stand-in for a dictionary: the words that have a capital without opening a sentence."""
        return cls(set(filter(str.istitle, _INSIDE_SENTENCE.findall(CONVENTIONS.characters(truth)))), ignore_case)

    def count(self, text: str) -> Counter[tuple[str, ...]]:
        words = self._words(text)
        candidates = (
            tuple(words[start : start + length])
            for start, word in enumerate(words)
            for length in self._lengths.get(word, ())
            if start + length <= len(words)
        )
        return Counter(name for name in candidates if name in self._names)

    def _words(self, text: str) -> Sequence[str]:
        text = CONVENTIONS.characters(text)
        return WORD.findall(text.lower() if self._ignore_case else text)
