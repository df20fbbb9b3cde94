"""Fitting one sentence to a run of OCR lines, outwards from a point where the two agree."""

import itertools
from bisect import bisect_left, bisect_right
from dataclasses import dataclass

from rapidfuzz.distance import Levenshtein

from hybridocr.training.alignment.skeleton import Skeleton, Strand

Span = tuple[int, int]

_MOST_LINES_SKIPPED = 8  # a footnote, a page number and a running head
_LOOK_BEHIND, _LOOK_AHEAD, _DRIFT, _SHORT_WORD = 12, 30, 4, 6
_SIGNS_SKIPPED_AN_ERROR, _HIGHEST_SKIP_COST = 20, 6
# Two unrelated stretches differ in about four signs of five; even bad OCR seldom does for long.
_STRETCH, _ERRORS_IN_A_FOREIGN_STRETCH = 20, 14
_END, _ERRORS_IN_A_FOREIGN_END = 16, 10  # stricter, since a fit stops wherever chance flatters it most
_SIGNS_IN_A_GAP, _GAP_SPREAD = 8, 4  # a long word that is missing, give or take letters that agree by chance


@dataclass(frozen=True, slots=True)
class Fit:
    """Spans of the book's skeleton; there are several when foreign lines interrupt the sentence."""

    spans: tuple[Span, ...]
    errors: int


def fit_sentence(book: Skeleton, sentence: str, here: int, there: int) -> Fit:
    """The best fit that puts position `here` of the sentence's skeleton on position `there` of the book's."""
    size = len(book.signs)
    errors_before, mirrored = _extend(book.backward, sentence[:here][::-1], size - there)
    errors_after, after = _extend(book.forward, sentence[here:], there)
    before = [(size - end, size - start) for start, end in reversed(mirrored)]
    spans = [*before[:-1], (before[-1][0], after[0][1]), *after[1:]]
    return Fit(tuple(span for span in spans if span[0] < span[1]), errors_before + errors_after)


def has_foreign_stretch(book: Skeleton, sentence: str, fit: Fit) -> bool:
    """Whether one side has words that the other lacks, which a corrector must not learn to invent or delete."""
    if fit.errors < _SIGNS_IN_A_GAP:
        return False
    errors = Levenshtein.editops(sentence, "".join(book.signs[start:end] for start, end in fit.spans))
    places = [error.src_pos for error in errors]
    return (
        _crowded(places, _ERRORS_IN_A_FOREIGN_STRETCH, _STRETCH)
        or sum(place < _END for place in places) >= _ERRORS_IN_A_FOREIGN_END
        or sum(place >= len(sentence) - _END for place in places) >= _ERRORS_IN_A_FOREIGN_END
        or _crowded([error.src_pos for error in errors if error.tag == "insert"], _SIGNS_IN_A_GAP, _GAP_SPREAD)
        or _crowded([error.dest_pos for error in errors if error.tag == "delete"], _SIGNS_IN_A_GAP, _GAP_SPREAD)
    )


def _crowded(places: list[int], count: int, width: int) -> bool:
    return any(last - first < width for first, last in zip(places, places[count - 1 :], strict=False))


def _extend(strand: Strand, wanted: str, start: int) -> tuple[int, list[Span]]:
    if not wanted:
        return 0, [(start, start)]
    errors, end = _best_end(strand, wanted, "", start)
    if errors and (skips := _skips(strand, wanted, start)):
        edges = [start, *itertools.chain.from_iterable(skips)]
        kept = list(zip(edges[::2], edges[1::2], strict=False))
        head = "".join(strand.signs[first:last] for first, last in kept)
        errors_skipping, end_skipping = _best_end(strand, wanted, head, edges[-1])
        if errors_skipping + sum(_skip_cost(*skip) for skip in skips) < errors:
            return errors_skipping, [*kept, (edges[-1], end_skipping)]
    return errors, [(start, end)]


def _best_end(strand: Strand, wanted: str, head: str, start: int) -> tuple[int, int]:
    """The fewest errors of `head` and whole tokens from `start` on, and where those end."""
    expected, slack = min(start + len(wanted) - len(head), len(strand.signs)), 8 + len(wanted) // 8
    first = bisect_left(strand.token_ends, max(expected - slack, start))
    ends = strand.token_ends[first : bisect_right(strand.token_ends, expected + slack) + 1]
    # A tie goes to the longer run, whose last token is then a misread mark.
    errors, negated = min((Levenshtein.distance(wanted, head + strand.signs[start:end]), -end) for end in ends)
    return errors, -negated


def _skips(strand: Strand, wanted: str, start: int) -> list[Span]:
    """Blocks of lines after which the text goes on more like `wanted` than it does with them."""
    lines, signs = strand.line_ends, strand.signs
    skips, done, line = [], 0, bisect_left(lines, start)
    while line < len(lines) - 1:
        stop = lines[line]
        done = _caught_up(wanted, done + stop - start, signs[max(start, stop - _LOOK_BEHIND) : stop])
        ahead = wanted[done : done + _LOOK_AHEAD]
        if not ahead:
            break
        costs = [
            _errors_from(strand, ahead, resume) + _skip_cost(stop, resume)
            for resume in lines[line : line + 1 + _MOST_LINES_SKIPPED]
        ]
        line += costs.index(min(costs)) if min(costs) < 2 * _LOOK_AHEAD / 3 else 0
        start = lines[line]
        if start > stop:
            skips.append((stop, start))
        line += 1
    return skips


def _errors_from(strand: Strand, ahead: str, start: int) -> int:
    if len(ahead) <= _SHORT_WORD:  # it could pass for the start of any longer one
        return _best_end(strand, ahead, "", start)[0]
    return Levenshtein.distance(ahead, strand.signs[start : start + len(ahead)])


def _caught_up(wanted: str, expected: int, just_read: str) -> int:
    """How far into `wanted` the reading has come, now that signs may have been lost or added."""
    if wanted.endswith(just_read, 0, expected):
        return expected
    near = sorted(range(max(expected - _DRIFT, 0), expected + _DRIFT + 1), key=lambda end: abs(end - expected))
    return min(near, key=lambda end: Levenshtein.distance(wanted[max(end - len(just_read), 0) : end], just_read))


def _skip_cost(stop: int, resume: int) -> float:
    return min(0.5 + (resume - stop) / _SIGNS_SKIPPED_AN_ERROR, _HIGHEST_SKIP_COST) if resume > stop else 0
