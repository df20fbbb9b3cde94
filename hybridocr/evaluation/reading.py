"""One version of one document, in the units that the measures compare."""

import re
from collections import Counter
from dataclasses import dataclass, replace

from hybridocr.evaluation.conventions import WORD, Ignore
from hybridocr.evaluation.names import Names

_SENTENCE_END = re.compile(r"[.!?…]+")


@dataclass(frozen=True, slots=True)
class Reading:
    characters: str
    words: list[str]
    vocabulary: set[str]
    sentences: Counter[str]
    names: Counter[tuple[str, ...]]

    @classmethod
    def of(cls, text: str, ignore: Ignore, names: Names) -> "Reading":
        characters = ignore.characters(text)
        sentences = map(str.strip, _SENTENCE_END.split(replace(ignore, punctuation=False).characters(text)))
        if ignore.punctuation:
            sentences = map(ignore.characters, sentences)
        return cls(
            characters,
            ignore.words(characters),
            set(WORD.findall(characters.lower())),
            Counter(filter(WORD.search, sentences)),
            names.count(text),
        )
