"""Candidates in which units are read as other words: from the search of a vocabulary, and from the SMT decoder."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from hybridocr.decide.breaks import find_breaks
from hybridocr.decide.candidates import Candidate, is_searchable
from hybridocr.decide.marks import is_label
from hybridocr.decide.scorer import Scorer, cost_alone
from hybridocr.decide.spelling import Spelling
from hybridocr.lexicon.lexicon import CASELESS, LOWER, TITLE, Word
from hybridocr.lexicon.wordlist import WordList
from hybridocr.model import Model
from hybridocr.ngram.bigrams import NO_BIGRAMS, gains
from hybridocr.options import Options
from hybridocr.rules.layout import Layout
from hybridocr.rules.units import ATTACHED, BLOCK, LINE, SPACE
from hybridocr.search.readings import find_readings
from hybridocr.search.tables import BRIDGES, UNIT, Effort, Knowledge, case_tables
from hybridocr.smt.channel import Channel
from hybridocr.tokens import DASHES, ORDINARY_MARKS, TOKEN, code_points, is_word

_GARBLED, _NOISY = -1.0, 0.7
# A word that fits its context has little to fear from another: its slack shrinks by this share of its gain.
_FIT_SHARE, _LEAST_SLACK = 0.7, 1.5
_DEAREST_MARK, _SELDOM = 9.0, 0.15
_RARE, _COMMON = 3e-6, 1e-5
_OPENERS, _CLOSERS = '„“‘"(', ORDINARY_MARKS + '”")'

# What was read, what may have been printed, the cost of that misreading, and its confusions.
Guess = tuple[str, str, float, int]


class Words:
    """`surcharge` is what each confusion costs more in this document than at the reference noise."""

    def __init__(
        self, layout: Layout, model: Model, scorer: Scorer, spelling: Spelling, options: Options, surcharge: float
    ) -> None:
        self._units = units = layout.units
        self._model, self._scorer, self._spelling, self._options = model, scorer, spelling, options
        self._word = scorer.lexicon.word
        self._bigrams = model.bigrams if scorer.has_context else NO_BIGRAMS
        self._have: set[tuple[int, int, str]] = set()
        self.listed = units.where(lambda text: self._word(text).listed)
        common = units.where(lambda text: self._word(text).listed and self._word(text).typical > _COMMON)
        calm = common | ~np.array(units.is_word, bool)
        self.among_common_words = common & np.roll(calm, 1) & np.roll(calm, -1)
        self._table = table = np.zeros(len(units), UNIT)
        self._text = code_points(units.joined(0, len(units)) if len(units) else "")
        gaps, lengths = np.array(units.gaps[:-1], int), units.spread(map(len, units.counts))
        table["end"] = np.cumsum(lengths + (gaps != ATTACHED)) - 1
        table["start"], table["is_word"] = table["end"] - lengths, units.is_word
        widest = (SPACE if layout.is_fixed else LINE) if options.runs("spaces") else ATTACHED
        table["joins"] = gaps <= widest
        for end, place in ("opening", 0), ("closing", -1):
            table[end] = units.spread(scorer.original(text)[place].word.id for text in units.counts)
        fit = np.maximum(gains(self._bigrams, table["closing"][:-1].copy(), table["opening"][1:].copy()), -1)
        self._fit = np.maximum(np.append(0, fit) + np.append(fit, 0), 0)[: len(units)] * self.listed
        self._closed = np.frombuffer(units.frozen, np.uint8) > 0
        letters = np.flatnonzero(units.where(lambda text: len(text) == 1 and text.isalpha())).tolist()
        self._closed[[at for at in letters if is_label(units, at)]] = True
        self._open = self._searchable(surcharge)
        if options.runs("spaces"):
            odd = units.where(lambda text: surcharge < _NOISY or _is_fragment(self._word(text)))
            self._add_bridges(find_breaks(units, odd, across_lines=not layout.is_fixed))
        # Where words do not compound, the search finds all that the decoder would, but for names.
        skipped = (CASELESS, LOWER) if options.runs("fallback") and not model.language.compounds else (CASELESS,)
        self._translations = {
            text: model.decoder.alternatives(text)
            for text in (units.counts if options.runs("smt") and model.is_trained else ())
            if len(text) > 2 and not self._word(text).listed and self._word(text).shape not in skipped
            if is_searchable(text, garbled=surcharge < _GARBLED)
        }

    def search(
        self,
        channel: Channel,
        slack: np.ndarray,
        surcharge: np.ndarray | float,
        effort: Effort,
        among: WordList | None = None,
    ) -> Iterator[Candidate]:
        """Readings that cost at most `slack` more than each unit does, in the lexicon or `among` some words."""
        units, table, scorer, lexicon = self._units, self._table, self._scorer, self._scorer.lexicon
        costs = units.spread(cost_alone(scorer.original(text)) for text in units.counts)
        costs[list(scorer.lone_marks)] += list(scorer.lone_marks.values())
        table["cost"] = np.where(table["is_word"], costs, np.minimum(costs, _DEAREST_MARK))
        table["slack"] = np.maximum(slack - _FIT_SHARE * self._fit, np.minimum(slack, _LEAST_SLACK))
        table["is_open"] = self._open & np.isfinite(slack)
        table["surcharge"] = surcharge
        if not (among or self._options.runs("fallback")):
            channel = channel.spacing_only
        words, weights = (among.vocabulary, [1.0]) if among else (lexicon.vocabulary, scorer.weights)
        known = Knowledge(
            words, np.array(weights), self._bigrams, *channel.tables, channel.cheapest, *case_tables(),
            self._options.runs("spaces"), lexicon.language.compounds,
        )  # fmt: skip
        surcharges = table["surcharge"].tolist()
        for first, last, text, cost, confusions in find_readings(self._text, table, known, effort):
            if candidate := self._candidate(first, last, text, cost, confusions, surcharges[first]):
                yield candidate

    def translate(self, channel: Channel, surcharge: float, hopeless: float) -> Iterator[Candidate]:
        """The decoder's readings of unknown words. It needs no lexicon, so it can repair a name or a compound."""
        guesses = (
            (read, text, *channel.price(read, text))
            for read, scores in self._translations.items()
            for text, score in scores.items()
            if score > -1 and TOKEN.fullmatch(text) and is_word(text)
        )
        return self._everywhere(guesses, surcharge, hopeless)

    def recall(self, channel: Channel, surcharge: float, hopeless: float) -> Iterator[Candidate]:
        """What the same word stood for in the training pairs, if that is cheaper than its characters suggest."""
        misreads = self._model.misreads
        guesses = (
            (read, text, cost, 1)
            for read in self._units.counts
            for text in misreads.meant.get(read, ())
            if (cost := misreads.cost(read, text)) < channel.price(read, text)[0] or any(map(str.isdigit, read + text))
            if is_searchable(read) or text.replace(" ", "") != read  # how a sum is spaced is the printer's choice
        )
        return self._everywhere(guesses, surcharge, hopeless)

    def _everywhere(self, guesses: Iterable[Guess], surcharge: float, hopeless: float) -> Iterator[Candidate]:
        """The guesses that context could still make the best reading, wherever their word stands."""
        units, prior = self._units, self._scorer.prior
        hopeful = defaultdict(list)
        for read, text, cost, confusions in guesses:
            if (behind := cost + surcharge * confusions + prior(text) - prior(read)) < hopeless:
                hopeful[read].append((text, cost, confusions, behind))
        for at in np.flatnonzero(units.where(hopeful.__contains__) & ~self._closed).tolist():
            for text, cost, confusions, behind in hopeful[units.texts[at]]:
                has_a_chance = behind < hopeless - self._fit[at]
                if has_a_chance and (found := self._candidate(at, at + 1, text, cost, confusions, surcharge)):
                    yield found

    def _candidate(
        self, first: int, last: int, guess: str, cost: float, confusions: int, surcharge: float
    ) -> Candidate | None:
        """In the document's spelling; none if it is not allowed, or was proposed before."""
        read = self._units.joined(first, last)
        text = self._spelling.styled(read, guess)
        if text is None or (first, last, text) in self._have:
            return None
        if (" " in read and not self._may_join(first, last, text)) or self._adds_odd_capital(first, read, text):
            return None
        self._have.add((first, last, text))
        smt_score = self._translations[read].get(guess) if read in self._translations else None
        stage = self._stage(read, text, smt_score)
        return Candidate(first, last, read, text, stage, cost, confusions, cost + surcharge * confusions, smt_score)

    def forget(self, but: list[Candidate]) -> None:
        """Lets any other candidate be proposed again."""
        self._have = {(candidate.first, candidate.last, candidate.text) for candidate in but}

    def _searchable(self, surcharge: float) -> np.ndarray:
        units, is_word = self._units, self._table["is_word"]
        words = is_word & units.where(lambda text: is_searchable(text, garbled=surcharge < _GARBLED))
        # A mark may be a letter of the word that it touches, unless it is the usual one beside a known word.
        attached = np.array(units.gaps) == ATTACHED
        opens, closes = units.where(_OPENERS.__contains__), units.where(_CLOSERS.__contains__)
        leads = attached[1:] & np.roll(words, -1) & ~(opens & np.roll(self.listed, -1))
        trails = attached[:-1] & np.roll(words, 1) & ~(closes & np.roll(self.listed, 1))
        beside = leads | trails | (attached[1:] & np.roll(leads, -1)) | (attached[:-1] & np.roll(trails, 1))
        single = units.where(lambda text: len(text) == 1 and text not in DASHES)
        return (words | (~is_word & single & beside)) & ~self._closed

    def _add_bridges(self, breaks: Iterable[tuple[int, int, float]]) -> None:
        ends, costs = self._table["bridge_ends"], self._table["bridge_costs"]
        previous = count = -1
        for head, tail, cost in breaks:
            previous, count = head, min(count + 1, BRIDGES - 1) if head == previous else 0
            ends[head, count], costs[head, count] = tail, cost

    def _adds_odd_capital(self, at: int, read: str, text: str) -> bool:
        """Inside a sentence, to a word that seldom has one."""
        if not (at and read[0].islower() and text[0].isupper() and self._units.is_word[at - 1]):
            return False
        return self._units.gaps[at] != BLOCK and self._word(text).listed and self._word(text).capitals < _SELDOM

    def _may_join(self, first: int, last: int, text: str) -> bool:
        units = self._units
        parts = [self._word(units.texts[at]) for at in range(first, last) if units.is_word[at]]
        if BLOCK in units.gaps[first + 1 : last]:
            return False
        if all(len(part.text) == 1 and part.shape == TITLE for part in parts) and self._word(text).capitals > 0.5:
            return len(parts) < 2  # initials
        # Two good words are not a broken compound unless a hyphen says so.
        return any(map(_is_fragment, parts)) or units.texts[first + 1] == "-" or self._word(text).listed

    def _stage(self, read: str, text: str, smt_score: float | None) -> str:
        if " " in text or " " in read:
            return "spaces"
        if not read.isalnum() and text == "".join(filter(str.isalnum, read)):
            return "punctuation"
        if smt_score is not None:
            return "smt"
        return "context" if self._scorer.has_context and self._word(read).listed else "fallback"


def _is_fragment(word: Word) -> bool:
    return word.shape != CASELESS and (not word.listed or (word.typical < _RARE and len(word.text) < 5))
