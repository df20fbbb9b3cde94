"""A text's units as the compiled search takes them."""

from collections.abc import Iterable, Iterator

import numpy as np

from hybridocr.model.lexicon.lexicon import CASELESS, LOWER, Word
from hybridocr.model.lexicon.wordlist import WordList
from hybridocr.model.ngram.bigrams import NO_BIGRAMS, gains
from hybridocr.model.search.readings import Found, find_readings
from hybridocr.model.search.tables import BRIDGES, UNIT, Effort, Knowledge, case_tables
from hybridocr.model.smt.channel import Channel
from hybridocr.propose.breaks import find_breaks
from hybridocr.text.candidates import is_searchable
from hybridocr.text.tokens import DASHES, ORDINARY_MARKS, code_points
from hybridocr.text.units import ATTACHED, LINE, SPACE
from hybridocr.weigh.evidence import Evidence
from hybridocr.weigh.scorer import cost_alone

_NOISY = 0.7
# A word that fits its context has little to fear from another: its slack shrinks by this share of its gain.
_FIT_SHARE, _LEAST_SLACK = 0.7, 1.5
_DEAREST_MARK = 9.0
_RARE, _NEARLY_ALWAYS = 3e-6, 0.97
_OPENERS, _CLOSERS = '„“‘"(', ORDINARY_MARKS + '”")'


class BeamSearch:
    """`fit` is what each listed word gains from its neighbours."""

    def __init__(
        self, evidence: Evidence, listed: np.ndarray, closed: np.ndarray, *, spaces: bool, across_lines: bool
    ) -> None:
        self._units = units = evidence.units
        self._scorer = scorer = evidence.scorer
        self._spaces = spaces
        self._bigrams = evidence.model.bigrams if scorer.has_context else NO_BIGRAMS
        self._table = table = np.zeros(len(units), UNIT)
        self._text = code_points(units.joined(0, len(units)) if len(units) else "")
        gaps, lengths = np.array(units.gaps[:-1], int), units.spread(map(len, units.counts))
        table["end"] = np.cumsum(lengths + (gaps != ATTACHED)) - 1
        table["start"], table["is_word"] = table["end"] - lengths, units.is_word
        table["joins"] = gaps <= ((LINE if across_lines else SPACE) if spaces else ATTACHED)
        for end, place in ("opening", 0), ("closing", -1):
            table[end] = units.spread(scorer.original(text)[place].word.id for text in units.counts)
        fit = np.maximum(gains(self._bigrams, table["closing"][:-1].copy(), table["opening"][1:].copy()), -1)
        self.fit = np.maximum(np.append(0, fit) + np.append(fit, 0), 0)[: len(units)] * listed
        self._open = self._searchable(listed, garbled=evidence.is_garbled) & ~closed
        if spaces:
            odd = units.where(lambda text: evidence.surcharge < _NOISY or is_fragment(scorer.lexicon.word(text)))
            self._add_bridges(find_breaks(units, odd, across_lines=across_lines))

    def readings(
        self, channel: Channel, slack: np.ndarray, surcharges: np.ndarray, effort: Effort, among: WordList | None
    ) -> Iterator[Found]:
        units, table, scorer, lexicon = self._units, self._table, self._scorer, self._scorer.lexicon
        costs = units.spread(cost_alone(scorer.original(text)) for text in units.counts)
        costs[list(scorer.lone_marks)] += list(scorer.lone_marks.values())
        table["cost"] = np.where(table["is_word"], costs, np.minimum(costs, _DEAREST_MARK))
        table["slack"] = np.maximum(slack - _FIT_SHARE * self.fit, np.minimum(slack, _LEAST_SLACK))
        table["is_open"] = self._open & np.isfinite(slack)
        table["surcharge"] = surcharges
        words, weights = (among.vocabulary, [1.0]) if among else (lexicon.vocabulary, scorer.weights)
        known = Knowledge(
            words, np.array(weights), self._bigrams, *channel.tables, channel.cheapest, *case_tables(),
            self._spaces, lexicon.language.compounds,
        )  # fmt: skip
        return find_readings(self._text, table, known, effort)

    def _searchable(self, listed: np.ndarray, *, garbled: bool) -> np.ndarray:
        units, is_word = self._units, self._table["is_word"]
        words = is_word & units.where(lambda text: is_searchable(text, garbled=garbled))
        # A mark may be a letter of the word that it touches, unless it is the usual one beside a known word.
        attached = np.array(units.gaps) == ATTACHED
        opens, closes = units.where(_OPENERS.__contains__), units.where(_CLOSERS.__contains__)
        leads = attached[1:] & np.roll(words, -1) & ~(opens & np.roll(listed, -1))
        trails = attached[:-1] & np.roll(words, 1) & ~(closes & np.roll(listed, 1))
        beside = leads | trails | (attached[1:] & np.roll(leads, -1)) | (attached[:-1] & np.roll(trails, 1))
        single = units.where(lambda text: len(text) == 1 and text not in DASHES)
        return words | (~is_word & single & beside)

    def _add_bridges(self, breaks: Iterable[tuple[int, int, float]]) -> None:
        ends, costs = self._table["bridge_ends"], self._table["bridge_costs"]
        previous = count = -1
        for head, tail, cost in breaks:
            previous, count = head, min(count + 1, BRIDGES - 1) if head == previous else 0
            ends[head, count], costs[head, count] = tail, cost


def is_fragment(word: Word) -> bool:
    lacks_its_capital = word.shape == LOWER and word.capitals > _NEARLY_ALWAYS
    return lacks_its_capital or (
        word.shape != CASELESS and (not word.listed or (word.typical < _RARE and len(word.text) < 5))
    )
