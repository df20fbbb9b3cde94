"""Fitting one sentence to a run of OCR lines, outwards from a point where the two agree."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass

from rapidfuzz.distance import Levenshtein

from hybridocr.alignment.skeleton import Skeleton, Strand

Span = tuple[int, int]

_MOST_LINES_SKIPPED = 8  # a footnote, a page number and a running head
_SIGNS_SKIPPED_AN_ERROR, _HIGHEST_SKIP_COST = 20, 6
# Two unrelated stretches differ in about four signs of five; even bad OCR seldom does for long.
_STRETCH, _ERRORS_IN_A_FOREIGN_STRETCH = 20, 14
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
    errors = Levenshtein.editops(sentence, "".join(book.signs[start:end] for start, end in fit.spans)).as_list()
    return (
        _crowded([here for _, here, _ in errors], _ERRORS_IN_A_FOREIGN_STRETCH, _STRETCH)
        or _crowded([here for kind, here, _ in errors if kind == "insert"], _SIGNS_IN_A_GAP, _GAP_SPREAD)
        or _crowded([there for kind, _, there in errors if kind == "delete"], _SIGNS_IN_A_GAP, _GAP_SPREAD)
    )


def _crowded(places: list[int], count: int, width: int) -> bool:
    return any(last - first < width for first, last in zip(places, places[count - 1 :], strict=False))


def _extend(strand: Strand, wanted: str, start: int) -> tuple[int, list[Span]]:
    if not wanted:
        return 0, [(start, start)]
    errors, end = _best_end(strand, wanted, "", start)
    if errors and (skip := _best_skip(strand, wanted, start)):
        stop, resume = skip
        errors_skipping, end_skipping = _best_end(strand, wanted, strand.signs[start:stop], resume)
        if errors_skipping + _skip_cost(stop, resume) < errors:
            return errors_skipping, [(start, stop), (resume, end_skipping)]
    return errors, [(start, end)]


def _best_end(strand: Strand, wanted: str, head: str, start: int) -> tuple[int, int]:
    """The fewest errors of `head` and whole tokens from `start` on, and where those end."""
    expected, slack = min(start + len(wanted) - len(head), len(strand.signs)), 8 + len(wanted) // 8
    first = bisect_left(strand.token_ends, max(expected - slack, start))
    ends = strand.token_ends[first : bisect_right(strand.token_ends, expected + slack) + 1]
    # A tie goes to the longer run, whose last token is then a misread mark.
    errors, negated = min((Levenshtein.distance(wanted, head + strand.signs[start:end]), -end) for end in ends)
    return errors, -negated


def _best_skip(strand: Strand, wanted: str, start: int) -> Span | None:
    """The block of lines without which the text from `start` on is most like `wanted`."""
    lines, signs = strand.line_ends, strand.signs
    options = []
    for line in range(bisect_left(lines, start), bisect_left(lines, start + len(wanted))):
        stop = lines[line]
        head = signs[start:stop]
        for resume in lines[line + 1 : line + 1 + _MOST_LINES_SKIPPED]:
            errors = Levenshtein.distance(wanted, head + signs[resume : resume + len(wanted) - len(head)])
            options.append((errors + _skip_cost(stop, resume), (stop, resume)))
    return min(options)[1] if options else None


def _skip_cost(stop: int, resume: int) -> float:
    return min(0.5 + (resume - stop) / _SIGNS_SKIPPED_AN_ERROR, _HIGHEST_SKIP_COST)
