"""Giving each sentence of an edition its own place in the OCR, in whatever order the blocks of text come."""

import math
import re
from collections.abc import Sequence

from hybridocr.training.alignment.fitting import Fit, Span, fit_sentence, has_foreign_stretch
from hybridocr.training.alignment.seeds import find_seeds
from hybridocr.training.alignment.skeleton import Skeleton, skeleton_of

MAX_CER = 0.4
_SHARED_SIGNS = 2  # neighbours may both lay claim to a mark between them
_GOOD_ENOUGH = 0.1


class Placement:
    def __init__(self, book: Skeleton, sentences: Sequence[str]) -> None:
        self.fits: dict[int, Fit] = {}
        self._book = book
        self._sentences = [skeleton_of(sentence) for sentence in sentences]
        self._taken = bytearray(len(book.signs))
        self._place_unmistakable()
        self._place_neighbours()

    def free_spans(self) -> list[Span]:
        return [run.span() for run in re.finditer(b"\0+", self._taken)]

    def _place_unmistakable(self) -> None:
        # The longer the book, the longer the phrases that it shares with any other by chance.
        least_evidence = 2 * math.log2(len(self._book.signs) + 64) - 4
        candidates: list[tuple[float, int, Fit]] = []
        settled = -1
        for number, here, there in find_seeds(self._book.signs, self._sentences):
            sentence = self._sentences[number]
            if number != settled and len(sentence) >= least_evidence:
                fit = fit_sentence(self._book, sentence, here, there)
                if len(sentence) - 2 * fit.errors >= least_evidence:
                    candidates.append((fit.errors / len(sentence), number, fit))
                    if fit.errors <= _GOOD_ENOUGH * len(sentence):
                        settled = number
        for _, number, fit in sorted(candidates, key=lambda candidate: candidate[:2]):
            if number not in self.fits:
                self._claim(number, fit)

    def _place_neighbours(self) -> None:
        """Short and badly read sentences are looked for only right after, or right before, one that has its place."""
        for number, sentence in enumerate(self._sentences):
            if number not in self.fits and (previous := self.fits.get(number - 1)):
                self._claim(number, fit_sentence(self._book, sentence, 0, previous.spans[-1][1]))
        for number, sentence in reversed(list(enumerate(self._sentences))):
            if number not in self.fits and (following := self.fits.get(number + 1)):
                self._claim(number, fit_sentence(self._book, sentence, len(sentence), following.spans[0][0]))

    def _claim(self, number: int, fit: Fit) -> None:
        sentence = self._sentences[number]
        length = sum(end - start for start, end in fit.spans)
        shared = sum(self._taken.count(1, start, end) for start, end in fit.spans)
        if (
            shared <= _SHARED_SIGNS
            and shared < length
            and fit.errors <= MAX_CER * max(len(sentence), length)
            and not has_foreign_stretch(self._book, sentence, fit)
        ):
            self.fits[number] = fit
            for start, end in fit.spans:
                self._taken[start:end] = b"\1" * (end - start)
