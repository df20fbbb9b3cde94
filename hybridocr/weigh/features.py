"""The evidence for a candidate, as numbers. None names a word or a language, so one gate can serve them all.

A stored gate finds its features by name: add new ones, but never change what an old one means.
"""

import math
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable

import numpy as np

from hybridocr.model.lexicon.abbreviations import abbreviations
from hybridocr.model.lexicon.lexicon import CASELESS, LOWER, Word
from hybridocr.text.candidates import Candidate
from hybridocr.text.tokens import DASHES, ORDINARY_MARKS, QUOTES, is_word
from hybridocr.text.units import LINE
from hybridocr.weigh.changes import OF_A_CHANGE, Changes, log_of, mark_class
from hybridocr.weigh.evidence import Evidence
from hybridocr.weigh.quotes import has_partner, quoted
from hybridocr.weigh.scorer import Context, Reading, cost_alone

_WIDEST_MARGIN, _WIDEST_FOR_LISTED, _MOST_RIVALS = 6.0, 4.0, 3
_NO_SMT, _FAR = -20.0, 400

_OF_A_PLACE = (
    "margin", "posterior", "kept", "original_margin", "rival_margin", "rank", "general_cost", "cost", "confusions",
    "cost_each", "smt_score", "units", "old_left", "new_left", "old_right", "new_right", "left_gain", "right_gain",
    "total_gain", "position", "gap_before", "gap_after", "kept_before", "kept_after", "length_before", "length_after",
    "shape_before", "shape_after", "class_before", "class_after", "old_phrases", "new_phrases", "foreignness",
    "foreignness_around", "local_noise", "across_lines", "local_odd", "next_word_shape", "next_word_capitals",
    "gap_after_next", "previous_ends_sentences", "agreeing", "elsewhere",
    "scrap_before", "scrap_after", "cost_a_letter", "typical_before", "typical_after", "same_setting",
    "partnered", "abbreviates", "clipped", "walls", "figures_before", "figures_after", "capitals_around", "line_length",
    "quoted", "_first", "_last",
)  # fmt: skip
OF_A_DOCUMENT = (
    "noise",
    "unknown_share",
    "new_spelling_share",
    "has_context",
    "adapted",
    "odd_share",
    "garbled_share",
    "capitals_after_commas",
    "size",
    "dated_share",
    "conventions",
    "hidden_share",
    "loose_marks",
    "quoted_share",
    "accent_share",
)
# Those that begin with _ only say which rows belong together, and no tree sees them.
FEATURES = (*OF_A_CHANGE, *_OF_A_PLACE, *OF_A_DOCUMENT)


def shortlist(evidence: Evidence) -> tuple[list[Candidate], np.ndarray]:
    """The candidates worth the gate's time, and a row of FEATURES for each."""

    def is_attested(candidate: Candidate) -> bool:
        return (candidate.first, candidate.last, candidate.text) in evidence.attested

    starting = defaultdict(list)
    for candidate in evidence.candidates:
        if candidate.margin < _WIDEST_MARGIN or is_attested(candidate):
            starting[candidate.first].append(candidate)
    describer, word = _Describer(evidence), evidence.scorer.lexicon.word
    chosen, rows = [], []
    for first in sorted(starting):
        rivals = sorted(starting[first], key=lambda candidate: candidate.margin)
        context = evidence.lattice.context_before(first)
        for rank, candidate in enumerate(rivals):
            is_far = candidate.margin > _WIDEST_FOR_LISTED and (rank or word(candidate.read).listed) and candidate.text
            if (is_far or rank >= _MOST_RIVALS) and not is_attested(candidate):
                continue
            rival = rivals[rank == 0].margin if len(rivals) > 1 else _WIDEST_MARGIN
            chosen.append(candidate)
            rows.append(describer.row(candidate, context, rank, rival))
    return chosen, np.array(rows, np.float32).reshape(-1, len(FEATURES))


def _gist(candidate: Candidate) -> tuple[int, str]:
    """The same for candidates that differ only in case or marks."""
    return candidate.first, candidate.text.lower().rstrip(ORDINARY_MARKS)


def _is_oddly_set(text: str, attached_before: bool, attached_after: bool) -> bool:
    if len(text) > 1 or text.isalnum():
        return False
    return (attached_after and not attached_before) if text in ORDINARY_MARKS else text not in QUOTES + DASHES + "()-"


class _Describer:
    def __init__(self, evidence: Evidence) -> None:
        self._evidence = evidence
        self._units, self._scorer, self._profile = evidence.units, evidence.scorer, evidence.profile
        self._changes = Changes(evidence)
        self._abbreviations = abbreviations(evidence.model.lang)
        self._quoted = quoted(self._units)
        self._lines = np.flatnonzero(np.array(self._units.gaps) >= LINE).tolist()
        self._foreignness = evidence.foreignness.tolist()
        self._agreeing: dict[tuple[int, str], float] = defaultdict(float)
        self._everywhere: dict[tuple[str, str], float] = defaultdict(float)
        for candidate in evidence.candidates:
            if candidate.margin < _WIDEST_MARGIN:
                self._agreeing[_gist(candidate)] += candidate.posterior
                self._everywhere[candidate.read, candidate.text] += candidate.posterior
        attached = [not gap for gap in self._units.gaps]
        self._settings = Counter(zip(self._units.texts, attached, attached[1:], strict=False))
        deleted = (at for at, best in evidence.lattice.best.items() if not best.text and self._units.gaps[at])
        self._scraps = [-_FAR, *sorted(self._units.starts[at] for at in deleted), len(self._units.text) + _FAR]
        self._document = (
            self._profile.noise,
            evidence.unknown_share,
            evidence.spelling.new_share,
            self._scorer.has_context,
            evidence.adapted,
            self._profile.odd_share,
            self._profile.garbled_share,
            self._profile.capitals_after_commas,
            len(self._units),
            self._share(lambda word: word.listed and word.shape == LOWER and word.in_print > 30 * word.on_the_web),
            len(evidence.spelling.learned.adopted),
            len(self._units.walls) / (len(self._units) + 20),
            self._loose_marks(),
            self._quoted.sum() / (len(self._units) + 1),
            self._share(lambda word: not word.text.isascii() and word.shape != CASELESS),
        )

    def _share(self, test: Callable[[Word], bool]) -> float:
        units, word = self._units, self._scorer.lexicon.word
        return sum(count for text, count in units.counts.items() if test(word(text))) / (len(units) + 20)

    def _loose_marks(self) -> float:
        """Printed signs are few kinds, each set the same way. Specks are many kinds, set anyhow."""
        odd = [n for (text, before, after), n in self._settings.items() if _is_oddly_set(text, before, after)]
        return sum(map(math.sqrt, odd)) / math.sqrt(len(self._units) + 100)

    def row(self, candidate: Candidate, context: Context, rank: int, rival: float) -> tuple[float, ...]:
        units, scorer, lattice = self._units, self._scorer, self._evidence.lattice
        first, last = candidate.first, candidate.last
        old = tuple(token for text in units.texts[first:last] for token in scorer.original(text))
        new = scorer.reading(candidate.text)
        following = lattice.reading_after(last)
        old_cost, old_context = scorer.step(context, old)
        new_cost, new_context = scorer.step(context, new)
        old_left, new_left, alone = cost_alone(old) - old_cost, cost_alone(new) - new_cost, cost_alone(following)
        old_right = alone - scorer.step(old_context, following)[0]
        new_right = alone - scorer.step(new_context, following)[0]
        before, after = units.texts[first - 1] if first else ".", units.texts[last] if last < len(units) else "."
        word_before, word_after = scorer.lexicon.word(before), scorer.lexicon.word(after)
        next_word = scorer.lexicon.word(next(filter(is_word, units.texts[last : last + 4]), "."))
        key = candidate.read, candidate.text
        line = bisect_right(self._lines, first)
        return (
            *self._changes.features(*key, old, new),
            candidate.margin,
            candidate.posterior,
            min(lattice.kept[first:last]),
            max(lattice.original_margins[at] for at in range(first, last)),
            rival - candidate.margin,
            rank,
            candidate.general_cost,
            candidate.cost,
            candidate.confusions,
            candidate.cost / max(candidate.confusions, 1),
            _NO_SMT if candidate.smt_score is None else candidate.smt_score,
            last - first,
            old_left,
            new_left,
            old_right,
            new_right,
            new_left - old_left,
            new_right - old_right,
            old_cost - new_cost + new_right - old_right - candidate.cost,
            context[0],
            units.gaps[first],
            units.gaps[last],
            lattice.kept[first - 1] if first else 1.0,
            lattice.kept[last] if last < len(units) else 1.0,
            len(before),
            len(after),
            word_before.shape,
            word_after.shape,
            mark_class(before),
            mark_class(after),
            self._phrases(word_before.form, old, word_after.form) - 2,
            self._phrases(word_before.form, new, word_after.form),
            self._foreignness[first],
            sum(self._foreignness[max(first - 2, 0) : first]) + sum(self._foreignness[last : last + 2]),
            self._profile.local_noise[first],
            max(units.gaps[first + 1 : last], default=0),
            self._profile.local_odd[first],
            next_word.shape,
            next_word.capitals,
            units.gaps[min(last + 1, len(units))],
            self._profile.pairs[word_before.form, "."] / (self._profile.read[word_before.form] + 1),
            self._agreeing[_gist(candidate)],
            (self._everywhere[key] - candidate.posterior + 0.1) / (max(units.counts[candidate.read], 1) - 0.7),
            *self._scraps_around(first, last),
            candidate.cost / (len(candidate.text) + 1),
            log_of(word_before.typical),
            log_of(word_after.typical),
            (self._settings[candidate.read, not units.gaps[first], not units.gaps[last]] - 1) / (len(units) + _FAR),
            any(not units.is_word[at] and has_partner(units, at) for at in {first, last - 1}),
            (after == "." and candidate.read in self._abbreviations) + 2 * self._follows_abbreviation(first),
            after == "." and not units.gaps[last] and scorer.lexicon.begins_a_word(candidate.read.lower()),
            (first in units.walls) + (last in units.walls),
            any(text[0].isdigit() for text in units.texts[max(first - 2, 0) : first]),
            any(text[0].isdigit() for text in units.texts[last : last + 2]),
            sum(text[0].isupper() for text in units.texts[max(first - 4, 0) : first] + units.texts[last : last + 4]),
            min(self._lines[line] - self._lines[line - 1], 30),
            self._quoted[first],
            first,
            last,
            *self._document,
        )

    def _follows_abbreviation(self, at: int) -> bool:
        return at > 1 and self._units.texts[at - 1] == "." and self._units.texts[at - 2] in self._abbreviations

    def _scraps_around(self, first: int, last: int) -> tuple[int, int]:
        """How many characters away the nearest other scraps are: those of the next column come a line apart."""
        start, scraps = self._units.starts[first], self._scraps
        before, after = scraps[bisect_left(scraps, start) - 1], scraps[bisect_left(scraps, self._units.ends[last - 1])]
        return min(start - before, _FAR), min(after - start, _FAR)

    def _phrases(self, before: str, reading: Reading, after: str) -> int:
        """How often the document has the reading beside either neighbour."""
        pairs = self._profile.pairs
        if not reading:
            return pairs[before, after]
        return pairs[before, reading[0].word.form] + pairs[reading[-1].word.form, after]
