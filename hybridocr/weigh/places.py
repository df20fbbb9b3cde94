"""The features of where a candidate stands: what is beside it, how it is set, and how noisy the text is there."""

from collections import Counter
from collections.abc import Sequence
from functools import cache

import numpy as np

from hybridocr.model.lexicon.abbreviations import abbreviations
from hybridocr.text.candidates import Candidate
from hybridocr.text.units import LINE
from hybridocr.weigh.changes import log_of, mark_class
from hybridocr.weigh.evidence import Evidence
from hybridocr.weigh.halves import Halves
from hybridocr.weigh.quotes import has_partner

OF_A_PLACE = (
    "kept", "original_margin", "units", "gap_before", "gap_after", "kept_before", "kept_after", "length_before",
    "length_after", "shape_before", "shape_after", "class_before", "class_after", "foreignness", "foreignness_around",
    "local_noise", "across_lines", "local_odd", "next_word_shape", "next_word_capitals", "gap_after_next",
    "previous_ends_sentences", "scrap_before", "scrap_after", "typical_before", "typical_after", "same_setting",
    "partnered", "abbreviates", "clipped", "walls", "figures_before", "figures_after", "capitals_around", "line_length",
    "quoted", "is_broken", "completions", "failed_breaks", "_first", "_last",
)  # fmt: skip
_OF_A_UNIT = (
    "length", "shape", "class", "typical", "capitals", "ends_sentences", "is_figure", "is_capital", "is_stop",
    "is_abbreviation",
)  # fmt: skip
_FAR, _LONGEST_LINE, _NEXT_WORD_WITHIN = 400, 30, 4

# How often each text is attached to the unit before it, and to the one after.
Settings = Counter[tuple[str, bool, bool]]


def place_columns(
    evidence: Evidence, candidates: Sequence[Candidate], settings: Settings, quoted: np.ndarray
) -> dict[str, np.ndarray]:
    units, lattice, profile = evidence.units, evidence.lattice, evidence.profile
    first, last = np.array([(candidate.first, candidate.last) for candidate in candidates]).T
    size, gaps, unit = len(units), np.array(units.gaps), _of_units(evidence)
    # Beyond either end stands a full stop, which is the last of each column of `unit`.
    kept, margins = np.append(lattice.kept, 1.0), np.array(lattice.original_margins)
    inside = np.minimum(first[:, None] + np.arange((last - first).max()), last[:, None] - 1)
    words = np.append(np.flatnonzero(units.is_word), size)
    next_word = words[np.searchsorted(words, last)]
    next_word[next_word >= last + _NEXT_WORD_WITHIN] = size
    lines, is_wall = np.flatnonzero(gaps >= LINE), np.isin(np.arange(size + 1), list(units.walls))
    line = np.searchsorted(lines, first, "right")
    follows_abbreviation = (first > 1) * unit["is_stop"][first - 1] * unit["is_abbreviation"][np.maximum(first - 2, 0)]

    def beside(values: np.ndarray, reach: int) -> tuple[np.ndarray, np.ndarray]:
        sums = np.append(0, np.cumsum(values[:size]))
        return sums[first] - sums[np.maximum(first - reach, 0)], sums[np.minimum(last + reach, size)] - sums[last]

    column = {
        "kept": kept[inside].min(axis=1),
        "original_margin": margins[inside].max(axis=1),
        "units": last - first,
        "gap_before": gaps[first],
        "gap_after": gaps[last],
        "gap_after_next": gaps[np.minimum(last + 1, size)],
        "across_lines": (gaps[inside] * (inside > first[:, None])).max(axis=1),
        "kept_before": kept[first - 1],
        "kept_after": kept[last],
        "foreignness": evidence.foreignness[first],
        "foreignness_around": np.add(*beside(evidence.foreignness, 2)),
        "local_noise": profile.local_noise[first],
        "local_odd": profile.local_odd[first],
        "next_word_shape": unit["shape"][next_word],
        "next_word_capitals": unit["capitals"][next_word],
        "previous_ends_sentences": unit["ends_sentences"][first - 1],
        "abbreviates": unit["is_stop"][last] * unit["is_abbreviation"][first] * (last == first + 1),
        "walls": is_wall[first].astype(int) + is_wall[last],
        "capitals_around": np.add(*beside(unit["is_capital"], 4)),
        "line_length": np.minimum(lines[line] - lines[line - 1], _LONGEST_LINE),
        "quoted": quoted[first],
        "_first": first,
        "_last": last,
    }
    column["abbreviates"] += 2 * follows_abbreviation
    column["figures_before"], column["figures_after"] = (count > 0 for count in beside(unit["is_figure"], 2))
    column["scrap_before"], column["scrap_after"] = _to_other_scraps(evidence, first, last)
    for name in "length", "shape", "class", "typical":
        column[f"{name}_before"], column[f"{name}_after"] = unit[name][first - 1], unit[name][last]
    halves = Halves(units, evidence.scorer.lexicon)
    column["is_broken"] = np.isin(inside, list(halves.broken)).any(axis=1)
    column["completions"] = np.array(list(map(cache(halves.completions), first.tolist())))
    column["failed_breaks"] = np.full(len(first), halves.failed_share)
    one_by_one = np.array([_of_its_setting(evidence, candidate, settings) for candidate in candidates])
    return column | dict(zip(("same_setting", "partnered", "clipped"), one_by_one.T, strict=True))


def _of_units(evidence: Evidence) -> dict[str, np.ndarray]:
    units, profile, short = evidence.units, evidence.profile, abbreviations(evidence.model.lang)

    def describe(text: str) -> tuple[float, ...]:
        word = evidence.scorer.lexicon.word(text)
        ends_sentences = profile.pairs.get((word.form, "."), 0) / (profile.read.get(word.form, 0) + 1)
        kinds = text[0].isdigit(), text[0].isupper(), text == ".", text in short
        return len(text), word.shape, mark_class(text), log_of(word.typical), word.capitals, ends_sentences, *kinds

    table = np.vstack([units.spread(map(describe, units.counts)), describe(".")])
    return dict(zip(_OF_A_UNIT, table.T, strict=True))


def _of_its_setting(evidence: Evidence, candidate: Candidate, settings: Settings) -> tuple[float, bool, bool]:
    units, first, last = evidence.units, candidate.first, candidate.last
    others = settings.get((candidate.read, not units.gaps[first], not units.gaps[last]), 0) - 1
    is_partnered = not units.is_word[first] and has_partner(units, first)
    is_partnered = is_partnered or (last > first + 1 and not units.is_word[last - 1] and has_partner(units, last - 1))
    has_stop = last < len(units) and not units.gaps[last] and units.texts[last] == "."
    is_clipped = has_stop and evidence.scorer.lexicon.begins_a_word(candidate.read.lower())
    return others / (len(units) + _FAR), is_partnered, is_clipped


def _to_other_scraps(evidence: Evidence, first: np.ndarray, last: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """How many characters away the nearest other scraps are: those of the next column come a line apart."""
    units = evidence.units
    deleted = (at for at, best in evidence.lattice.best.items() if not best.text and units.gaps[at])
    scraps = np.array([-_FAR, *sorted(units.starts[at] for at in deleted), len(units.text) + _FAR])
    start, end = np.array(units.starts)[first], np.array(units.ends)[last - 1]
    before, after = scraps[np.searchsorted(scraps, start) - 1], scraps[np.searchsorted(scraps, end)]
    return np.minimum(start - before, _FAR), np.minimum(after - start, _FAR)
