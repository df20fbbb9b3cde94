"""The evidence for a candidate, as numbers. None names a word or a language, so one gate can serve them all.

A stored gate finds its features by name: add new ones, but never change what an old one means.
"""

import math
from bisect import bisect_left
from collections import Counter, defaultdict

import numpy as np
from rapidfuzz.distance import Levenshtein

from hybridocr.model.lexicon.lexicon import CASELESS
from hybridocr.text.candidates import Candidate
from hybridocr.text.tokens import ORDINARY_MARKS, QUOTES, VOWEL_GROUP, is_word, without_accents
from hybridocr.weigh.evidence import Evidence
from hybridocr.weigh.profile import changed_part
from hybridocr.weigh.scorer import Context, Reading, cost_alone

_WIDEST_MARGIN, _WIDEST_FOR_WORDS, _MOST_RIVALS = 6.0, 4.0, 3
_NO_SMT, _FAR = -20.0, 400
_NAMED_BY_USER = 3.0

_OF_A_TEXT = (
    "length", "words", "prior", "frequency", "typical", "web", "valid", "documents", "formed", "characters", "shape",
    "capitals", "times_read", "trusted", "marks", "digits", "mark_class", "shortest_word",
)  # fmt: skip
_OF_A_PAIR = (
    "distance", "relative_distance", "length_change", "only_case", "only_accents", "only_marks", "respells",
    "same_first", "same_last", "prior_gain", "frequency_gain", "characters_gain", "trusted_gain", "least_support",
    "most_support", "support_rate", "least_printed", "surprise", "changed_length", "times_meant",
    "times_right", "share_meant", "share_misread", "shifts_vowels",
)  # fmt: skip
_OF_A_PLACE = (
    "margin", "posterior", "kept", "original_margin", "rival_margin", "rank", "general_cost", "cost", "confusions",
    "cost_each", "smt_score", "units", "old_left", "new_left", "old_right", "new_right", "left_gain", "right_gain",
    "total_gain", "position", "gap_before", "gap_after", "kept_before", "kept_after", "length_before", "length_after",
    "shape_before", "shape_after", "class_before", "class_after", "old_phrases", "new_phrases", "foreignness",
    "foreignness_around", "local_noise", "across_lines", "local_odd", "next_word_shape", "next_word_capitals",
    "gap_after_next", "previous_ends_sentences", "agreeing", "elsewhere",
    "scrap_before", "scrap_after", "cost_a_letter", "typical_before", "typical_after", "same_setting",
)  # fmt: skip
_OF_A_DOCUMENT = (
    "noise",
    "unknown_share",
    "new_spelling_share",
    "has_context",
    "adapted",
    "odd_share",
    "garbled_share",
    "capitals_after_commas",
)
FEATURES = (
    *(f"{side}_{name}" for side in ("old", "new") for name in _OF_A_TEXT), *_OF_A_PAIR, *_OF_A_PLACE, *_OF_A_DOCUMENT,
)  # fmt: skip


def shortlist(evidence: Evidence) -> tuple[list[Candidate], np.ndarray]:
    """The candidates worth the gate's time, and a row of FEATURES for each."""
    starting = defaultdict(list)
    for candidate in evidence.candidates:
        if candidate.margin < _WIDEST_MARGIN:
            starting[candidate.first].append(candidate)
    describer = _Describer(evidence)
    chosen, rows = [], []
    for first in sorted(starting):
        rivals = sorted(starting[first], key=lambda candidate: candidate.margin)
        context = evidence.lattice.context_before(first)
        for rank, candidate in enumerate(rivals[:_MOST_RIVALS]):
            if candidate.margin > (_WIDEST_MARGIN if candidate.stage == "punctuation" else _WIDEST_FOR_WORDS):
                continue
            rival = rivals[rank == 0].margin if len(rivals) > 1 else _WIDEST_MARGIN
            chosen.append(candidate)
            rows.append(describer.row(candidate, context, rank, rival))
    return chosen, np.array(rows, np.float32).reshape(-1, len(FEATURES))


def _gist(candidate: Candidate) -> tuple[int, str]:
    """The same for candidates that differ only in case or marks."""
    return candidate.first, candidate.text.lower().rstrip(ORDINARY_MARKS)


def _log(probability: float) -> float:
    return math.log(probability + 1e-14)


def _mark_class(text: str) -> int:
    if not text or is_word(text):
        return 0 if text else 1
    for number, members in enumerate((".", ",", ";:", "!?", "-", "—–", "'", QUOTES, "()[]"), 2):
        if text[0] in members:
            return number
    return 11


def _shifts_vowels(read: str, text: str) -> bool:
    """As a dialect does: only vowels differ, and not just one lone vowel for another."""
    if VOWEL_GROUP.sub("a", read) != VOWEL_GROUP.sub("a", text):
        return False
    groups = zip(VOWEL_GROUP.findall(read), VOWEL_GROUP.findall(text), strict=True)
    return any(old != new and len(old + new) > 2 for old, new in groups)


class _Describer:
    def __init__(self, evidence: Evidence) -> None:
        self._evidence = evidence
        self._units, self._scorer, self._profile = evidence.units, evidence.scorer, evidence.profile
        self._misreads = evidence.model.misreads
        self._pairs: dict[tuple[str, str], tuple[float, ...]] = {}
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
        )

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
        if key not in self._pairs:
            self._pairs[key] = self._pair(*key, old, new)
        return (
            *self._pairs[key],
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
            _mark_class(before),
            _mark_class(after),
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
            _log(word_before.typical),
            _log(word_after.typical),
            (self._settings[candidate.read, not units.gaps[first], not units.gaps[last]] - 1) / (len(units) + _FAR),
            *self._document,
        )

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

    def _describe(self, text: str, reading: Reading, is_old: bool) -> tuple[float, ...]:
        if not reading:
            return *[0.0] * (len(_OF_A_TEXT) - 2), _mark_class(text), 0
        scorer, profile = self._scorer, self._profile
        words = [token.word for token in reading if token.word.shape != CASELESS] or [reading[0].word]
        rarest = min(words, key=scorer.frequency)
        form = rarest.form
        times, trusted = profile.read[form], profile.trusted.get(form, 0.0)
        if is_old and times:
            trusted -= trusted / times
        named = rarest.form in scorer.users.probabilities and not rarest.listed
        return (
            len(text),
            len(words),
            cost_alone(reading),
            _log(scorer.frequency(rarest)),
            _log(rarest.typical),
            _log(rarest.frequencies[-1] if rarest.frequencies else 0.0),
            rarest.valid or named,
            min(rarest.documents, 10),
            _log(rarest.formed),
            sum(scorer.lexicon.character_log(word.text) for word in words) / sum(len(word.text) + 1 for word in words),
            max(word.shape for word in words),
            rarest.capitals,
            times + _NAMED_BY_USER * named,
            trusted + _NAMED_BY_USER * named,
            sum(not character.isalnum() and character != " " for character in text),
            sum(map(str.isdigit, text)),
            _mark_class(text),
            min(len(word.text) for word in words),
        )

    def _pair(self, read: str, text: str, old: Reading, new: Reading) -> tuple[float, ...]:
        profile = self._profile
        if len(old) > 1 and len(new) > 1:  # the parts that stay say nothing
            same = {token.word.text for token in old} & {token.word.text for token in new}
            old, new = (tuple(token for token in side if token.word.text not in same) or side for side in (old, new))
        of_old, of_new = self._describe(read, old, True), self._describe(text, new, False)
        gain = {name: b - a for name, a, b in zip(_OF_A_TEXT, of_old, of_new, strict=True)}
        distance = Levenshtein.distance(read, text)
        confusions = profile.confusions_in(read, text)
        supports = [profile.support(confusion, read, text) for confusion in confusions]
        printed = [profile.times_read(confusion[0]) for confusion in confusions]
        meant, right = self._misreads.meant.get(read, {}), self._misreads.right.get(read, 0.0)
        misread = sum(meant.values())
        return (
            *of_old,
            *of_new,
            distance,
            distance / max(len(read), len(text)),
            gain["length"],
            read.lower() == text.lower(),
            not (read + text).isascii() and without_accents(read) == without_accents(text),
            list(filter(str.isalnum, read)) == list(filter(str.isalnum, text)),
            bool(text) and " " not in read + text and self._evidence.spelling.respells(read, text),
            read[:1] == text[:1],
            read[-1:] == text[-1:],
            -gain["prior"],
            gain["frequency"],
            gain["characters"],
            math.log((of_new[_OF_A_TEXT.index("trusted")] + 0.3) / (of_old[_OF_A_TEXT.index("trusted")] + 0.3)),
            min(supports),
            max(supports),
            min(support / (times + 20) for support, times in zip(supports, printed, strict=True)),
            min(printed) / len(self._units.text),
            profile.surprise(read, text),
            len(changed_part(read, text)),
            meant.get(text, 0.0),
            right,
            meant.get(text, 0.0) / (right + misread + 1),
            (misread + 0.1) / (right + misread + 1),
            _shifts_vowels(read, text),
        )
