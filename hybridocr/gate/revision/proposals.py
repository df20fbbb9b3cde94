"""What a masked or a sequence-to-sequence model would change. Whether that happens is decided elsewhere."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from rapidfuzz.distance import Levenshtein

from hybridocr.gate.revision.neighbours import Neighbours
from hybridocr.gate.revision.windows import Windows
from hybridocr.gate.verdicts import Verdict
from hybridocr.model.neural.choices import Reach
from hybridocr.text.tokens import TOKEN
from hybridocr.text.units import ATTACHED, BLOCK, LINE, Units

if TYPE_CHECKING:
    from hybridocr.model.neural.masked import MaskFiller
    from hybridocr.model.neural.seq2seq import Seq2Seq

MASKED_LM, SEQ2SEQ = "masked-lm", "seq2seq"
PIECE_WORDS = 10
_AROUND_A_MASK = Reach(before=20, after=20)
# An edit outweighs this many nats of the model's preference.
_AN_EDIT = 3.0
_MOST_LONGER = 3


class Proposal(NamedTuple):
    first: int
    last: int
    text: str
    stage: str


def intersect(
    filler: "MaskFiller", neighbours: Neighbours, windows: Windows, places: Sequence[int], own: Iterable[Verdict]
) -> Iterator[Proposal]:
    """For each word, the best that is both near it and among the model's top guesses, unless that is itself."""
    from hybridocr.model.neural.masked import Gap

    texts, ours = windows.units.texts, defaultdict(list)
    for verdict in sorted(own, key=lambda verdict: -verdict.right):
        found = verdict.candidate
        if found.last == found.first + 1 and found.text:
            ours[found.first].append(found.text)
    gaps = {}
    for at in places:
        near = neighbours.of(texts[at])
        if longer := (ours[at] or near)[:_MOST_LONGER]:
            gaps[at] = Gap(*windows.beside(at, _AROUND_A_MASK), (texts[at], *near), tuple(longer))
    for at, scores in zip(gaps, filler.fitting(list(gaps.values())), strict=True):
        read = texts[at]
        ranked = [(score - _AN_EDIT * Levenshtein.distance(read, word), word) for word, score in scores.items()]
        if ranked and (best := max(ranked)[1]) != read:
            yield Proposal(at, at + 1, best, MASKED_LM)


def rewrite(writer: "Seq2Seq", units: Units, places: Iterable[int], *, across_lines: bool) -> Iterator[Proposal]:
    """The model's changes to the pieces of text that hold any of these units."""
    wanted = set(places)
    pieces = [(first, last) for first, last in _pieces(units) if not wanted.isdisjoint(range(first, last))]
    outputs = writer.rewrite([units.joined(*piece) for piece in pieces])
    for piece, output in zip(pieces, outputs, strict=True):
        for first, last, text in differences(units, *piece, output):
            stays_in_line = across_lines or LINE not in units.gaps[first + 1 : last]
            if stays_in_line and units.is_free(first, last) and writer.can_write(units.joined(first, last)):
                yield Proposal(first, last, text, SEQ2SEQ)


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
