"""A sequence-to-sequence model's reading of short pieces of the text."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from rapidfuzz.distance import Levenshtein

from hybridocr.opinions import readings
from hybridocr.opinions.doubts import Doubts
from hybridocr.opinions.opinion import Adviser, Opinion
from hybridocr.propose import second_readings
from hybridocr.text.second_reading import AlignedReading, Change
from hybridocr.text.tokens import TOKEN
from hybridocr.text.units import ATTACHED, BLOCK, LINE, Units

if TYPE_CHECKING:
    from hybridocr.model.neural.seq2seq import Seq2Seq

SEQ2SEQ = "seq2seq"
PIECE_WORDS = 10
_LEAST_WORTH = 0.03


def adviser(writer: "Seq2Seq") -> Adviser:
    """What it writes is a second reading."""

    def advise(doubts: Doubts) -> Opinion:
        places = (at for span in doubts.worth_more_than(_LEAST_WORTH) for at in range(*span))
        said = (rewrite(writer, doubts.units, places, across_lines=doubts.request.triage.across_lines),)
        proposals = list(second_readings.propose(replace(doubts.request, others=said)))
        return Opinion(proposals, partial(readings.hear, said, "seq2seq"))

    return advise


def rewrite(writer: "Seq2Seq", units: Units, places: Iterable[int], *, across_lines: bool) -> AlignedReading:
    """Of the pieces that hold any of these units."""
    wanted, reading = set(places), AlignedReading(SEQ2SEQ, np.zeros(len(units), bool), [])
    pieces = [(first, last) for first, last in _pieces(units) if not wanted.isdisjoint(range(first, last))]
    outputs = writer.rewrite([units.joined(*piece) for piece in pieces])
    for piece, output in zip(pieces, outputs, strict=True):
        reading.read[slice(*piece)] = True
        for first, last, text in differences(units, *piece, output):
            stays_in_line = across_lines or LINE not in units.gaps[first + 1 : last]
            if stays_in_line and units.is_free(first, last) and writer.can_write(units.joined(first, last)):
                reading.changes.append(Change(first, last, text))
            else:
                reading.read[first:last] = False
    return reading


def _pieces(units: Units) -> Iterator[tuple[int, int]]:
    first = words = 0
    for at in range(1, len(units) + 1):
        words += units.gaps[at] != ATTACHED
        if units.gaps[at] == BLOCK or words == PIECE_WORDS:
            yield first, at
            first, words = at, 0


def differences(units: Units, first: int, last: int, output: str) -> Iterator[tuple[int, int, str]]:
    """The smallest runs of units to replace, and by what, to turn units `first` up to `last` into the output."""
    read = units.joined(first, last)
    ends = (at for at in range(first + 1, last + 1) if units.gaps[at] or at == last)
    spaces = {match.start(): end for match, end in zip(re.finditer(" ", read + " "), ends, strict=True)}
    blocks = Levenshtein.editops(read, output).as_matching_blocks()
    shared = [(block.a + at, block.b + at) for block in blocks for at in range(block.size) if block.a + at in spaces]
    start = 0
    for in_read, in_output in [*shared, (len(read), len(output))]:
        if change := _trimmed(units, first, spaces[in_read], output[start:in_output]):
            yield change
        first, start = spaces[in_read], in_output + 1


def _trimmed(units: Units, first: int, last: int, text: str) -> tuple[int, int, str] | None:
    """Without the attached marks and words that stay."""
    if text == units.joined(first, last):
        return None
    while last - first > 1 and not units.gaps[first + 1] and TOKEN.findall(text)[:1] == [units.texts[first]]:
        if (rest := text[len(units.texts[first]) :]).startswith(" "):
            break
        first, text = first + 1, rest
    while last - first > 1 and not units.gaps[last - 1] and TOKEN.findall(text)[-1:] == [units.texts[last - 1]]:
        if (rest := text[: -len(units.texts[last - 1])]).endswith(" "):
            break
        last, text = last - 1, rest
    return first, last, text
