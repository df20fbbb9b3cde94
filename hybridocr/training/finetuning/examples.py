"""Cuts pairs into the short pieces that a sequence-to-sequence model will be asked about."""

import random
import re
from collections.abc import Iterable, Iterator

from rapidfuzz.distance import Levenshtein

from hybridocr.opinions.seq2seq import PIECE_WORDS
from hybridocr.text.tokens import running_text
from hybridocr.training.pairs import Pair, project

_LONGEST = 200
_MOST_NOISE = 0.4


def cut_examples(pairs: Iterable[Pair], choose: random.Random) -> Iterator[tuple[str, str]]:
    """Each (OCR, truth), but for those where one side lacks what the other has: they would teach it to invent."""
    for pair in pairs:
        ocr, truth = (" ".join(running_text(text).split()) + " " for text in (pair.ocr, pair.truth))
        offsets, agrees = project(ocr, truth)
        start = truth_start = 0
        words = choose.randint(2, PIECE_WORDS + 2)
        for end in (match.start() for match in re.finditer(" ", ocr)):
            words -= 1
            if agrees[end] and (words <= 0 or end == len(ocr) - 1):
                read, printed = ocr[start:end], truth[truth_start : offsets[end]]
                if len(read) <= _LONGEST and Levenshtein.normalized_distance(read, printed) <= _MOST_NOISE:
                    yield read, printed
                start, truth_start, words = end + 1, offsets[end] + 1, choose.randint(2, PIECE_WORDS + 2)
