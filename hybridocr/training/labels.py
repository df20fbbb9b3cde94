"""Which of a document's candidates are right, and which would do harm."""

from collections.abc import Sequence
from itertools import accumulate

import numpy as np
from rapidfuzz.distance import Levenshtein

from hybridocr.evaluation.conventions import WORD, fold
from hybridocr.text.candidates import Candidate
from hybridocr.text.units import Units
from hybridocr.training.corpus import running_text
from hybridocr.training.pairs import project

UNKNOWN, NEITHER, RIGHT, HARMFUL = range(-1, 3)
_AROUND = 2


def label(units: Units, candidates: Sequence[Candidate], truth: str) -> np.ndarray:
    pieces = [" " * bool(gap) + text for gap, text in zip(units.gaps, units.texts, strict=False)]
    ocr, starts = "".join(pieces), [0, *accumulate(map(len, pieces))]
    truth = " " + " ".join(running_text(truth).split())
    offsets = project(ocr, truth)[0].tolist()
    labels = np.zeros(len(candidates), np.int8)
    for number, candidate in enumerate(candidates):
        low, high = starts[max(candidate.first - _AROUND, 0)], starts[min(candidate.last + _AROUND, len(units))]
        start, end = offsets[low], offsets[high]
        while start > 0 and truth[start - 1 : start + 1].isalnum():
            start -= 1
        while end < len(truth) and truth[end - 1 : end + 1].isalnum():
            end += 1
        before, after = (
            ocr[low : starts[candidate.first]] + " " * bool(units.gaps[candidate.first]),
            ocr[starts[candidate.last] : high],
        )
        labels[number] = _compare(fold(ocr[low:high]), fold(before + candidate.text + after), fold(truth[start:end]))
    return labels


def _compare(old: str, new: str, truth: str) -> int:
    errors = Levenshtein.distance(old, truth)
    if errors > 2 + 0.5 * min(len(old), len(truth)) and abs(len(old) - len(truth)) > 5:
        return UNKNOWN  # one side lacks the passage
    change = Levenshtein.distance(new, truth) - errors
    old_words, new_words, true_words = (WORD.findall(text.lower()) for text in (old, new, truth))
    if old_words == new_words:
        return RIGHT if change < 0 else HARMFUL if change > 0 else NEITHER
    word_change = Levenshtein.distance(new_words, true_words) - Levenshtein.distance(old_words, true_words)
    if word_change > 0:
        return HARMFUL
    return RIGHT if word_change < 0 and change <= 0 and set(new_words) <= {*true_words, *old_words} else NEITHER
