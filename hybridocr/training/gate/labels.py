"""Which of a document's candidates are right, and which would do harm."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate

import numpy as np
from rapidfuzz.distance import Levenshtein

from hybridocr.evaluation.conventions import WORD, WORD_OR_MARK, fold
from hybridocr.evaluation.counts import differences, missed
from hybridocr.text.candidates import Candidate
from hybridocr.text.tokens import plain, running_text
from hybridocr.text.units import Units
from hybridocr.training.pairs import project, without_habits

UNKNOWN, NEITHER, RIGHT, HARMFUL = range(-1, 3)
_AROUND = 2
_SPACE, _NUMBER_OR_MARK = re.compile(r"\s+"), re.compile(r"\d+|[^\w\s'-]")


def label(units: Units, candidates: Sequence[Candidate], truth: str) -> np.ndarray:
    gaps = [_SPACE.sub(" ", plain(units.text[a:b])) for a, b in zip([0, *units.ends], units.starts, strict=False)]
    pieces = [gap + text for gap, text in zip(gaps, units.texts, strict=True)]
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
            ocr[low : starts[candidate.first]] + gaps[candidate.first],
            ocr[starts[candidate.last] : high],
        )
        labels[number] = _compare(*map(_folded, (ocr[low:high], before + candidate.text + after, truth[start:end])))
    return labels


@lru_cache(16)
def _folded(text: str) -> str:
    return fold(without_habits(text))


def _compare(old: str, new: str, truth: str) -> int:
    """A word or a mark that was right and is no longer is harm, whatever else is mended."""
    errors = Levenshtein.distance(old, truth)
    if errors > 2 + 0.5 * min(len(old), len(truth)) and abs(len(old) - len(truth)) > 5:
        return UNKNOWN  # one side lacks the passage
    change = Levenshtein.distance(new, truth) - errors
    printed = WORD_OR_MARK.findall(truth.lower())
    wrong_before, wrong_after = (missed(differences(printed, WORD_OR_MARK.findall(t.lower()))) for t in (old, new))
    if Counter(printed[at] for at in wrong_after if printed[at] != "-") - Counter(printed[at] for at in wrong_before):
        return HARMFUL
    if _guesses(old, new, truth):
        return HARMFUL
    old_words, new_words, true_words = (WORD.findall(text.lower()) for text in (old, new, truth))
    if old_words == new_words:
        return RIGHT if change < 0 else HARMFUL if change > 0 else NEITHER
    word_change = Levenshtein.distance(new_words, true_words) - Levenshtein.distance(old_words, true_words)
    if word_change > 0:
        return HARMFUL
    return RIGHT if word_change < 0 and change <= 0 and set(new_words) <= {*true_words, *old_words} else NEITHER


def _guesses(old: str, new: str, truth: str) -> bool:
    """Whether it puts in a number or a mark that was not printed. Garbage warns a reader, and those do not."""
    return not {*_NUMBER_OR_MARK.findall(old), *_NUMBER_OR_MARK.findall(truth)}.issuperset(_NUMBER_OR_MARK.findall(new))
