"""Sentence pairs from the OCR of a book and an independent edition of it."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass

from rapidfuzz.distance import Levenshtein

from hybridocr.evaluation.conventions import fold
from hybridocr.training.alignment.embedding import Embedder
from hybridocr.training.alignment.fitting import Fit
from hybridocr.training.alignment.placement import MAX_CER, Placement
from hybridocr.training.alignment.sentences import SentenceSplitter
from hybridocr.training.alignment.skeleton import Skeleton, skeleton_of

_LONGEST_SENTENCE = 100  # words; verse and lists can go on for pages without a full stop
_LEAST_SHARE_MATCHED = 0.03  # of the shorter text; unrelated books share a few stock phrases
_BROKEN_WORD = re.compile(r"(?<=(\w))[-‐¬⸗=\u00ad][^\S\n\r\f]*[\n\r\f]\s*(?=(\w{1,2}))")
_OPENING_DASHES, _CLOSING_DASHES = re.compile(r"[-–—―]+\s*$"), re.compile(r"\s*[-–—―]+")
_DASHES = "-–—―"


@dataclass(frozen=True, slots=True)
class Alignment:
    """`pairs` holds (ocr, gt), each one line, in the edition's order. It is empty when the texts are unrelated."""

    pairs: list[tuple[str, str]]
    sentences: int
    repeats: int = 0
    by_embedding: int = 0

    @property
    def unmatched(self) -> int:
        return self.sentences - self.repeats - len(self.pairs)


def align_book(ocr: str, edition: str, embedder: Embedder | None = None, seen: set[str] | None = None) -> Alignment:
    """Sentences in `seen` count as repeats, and the kept ones are added to it."""
    ocr, edition = unicodedata.normalize("NFC", ocr), unicodedata.normalize("NFC", edition)
    splitter = SentenceSplitter(edition)
    sentences = list(_sentences(splitter, edition))
    book = Skeleton(ocr)
    placement = Placement(book, sentences)
    readings = {number: _reading(book, fit, sentences[number]) for number, fit in placement.fits.items()}
    matched = sum(len(sentences[number]) for number in readings)
    if not matched or matched < _LEAST_SHARE_MATCHED * min(len(ocr), len(edition)):
        return Alignment([], len(sentences))
    if embedder:
        unplaced = [number for number in range(len(sentences)) if number not in readings]
        rests = (_BROKEN_WORD.sub("", book.original(*span)[1]) for span in placement.free_spans())
        spare = [sentence for rest in rests for sentence in _sentences(splitter, rest)]
        for wanted, found in embedder.match([sentences[number] for number in unplaced], spare):
            readings[unplaced[wanted]] = spare[found]
    seen = set() if seen is None else seen
    pairs, repeats, by_embedding = [], 0, 0
    for number, reading in sorted(readings.items()):
        truth = fold(sentences[number])
        if Levenshtein.normalized_distance(truth, fold(reading)) > MAX_CER:
            continue
        if truth in seen:
            repeats += 1
        else:
            seen.add(truth)
            pairs.append((reading, sentences[number]))
            by_embedding += number not in placement.fits
    return Alignment(pairs, len(sentences), repeats, by_embedding)


def _sentences(splitter: SentenceSplitter, text: str) -> Iterator[str]:
    for paragraph in splitter.paragraphs(text):
        for sentence in paragraph:
            words = sentence.split()
            parts = -(-len(words) // _LONGEST_SENTENCE)
            for part in range(parts):
                piece = " ".join(words[len(words) * part // parts : len(words) * (part + 1) // parts])
                if skeleton_of(piece):
                    yield piece


def _reading(book: Skeleton, fit: Fit, sentence: str) -> str:
    """The OCR of a fit on one line. The skeleton has no dashes, so those at its ends go by the edition."""
    pieces = [book.original(*span) for span in fit.spans]
    text = "\n".join([*(piece + after.rstrip() for _, piece, after in pieces[:-1]), pieces[-1][1]])
    if sentence[0] in _DASHES and (dashes := _OPENING_DASHES.search(pieces[0][0])):
        text = dashes[0] + text
    if sentence[-1] in _DASHES and (dashes := _CLOSING_DASHES.match(pieces[-1][2])):
        text += dashes[0]

    def as_in_edition(broken: re.Match[str]) -> str:
        return next((joint for joint in ("-", "- ") if f"{broken[1]}{joint}{broken[2]}" in sentence), "")

    return " ".join(_BROKEN_WORD.sub(as_in_edition, text).split())
