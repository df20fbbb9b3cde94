"""Which units are open to other readings, and how much more those may cost. The rest pass at the cost of a lookup."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import compress

import numpy as np

from hybridocr.model.lexicon.unit_words import UnitWords
from hybridocr.model.lexicon.word import CASELESS, EITHER, LOWER
from hybridocr.model.ngram.bigrams import NO_BIGRAMS, gains
from hybridocr.model.search.tables import BRIDGES, UNIT
from hybridocr.profile.prepared import PreparedText
from hybridocr.propose.breaks import find_breaks
from hybridocr.propose.settings import PROPOSE
from hybridocr.rules.initials import is_label
from hybridocr.text.candidates import is_searchable
from hybridocr.text.tokens import DASHES, ORDINARY_MARKS, code_points
from hybridocr.text.units import ATTACHED, BLOCK, LINE, SPACE

_NOISY = 0.7
_RARE, _NEARLY_ALWAYS = 3e-6, 0.97
_LEAST_FOR_A_CAPITAL, _MOST_FOR_A_CAPITAL = 2.0, 4.0
_OPENERS, _CLOSERS = '„“‘"(', ORDINARY_MARKS + '”")'


@dataclass(frozen=True)
class Triage:
    """The columns have a row for each unit."""

    across_lines: bool  # whether a reading may join them
    usual_slack: float
    listed: np.ndarray
    closed: np.ndarray  # frozen, or an initial or a label
    misplaced: np.ndarray  # what it costs more for having a capital where it stands, or none
    slack: np.ndarray
    fit: np.ndarray  # what a listed word gains from its neighbours
    open_texts: list[str]  # each once
    codes: np.ndarray  # these three are the search's
    table: np.ndarray
    bigrams: np.ndarray
    # The decoder's readings of unknown words. Their scores are evidence for any candidate, whatever its source.
    translations: Mapping[str, Mapping[str, float]]


def triage(text: PreparedText, *, across_lines: bool) -> Triage:
    units, scorer, listed = text.units, text.scorer, text.words["listed"]
    usual = (PROPOSE.slack_in_noise if text.penalty < 0 else PROPOSE.slack) / (1 if scorer.has_context else 2)
    closed = units.frozen_column.copy()
    letters = np.flatnonzero(units.alpha_column & (units.lengths == 1)).tolist()
    closed[[at for at in letters if is_label(units, at)]] = True
    is_open = np.bincount(units.places[~closed], minlength=len(units.distinct)) > 0
    searchable = units.distinct_where(lambda each: is_searchable(each, garbled=text.is_garbled))
    table = _search_table(text, _searched(text, searchable[units.places], listed) & ~closed, across_lines)
    bigrams = text.model.bigrams if scorer.has_context else NO_BIGRAMS
    fit = np.maximum(gains(bigrams, table["closing"][:-1].copy(), table["opening"][1:].copy()), -1)
    fit = np.maximum(np.append(0, fit) + np.append(fit, 0), 0)[: len(units)] * listed
    spaced = np.array([units.distinct, [" " + each for each in units.distinct]], object)
    codes = code_points("".join(spaced[np.minimum(units.gap_column[:-1], 1), units.places].tolist())[1:])
    misplaced, open_texts = _misplaced(text), list(compress(units.distinct, is_open.tolist()))
    return Triage(
        across_lines, usual, listed, closed, misplaced, usual + ~listed + misplaced, fit, open_texts, codes, table,
        bigrams, _translations(text, is_open & searchable),
    )  # fmt: skip


def are_fragments(words: UnitWords) -> np.ndarray:
    """Whether each unit could be half of a word."""
    lacks_its_capital = (words["shape"] == LOWER) & (words["capitals"] > _NEARLY_ALWAYS)
    is_odd = ~words["listed"] | ((words["typical"] < _RARE) & (words["length"] < 5))
    return lacks_its_capital | ((words["shape"] != CASELESS) & is_odd)


def _translations(text: PreparedText, is_open: np.ndarray) -> dict[str, dict[str, float]]:
    model, words = text.model, text.words.columns
    if not (text.options.runs("smt") and model.is_trained):
        return {}
    is_asked = is_open & (words["length"] > 2) & ~words["listed"] & (words["shape"] != CASELESS)
    # Where words do not compound, the search finds all that the decoder would, but for names.
    if text.options.runs("fallback") and not model.language.compounds:
        is_asked &= words["shape"] != LOWER
    return {read: model.decoder.alternatives(read) for read in compress(text.units.distinct, is_asked.tolist())}


def _misplaced(text: PreparedText) -> np.ndarray:
    """The search does not know where a sentence begins."""
    units, originals = text.units, text.scorer.originals
    opening, closing = originals.starts[units.places], originals.starts[units.places + 1] - 1
    positions = np.append(EITHER, originals.columns["position_after"][closing])[:-1]
    more = originals.costs[opening, positions] - originals.costs[opening, EITHER]
    is_odd = (more > _LEAST_FOR_A_CAPITAL) & (units.gap_column[:-1] != BLOCK)
    return np.where(is_odd, np.minimum(more, _MOST_FOR_A_CAPITAL), 0)


def _searched(text: PreparedText, searchable: np.ndarray, listed: np.ndarray) -> np.ndarray:
    units = text.units
    words = units.word_column & searchable
    # A mark may be a letter of the word that it touches, unless it is the usual one beside a known word.
    attached = units.gap_column == ATTACHED
    opens, closes = units.among(_OPENERS), units.among(_CLOSERS)
    leads = attached[1:] & np.roll(words, -1) & ~(opens & np.roll(listed, -1))
    trails = attached[:-1] & np.roll(words, 1) & ~(closes & np.roll(listed, 1))
    beside = leads | trails | (attached[1:] & np.roll(leads, -1)) | (attached[:-1] & np.roll(trails, 1))
    return words | (~units.word_column & (units.lengths == 1) & ~units.among(DASHES) & beside)


def _search_table(text: PreparedText, is_open: np.ndarray, across_lines: bool) -> np.ndarray:
    """All but the costs, which each search sets."""
    units, originals, spaces = text.units, text.scorer.originals, text.options.runs("spaces")
    table, gaps, ids = np.zeros(len(units), UNIT), units.gap_column[:-1], originals.columns["id"]
    table["end"] = np.cumsum(units.lengths + (gaps != ATTACHED)) - 1
    table["start"], table["is_word"], table["is_open"] = table["end"] - units.lengths, units.word_column, is_open
    table["joins"] = gaps <= ((LINE if across_lines else SPACE) if spaces else ATTACHED)
    table["opening"], table["closing"] = (
        ids[originals.starts[units.places]],
        ids[originals.starts[units.places + 1] - 1],
    )
    ends, costs, previous, count = table["bridge_ends"], table["bridge_costs"], -1, -1
    odd = are_fragments(text.words) | (text.penalty < _NOISY)
    for head, tail, cost in find_breaks(units, odd, across_lines=across_lines) if spaces else ():
        previous, count = head, min(count + 1, BRIDGES - 1) if head == previous else 0
        ends[head, count], costs[head, count] = tail, cost
    return table
