"""The measures of one system, gathered a document at a time."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from rapidfuzz.distance import Editops

from hybridocr.evaluation.counts import differences, marks_right, missed, rate, unequal_stretches
from hybridocr.evaluation.reading import Reading

PASSAGE_WORDS = 200
# A longer difference is a lost line or a smudge, not a confusion of letters.
_LONGEST_CONFUSION = 3
_CONFUSIONS_LISTED = 20


@dataclass(frozen=True, slots=True)
class Errors:
    """How a reading differs from the truth."""

    characters: Editops
    words: Editops
    marks_right: set[int]

    @classmethod
    def between(cls, truth: Reading, reading: Reading) -> "Errors":
        characters = truth.characters, reading.characters
        return cls(differences(*characters), differences(truth.words, reading.words), marks_right(*characters))


class Score:
    def __init__(self, name: str) -> None:
        self.name = name
        self.documents: list[dict[str, Any]] = []
        # An array a document, with a row a passage: character errors, characters, word errors, words.
        self.passages: list[np.ndarray] = []
        self.vocabulary: dict[str, set[str]] = {}
        self._totals: Counter[str] = Counter()
        self._confusions: Counter[tuple[str, str]] = Counter()

    def add(self, document: str, period: str, truth: Reading, reading: Reading, errors: Errors, ocr: Errors) -> None:
        wrong, wrong_in_ocr = missed(errors.words), missed(ocr.words)
        counts = {
            "characters": len(truth.characters),
            "character_errors": len(errors.characters),
            "words": len(truth.words),
            "word_errors": len(errors.words),
            "fixed": len(wrong_in_ocr - wrong),
            "broken": len(wrong - wrong_in_ocr),
            "marks_broken": len(ocr.marks_right - errors.marks_right),
        }
        self.documents.append({"name": document, **counts})
        self._totals.update(
            counts,
            inserted=sum(error.tag == "insert" for error in errors.characters),
            worse=int(len(errors.characters) > len(ocr.characters)),
            exact=int(not errors.characters),
            sentences=truth.sentences.total(),
            exact_sentences=(truth.sentences & reading.sentences).total(),
            names=truth.names.total(),
            names_found=(truth.names & reading.names).total(),
            shared_words=len(truth.vocabulary & reading.vocabulary),
            either_words=len(truth.vocabulary | reading.vocabulary),
        )
        self._confusions.update(_confusions(truth.characters, reading.characters, errors.characters))
        self.vocabulary.setdefault(period, set()).update(reading.vocabulary)
        count = len(truth.words) // PASSAGE_WORDS or 1
        self.passages.append(
            np.column_stack([*_by_passage(errors.characters, count), *_by_passage(errors.words, count)])
        )

    def commonest_confusions(self) -> set[tuple[str, str]]:
        return {confusion for confusion, _ in self._confusions.most_common(_CONFUSIONS_LISTED)}

    def figures(self, confusions: set[tuple[str, str]]) -> dict[str, Any]:
        """Rates are fractions. One that has nothing to count is None."""
        totals = self._totals
        return {
            "name": self.name,
            "cer": rate(totals["character_errors"], totals["characters"]),
            "normalised_cer": rate(totals["character_errors"], totals["characters"] + totals["inserted"]),
            "wer": rate(totals["word_errors"], totals["words"]),
            "jaccard": self._share("shared_words", "either_words"),
            "exact_documents": totals["exact"],
            "exact_sentences": self._share("exact_sentences", "sentences"),
            "name_recall": self._share("names_found", "names"),
            "character_errors": totals["character_errors"],
            "word_errors": totals["word_errors"],
            "fixed": totals["fixed"],
            "broken": totals["broken"],
            "marks_broken": totals["marks_broken"],
            "documents_worse": totals["worse"],
            **distinct_words(self.vocabulary),
            "confusions": [
                {"truth": truth, "read": read, "count": count}
                for (truth, read), count in self._confusions.most_common()
                if (truth, read) in confusions
            ],
            "documents": self.documents,
        }

    def _share(self, part: str, whole: str) -> float | None:
        return self._totals[part] / self._totals[whole] if self._totals[whole] else None


def distinct_words(vocabulary: dict[str, set[str]]) -> dict[str, Any]:
    return {
        "distinct_words": len(set().union(*vocabulary.values())),
        "distinct_words_by_period": {period: len(vocabulary[period]) for period in sorted(vocabulary)},
    }


def _confusions(truth: str, reading: str, errors: Editops) -> Iterator[tuple[str, str]]:
    for start, end, read_start, read_end in unequal_stretches(errors):
        if max(end - start, read_end - read_start) <= _LONGEST_CONFUSION:
            yield truth[start:end], reading[read_start:read_end]


def _by_passage(errors: Editops, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The errors in each of `count` equal parts of the truth, and the parts' sizes."""
    bounds = np.arange(count + 1) * errors.src_len // count
    passages = np.searchsorted(bounds[1:-1], [error.src_pos for error in errors], side="right")
    return np.bincount(passages, minlength=count), np.diff(bounds)
