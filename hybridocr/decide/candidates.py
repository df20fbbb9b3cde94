"""The candidates of one document: for each unit, the other ways to read it and its neighbours."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from hybridocr.decide.guesses import Guess, Guesser
from hybridocr.decide.scorer import Scorer
from hybridocr.decide.spelling import Spelling
from hybridocr.lexicon.lexicon import CASELESS
from hybridocr.options import Options
from hybridocr.rules.units import ATTACHED, BLOCK, LINE, SPACE, Units
from hybridocr.smt.channel import Channel
from hybridocr.tokens import ORDINARY_MARKS

# How far, in nats, a candidate may lie behind the original before its context is consulted.
_HOPELESS = 7.0
_COMMON = 2e-5
_LONGEST_SPECK = 3
_LOST_HYPHEN_COST = 3.5


@dataclass(slots=True)
class Candidate:
    """Read units `first` up to `last` as `text`."""

    first: int
    last: int
    read: str
    text: str
    stage: str
    general_cost: float  # under the model's channel, at its reference noise
    confusions: int
    cost: float  # in this document
    smt_score: float | None = None
    margin: float = 0.0  # nats by which the best path through it lies behind the best of all
    posterior: float = 0.0


class Proposer:
    def __init__(
        self,
        units: Units,
        guesser: Guesser,
        scorer: Scorer,
        spelling: Spelling,
        channel: Channel,
        options: Options,
        *,
        merges_lines: bool,
    ) -> None:
        self._units, self._guesser, self._scorer, self._spelling = units, guesser, scorer, spelling
        self._channel = channel
        self._lexicon = scorer.lexicon
        self._merges, self._marks = options.runs("spaces"), options.runs("punctuation")
        self._searches = options.runs("fallback")
        self._hopeless = _HOPELESS if scorer.has_context else _HOPELESS / 2
        self._merges_lines = merges_lines

    def propose(self, surcharge: float) -> list[Candidate]:
        """`surcharge` is what each confusion costs more in this document than at the reference noise."""
        units, candidates = self._units, []
        hopeful: dict[tuple[str, str, str], list[Guess]] = {}
        for at, text in enumerate(units.texts):
            if units.frozen[at]:
                continue
            if units.is_word[at]:
                key = self.chunk(at)
                if key not in hopeful:
                    hopeful[key] = self._hopeful(key, self._word_guesses(key), surcharge)
                candidates += self.place(at, hopeful[key], surcharge)
                if self._merges:
                    candidates += self._merged(at, surcharge)
            elif self._marks:
                guesses = self._guesser.for_mark(text)
                candidates += self.place(at, guesses, surcharge, "punctuation")
        return candidates

    def chunk(self, at: int) -> tuple[str, str, str]:
        """A word, with the marks beside it that could be letters of it."""
        units = self._units
        text, lead, trail = units.texts[at], "", ""
        if units.gaps[at] == ATTACHED and self._is_loose_mark(at - 1) and units.gaps[at - 1] != ATTACHED:
            lead = units.texts[at - 1]
        if units.gaps[at + 1] == ATTACHED and self._is_loose_mark(at + 1):
            trail = units.texts[at + 1]
        if (lead or trail) and self._lexicon.word(text).listed:
            return "" if lead in '„“‘"(' else lead, text, "" if trail in ORDINARY_MARKS + '”")' else trail
        return lead, text, trail

    def place(self, at: int, guesses: Iterable[Guess], surcharge: float, stage: str = "") -> Iterator[Candidate]:
        for guess in guesses:
            first, last = at - guess.takes_lead, at + 1 + guess.takes_trail
            read = self._units.joined(first, last)
            text = self._spelling.styled(read, guess.text)
            if text is not None:
                cost = guess.cost + surcharge * guess.confusions
                kind = stage or self._stage(read, guess)
                yield Candidate(first, last, read, text, kind, guess.cost, guess.confusions, cost, guess.smt_score)

    def is_searchable(self, text: str) -> bool:
        """Numbers and codes stay as they are, though a digit or two may be letters."""
        return text.isalpha() or len(text) <= 2 or 2 * sum(map(str.isdigit, text)) < len(text)

    def _is_loose_mark(self, at: int) -> bool:
        units = self._units
        return not units.is_word[at] and not units.frozen[at] and len(units.texts[at]) == 1

    def _word_guesses(self, key: tuple[str, str, str]) -> list[Guess]:
        text = key[1]
        guesses = self._guesser.for_word(*key) if self.is_searchable(text) else []
        is_scrap = len(text) == 1 or (len(text) <= _LONGEST_SPECK and self._lexicon.word(text).typical < _COMMON)
        if self._marks and is_scrap and not text.isdigit():
            return [*guesses, Guess("", *self._channel.price(text, ""))]
        return guesses

    def _hopeful(self, key: tuple[str, str, str], guesses: list[Guess], surcharge: float) -> list[Guess]:
        own = self._prior(key[1])
        kept = []
        for guess in guesses:
            marks = self._prior(key[0]) * guess.takes_lead + self._prior(key[2]) * guess.takes_trail
            if guess.cost + surcharge * guess.confusions + self._prior(guess.text) < own + marks + self._hopeless:
                kept.append(guess)
        return kept

    def _prior(self, text: str) -> float:
        return sum(token.costs[2] for token in self._scorer.reading(text)) if text else 0.0

    def _stage(self, read: str, guess: Guess) -> str:
        if not guess.text or guess.text == "".join(filter(str.isalnum, read)):
            return "punctuation"
        if " " in guess.text:
            return "spaces"
        if guess.smt_score is not None:
            return "smt"
        return "context" if self._scorer.has_context and self._lexicon.word(read).listed else "fallback"

    def _merged(self, at: int, surcharge: float) -> Iterator[Candidate]:
        """One word read as two or three, perhaps with a mark that was a letter or a hyphen."""
        units, word_of = self._units, self._lexicon.word
        first = word_of(units.texts[at])
        if first.shape == CASELESS:
            return
        closed, odd, last, words = first.text, int(not first.listed), at + 1, 1
        while words < 3 and units.gaps[last] < BLOCK:
            has_mark = not units.is_word[last]
            if has_mark and (units.gaps[last] != ATTACHED or units.gaps[last + 1] not in (SPACE, LINE) or words > 1):
                return
            last += has_mark + 1
            if not units.is_word[last - 1] or not units.is_free(at, last):
                return
            across = units.gaps[last - 1] == LINE
            following = word_of(units.texts[last - 1])
            if following.shape == CASELESS or (across and not self._merges_lines):
                return
            closed, odd, words = closed + following.text, odd + (not following.listed), words + 1
            node = self._lexicon.trie.walk(closed.lower())
            if node < 0 and not odd:
                return
            yield from self._merges_of(at, last, closed, node >= 0, odd >= words - 1, across, surcharge)

    def _merges_of(
        self, first: int, last: int, closed: str, begins_word: bool, is_odd: bool, across: bool, surcharge: float
    ) -> Iterator[Candidate]:
        units = self._units
        is_word = (begins_word or is_odd or across) and self._lexicon.word(closed).accepted
        if not (is_word or is_odd):
            return
        read = units.joined(first, last)
        own = sum(map(self._prior, units.texts[first:last]))
        guesses = [Guess(closed, *self._channel.price(read, closed))] if is_word else []
        if is_odd and self._searches and len(read) < 26:
            apart = sum(self._best_alone(at) for at in range(first, last))
            guesses += (guess for guess in self._guesser.for_merge(read, round(apart) + 3.0) if guess.text != closed)
        for guess in guesses:
            cost = guess.cost
            if across:  # what parts the word is a hyphen, lost or misread
                rest = units.texts[first] + units.texts[last - 1] if last - first <= 3 else closed
                cost = min(cost, _LOST_HYPHEN_COST + self._channel.price(rest, guess.text)[0])
            here = cost + surcharge * guess.confusions
            if here + self._prior(guess.text) < own + self._hopeless / 2:
                text = self._spelling.styled(read, guess.text)
                if text is not None:
                    yield Candidate(first, last, read, text, "spaces", cost, guess.confusions, here)

    def _best_alone(self, at: int) -> float:
        """The cost of a unit's best reading on its own, which a merge has to rival."""
        text, own_cost = self._units.texts[at], self._guesser.own_cost
        if not self._units.is_word[at] or self._lexicon.word(text).listed or not self.is_searchable(text):
            return own_cost(text)
        guesses = self._guesser.for_word(*self.chunk(at))[:1]
        return min([own_cost(text), *(g.cost + sum(map(own_cost, g.text.split())) for g in guesses)])
