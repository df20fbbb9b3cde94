"""The page of `evaluate --report`: the figures, and each system's text beside the truth."""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

from rapidfuzz.distance import Editops

from hybridocr.evaluation.counts import unequal_stretches
from hybridocr.evaluation.evaluation import Compared
from hybridocr.evaluation.table import (
    NEUTRAL_CAPTION,
    bootstrap_caption,
    bootstrap_rows,
    neutral_rows,
    scope,
    table_rows,
)
from hybridocr.review.html import write_html

_PASSAGE_LENGTH = 160
# About three novels. Beyond that the page would be too large to send or open.
_MOST_CHARACTERS = 2_000_000


class Comparison:
    def __init__(self) -> None:
        self._documents: list[dict[str, Any]] = []
        self._characters = 0

    def add(self, document: Compared) -> None:
        if self._characters > _MOST_CHARACTERS:
            return
        truth = document.truth.characters
        self._characters += len(truth)
        cuts = list(_cuts(truth))
        columns = [
            marked_passages(reading.characters, errors.characters, cuts)
            for reading, errors in zip(document.readings, document.errors, strict=True)
        ]
        passages = zip((truth[start:end] for start, end in pairwise(cuts)), *columns, strict=True)
        self._documents.append({"name": document.name, "passages": list(passages)})

    def write(self, path: Path, figures: dict[str, Any]) -> None:
        data = {
            "scope": scope(figures),
            "signature": figures["signature"],
            "ignore": figures["ignore"],
            "truth": figures["truth"],
            "systems": figures["systems"],
            "table": table_rows(figures),
            "neutral": neutral_rows(figures),
            "neutralCaption": NEUTRAL_CAPTION,
            "bootstrap": bootstrap_rows(figures),
            "bootstrapCaption": bootstrap_caption(figures),
        }
        write_html(path, "Systems compared", "comparison", ["charts", "comparison"], data, self._documents)


def _cuts(truth: str) -> Iterator[int]:
    """Where each passage starts, after a space if one is near, and where the last one ends."""
    position = 0
    yield position
    while len(truth) - position > 2 * _PASSAGE_LENGTH:
        least = position + _PASSAGE_LENGTH
        position = truth.find(" ", least, least + _PASSAGE_LENGTH // 2) + 1 or least
        yield position
    yield len(truth)


def marked_passages(text: str, errors: Editops, cuts: list[int]) -> Iterator[tuple[int, list[str]]]:
    """For each passage of the truth, the number of errors and the text in pieces: right, wrong, right, and so on.

    An empty wrong piece stands for something missing.
    """
    operations = [(error.tag, error.src_pos, error.dest_pos) for error in errors]
    positions = [position for _, position, _ in operations]
    first = start = 0
    for number, (truth_start, truth_end) in enumerate(pairwise(cuts), 2):
        last = len(operations) if number == len(cuts) else bisect_left(positions, truth_end)
        own: list[Any] = [
            (tag, in_truth - truth_start, in_text - start) for tag, in_truth, in_text in operations[first:last]
        ]
        length = truth_end - truth_start + sum({"insert": 1, "delete": -1, "replace": 0}[tag] for tag, _, _ in own)
        stretches = unequal_stretches(Editops(own, truth_end - truth_start, length))
        bounds = [0, *(bound for stretch in stretches for bound in stretch[2:]), length]
        yield len(own), [text[start + left : start + right] for left, right in pairwise(bounds)]
        first, start = last, start + length
