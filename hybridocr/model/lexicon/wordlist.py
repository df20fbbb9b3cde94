"""Words from outside the model: a user's lists, or a document's own vocabulary."""

import os
import re
from collections.abc import Iterable, Mapping
from functools import cached_property
from pathlib import Path

import numpy as np

from hybridocr.errors import HybridOCRError
from hybridocr.formats.encoding import read_text
from hybridocr.model.ngram.words import word_id
from hybridocr.model.search.tables import Vocabulary, costs_by_length
from hybridocr.model.trie import build_trie, fits_trie
from hybridocr.runtime.progress import notify
from hybridocr.text.tokens import TOKEN, is_word, plain

_LISTED_WORD, _LISTED_NAME = 1e-6, 1e-4
_WITH_COUNT = re.compile(r"(?P<entry>.*?\S)[\t ,;]+(?P<count>\d{1,15})|(?P<first>\d{1,15})[\t ]+(?P<rest>\S+)")


class WordList:
    """The probabilities of lower-case words, and a trie to search them."""

    def __init__(self, probabilities: Mapping[str, float]) -> None:
        self.probabilities = {word: p for word, p in probabilities.items() if fits_trie(word)}

    @cached_property
    def vocabulary(self) -> Vocabulary:
        words = sorted(self.probabilities)
        frequencies = np.array([self.probabilities[word] for word in words], np.float32)
        trie = build_trie(words, -np.log(frequencies))
        ids = np.array(list(map(word_id, words)), np.uint32)
        by_length = costs_by_length(trie["first"], trie["ends"])
        entries = np.arange(len(words), dtype=np.uint32)
        return Vocabulary(**trie, by_length=by_length, entries=entries, frequencies=frequencies.reshape(-1, 1), ids=ids)


def read_entries(paths: Iterable[Path], given: Iterable[str] = ()) -> dict[str, int]:
    """One entry a line, with or without a count. Lines that begin with # are comments. `given` are bare entries."""
    entries = dict.fromkeys(filter(None, (" ".join(plain(entry).split()) for entry in given)), 0)
    for path in paths:
        lines = [line for line in map(str.strip, plain(read_text(path)).splitlines()) if line and line[0] != "#"]
        if not any(character.isalnum() for line in lines for character in line):
            notify(f"{path}: this list holds no words, so it has no effect. Write one word or name a line.")
        for line in lines:
            counted = _WITH_COUNT.fullmatch(line)
            entry = " ".join((counted["entry"] or counted["rest"] if counted else line).split())
            entries[entry] = entries.get(entry, 0) + (int(counted["count"] or counted["first"]) if counted else 0)
    return entries


def require_lists(paths: Iterable[Path], option: str, direct_option: str) -> None:
    for path in paths:
        if not os.path.exists(path):  # noqa: PTH110 (Path.exists raises on too long a name)
            raise HybridOCRError(
                f"{path}: there is no such file. Check the path; {option}= takes files. "
                f"To give the words themselves, use {direct_option}=[{str(path)!r}]."
            )


def users_words(lexicon: Mapping[str, int], names: Iterable[str]) -> WordList:
    # Counts of a short list say little about running text, hence the large denominator.
    total = sum(lexicon.values()) + 100_000
    probabilities: dict[str, float] = {}
    weighted = [(entry, _LISTED_WORD + count / total) for entry, count in lexicon.items()]
    for entry, probability in [*weighted, *((name, _LISTED_NAME) for name in names)]:
        for word in [entry] if entry.isalpha() else filter(is_word, TOKEN.findall(entry)):
            probabilities[word.lower()] = max(probabilities.get(word.lower(), 0.0), probability)
    return WordList(probabilities)
