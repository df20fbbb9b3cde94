"""Letter-spaced words and lines, closed up and cut into words again.

A single loose letter, a split word and a run-on are ordinary misreads, and go through the gate.
"""

import math
from collections.abc import Iterator

import numpy as np

from hybridocr.rules.initials import are_initials
from hybridocr.rules.settings import RULES
from hybridocr.score.context import WordByWord
from hybridocr.score.scorer import Scorer
from hybridocr.text.candidates import Source
from hybridocr.text.document import Edit
from hybridocr.text.units import ATTACHED, LINE, SPACE, Units

_SPACED_LINE = 0.37
_FEWEST_LETTERS = 3
_LONGEST_WORD = 30
_LONGEST_RUN = 400
_BEAM = 6
# What it costs, in nats, to suppose a space that was not printed.
_FALSE_SPACE = 1.5
_CONFIDENCE = 0.9


def close_spaced_words(units: Units, scorer: Scorer) -> Iterator[Edit]:
    for first, last in _runs(units):
        # A neighbour may be the rest of the word, as in "w a n d elstok".
        spans = {(a, b) for a in (first, first - 1) for b in (last, last + 1) if _is_open(units, a, b)}
        readings = [(*reading, a, b) for a, b in sorted(spans) if (reading := _reread(units, a, b, scorer))]
        gain, words, start, end = max(readings, default=(0.0, "", 0, 0))
        if gain > RULES.letter_spacing_margin:
            while words.startswith(units.texts[start] + " "):
                words, start = words[len(units.texts[start]) + 1 :], start + 1
            while words.endswith(" " + units.texts[end - 1]):
                words, end = words[: -len(units.texts[end - 1]) - 1], end - 1
            if units.gaps[end] == SPACE and end - start > 3 and units.texts[end] in ".,":
                words, end = words + units.texts[end], end + 1
            if units.is_free(start, end):
                yield units.edit(start, end, words, [Source("letter-spacing", "spaces")], _CONFIDENCE)


def _runs(units: Units) -> Iterator[tuple[int, int]]:
    """Stretches of single letters; on a line that is mostly spaces, of any short scraps."""
    texts, gaps = units.texts, units.gaps
    letters_before = np.append(0, np.cumsum(units.alpha_column & (units.lengths == 1)))
    line_starts = np.flatnonzero(units.gap_column >= LINE)
    for line in np.flatnonzero(np.diff(letters_before[line_starts]) >= _FEWEST_LETTERS):
        start, end = line_starts[line : line + 2].tolist()
        spaces = gaps[start:end].count(SPACE)
        spaced = spaces > 4 and spaces > _SPACED_LINE * (spaces + sum(map(len, texts[start:end])))
        first = start
        for at in range(start, end + 1):
            fits = at < end and len(texts[at]) <= (3 if spaced else 1) and texts[at].isalpha()
            if not fits or gaps[at] == ATTACHED or at - first >= _LONGEST_RUN:
                if sum(len(text) == 1 for text in texts[first:at]) >= _FEWEST_LETTERS:
                    yield first, at
                first = at if fits else at + 1


def _is_open(units: Units, first: int, last: int) -> bool:
    inside = first >= 0 and last <= len(units) and all(text.isalpha() for text in units.texts[first:last])
    return inside and all(gap == SPACE for gap in units.gaps[first + 1 : last]) and units.is_free(first, last)


def _reread(units: Units, first: int, last: int, scorer: Scorer) -> tuple[float, str] | None:
    """The best way to cut the letters into words, and how much likelier that is than what was read."""
    letters = "".join(units.texts[first:last])
    # A wider space among narrow ones is the printer's own.
    widths = [units.starts[at] - units.ends[at - 1] for at in range(first + 1, last)]
    if "".join(sorted(letters)) == letters and len(letters) < 27 and ord(letters[-1]) - ord(letters[0]) < len(letters):
        return None  # a b c
    if are_initials(units.texts[first:last], scorer.lexicon.word(letters)):
        return None
    spaces, position = {}, 0
    for text, width in zip(units.texts[first:last], widths, strict=False):
        position += len(text)
        spaces[position] = width > min(widths)
    pieces = _pieces(letters, spaces, scorer)
    before, read = " ".join(units.texts[max(first - 2, 0) : first]), units.joined(first, last)
    scores = WordByWord(scorer, [before, read, *(letters[start:end] for start in pieces for end in pieces[start])])
    start_state = scores.step(scores.start, before)[1]
    paths = {0: [(0.0, start_state, "")]}
    for start, ends in pieces.items():
        best = sorted(paths.pop(start, ()), key=lambda path: path[0])[:_BEAM]
        for end in ends:
            closed = sum(_FALSE_SPACE + 6 * spaces[at] for at in range(start + 1, end) if at in spaces)
            for cost, state, words in best:
                more, new_state = scores.step(state, letters[start:end])
                paths.setdefault(end, []).append((cost + more + closed, new_state, f"{words} {letters[start:end]}"))
    cost, _, words = min(paths.get(len(letters), ()), key=lambda path: path[0], default=(math.inf, None, ""))
    if cost == math.inf or sum(len(word) == 1 for word in words.split()) > len(words.split()) / 3:
        return None
    return scores.step(start_state, read)[0] - cost, words[1:]


def _pieces(letters: str, spaces: dict[int, bool], scorer: Scorer) -> dict[int, list[int]]:
    """From each space, the later ones up to which the letters make a word. None runs across a wide space."""
    edges, found = [0, *spaces, len(letters)], {}
    for number, start in enumerate(edges[:-1]):
        ends = [end for end in edges[number + 1 : number + 1 + _LONGEST_WORD] if end - start <= _LONGEST_WORD]
        ends = ends[: next((at + 1 for at, end in enumerate(ends) if spaces.get(end)), None)]
        words = scorer.lexicon.words([letters[start:end] for end in ends])
        found[start] = [end for end, word in zip(ends, words, strict=True) if scorer.knows(word.text)]
    return found
