"""The evidence for a candidate, as numbers. None names a word or a language, so one gate can serve them all.

A stored gate finds its features by name: add new ones, but never change what an old one means.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from hybridocr.model.lexicon.lexicon import CASELESS, LOWER, Word
from hybridocr.text.candidates import Candidate
from hybridocr.text.tokens import DASHES, ORDINARY_MARKS, QUOTES
from hybridocr.weigh.changes import OF_A_CHANGE, Changes
from hybridocr.weigh.context import OF_A_CONTEXT, context_columns
from hybridocr.weigh.evidence import Evidence
from hybridocr.weigh.places import OF_A_PLACE, Settings, place_columns
from hybridocr.weigh.quotes import quoted

_WIDEST_MARGIN, _WIDEST_FOR_LISTED, _MOST_RIVALS = 6.0, 4.0, 3
_NO_SMT = -20.0

_OF_A_CANDIDATE = (
    "margin", "posterior", "rival_margin", "rank", "general_cost", "cost", "confusions", "cost_each", "cost_a_letter",
    "smt_score", "agreeing", "elsewhere",
)  # fmt: skip
OF_A_DOCUMENT = (
    "noise", "unknown_share", "new_spelling_share", "has_context", "adapted", "odd_share", "garbled_share",
    "capitals_after_commas", "size", "dated_share", "conventions", "hidden_share", "loose_marks", "quoted_share",
    "accent_share",
)  # fmt: skip
# Those that begin with _ only say which rows belong together, and no tree sees them.
FEATURES = (*OF_A_CHANGE, *_OF_A_CANDIDATE, *OF_A_PLACE, *OF_A_CONTEXT, *OF_A_DOCUMENT)


class _Ranked(NamedTuple):
    """Among the candidates that begin with the same unit."""

    candidate: Candidate
    rank: int
    rival: float  # the margin of the best other one


def shortlist(evidence: Evidence) -> tuple[list[Candidate], np.ndarray]:
    """The candidates worth the gate's time, and a row of FEATURES for each."""
    ranked = list(_worth_judging(evidence))
    candidates, rows = [each.candidate for each in ranked], np.empty((len(ranked), len(FEATURES)), np.float32)
    if not candidates:
        return candidates, rows
    units, scorer, changes = evidence.units, evidence.scorer, Changes(evidence)
    attached = [not gap for gap in units.gaps]
    settings, in_quotes = Counter(zip(units.texts, attached, attached[1:], strict=False)), quoted(units)
    readings = [
        (sum(map(scorer.original, units.texts[each.first : each.last]), ()), scorer.reading(each.text))
        for each in candidates
    ]
    columns = place_columns(evidence, candidates, settings, in_quotes) | context_columns(evidence, candidates, readings)
    parts = (
        [changes.features(each.read, each.text, *pair) for each, pair in zip(candidates, readings, strict=True)],
        list(_of_candidates(evidence, ranked)),
        np.array([columns[name] for name in (*OF_A_PLACE, *OF_A_CONTEXT)]).T,
        _of_document(evidence, settings, in_quotes),
    )
    ends = np.cumsum([len(OF_A_CHANGE), len(_OF_A_CANDIDATE), len(OF_A_PLACE + OF_A_CONTEXT)])
    for block, part in zip(np.split(rows, ends, axis=1), parts, strict=True):
        block[:] = np.asarray(part, np.float32)
    return candidates, rows


def _worth_judging(evidence: Evidence) -> Iterator[_Ranked]:
    def is_attested(candidate: Candidate) -> bool:
        return (candidate.first, candidate.last, candidate.text) in evidence.attested

    starting, word = defaultdict(list), evidence.scorer.lexicon.word
    for candidate in evidence.candidates:
        if candidate.margin < _WIDEST_MARGIN or is_attested(candidate):
            starting[candidate.first].append(candidate)
    for first in sorted(starting):
        rivals = sorted(starting[first], key=lambda candidate: candidate.margin)
        # Rivals that differ only in capitals or marks must not crowd out another word.
        most = _MOST_RIVALS + (len(rivals) > _MOST_RIVALS and len({*map(_gist, rivals[:_MOST_RIVALS])}) < _MOST_RIVALS)
        for rank, candidate in enumerate(rivals):
            is_far = candidate.margin > _WIDEST_FOR_LISTED and (rank or word(candidate.read).listed) and candidate.text
            if not (is_far or rank >= most) or is_attested(candidate):
                yield _Ranked(candidate, rank, rivals[rank == 0].margin if len(rivals) > 1 else _WIDEST_MARGIN)


def _gist(candidate: Candidate) -> tuple[int, str]:
    """The same for candidates that differ only in case or marks."""
    return candidate.first, candidate.text.lower().rstrip(ORDINARY_MARKS)


def _of_candidates(evidence: Evidence, ranked: Sequence[_Ranked]) -> Iterator[tuple[float, ...]]:
    agreeing: dict[tuple[int, str], float] = defaultdict(float)
    everywhere: dict[tuple[str, str], float] = defaultdict(float)
    for found in evidence.candidates:
        if found.margin < _WIDEST_MARGIN:
            agreeing[_gist(found)] += found.posterior
            everywhere[found.read, found.text] += found.posterior
    for found, rank, rival in ranked:
        times = evidence.units.counts.get(found.read, 1)
        yield (
            found.margin,
            found.posterior,
            rival - found.margin,
            rank,
            found.general_cost,
            found.cost,
            found.confusions,
            found.cost / max(found.confusions, 1),
            found.cost / (len(found.text) + 1),
            _NO_SMT if found.smt_score is None else found.smt_score,
            agreeing[_gist(found)],
            (everywhere[found.read, found.text] - found.posterior + 0.1) / (times - 0.7),
        )


def _of_document(evidence: Evidence, settings: Settings, in_quotes: np.ndarray) -> tuple[float, ...]:
    units, profile = evidence.units, evidence.profile
    words = list(zip(map(evidence.scorer.lexicon.word, units.counts), units.counts.values(), strict=True))
    # Printed signs are few kinds, each set the same way. Specks are many kinds, set anyhow.
    loose = [count for setting, count in settings.items() if _is_oddly_set(*setting)]

    def share(test: Callable[[Word], bool]) -> float:
        return sum(count for word, count in words if test(word)) / (len(units) + 20)

    return (
        profile.noise,
        evidence.unknown_share,
        evidence.spelling.new_share,
        evidence.scorer.has_context,
        evidence.adapted,
        profile.odd_share,
        profile.garbled_share,
        profile.capitals_after_commas,
        len(units),
        share(lambda word: word.listed and word.shape == LOWER and word.in_print > 30 * word.on_the_web),
        len(evidence.spelling.learned.adopted),
        len(units.walls) / (len(units) + 20),
        sum(map(math.sqrt, loose)) / math.sqrt(len(units) + 100),
        in_quotes.sum() / (len(units) + 1),
        share(lambda word: not word.text.isascii() and word.shape != CASELESS),
    )


def _is_oddly_set(text: str, attached_before: bool, attached_after: bool) -> bool:
    if len(text) > 1 or text.isalnum():
        return False
    return (attached_after and not attached_before) if text in ORDINARY_MARKS else text not in QUOTES + DASHES + "()-"
