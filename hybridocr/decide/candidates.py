"""The candidates of one document: for each unit, the other ways to read it and its neighbours."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from hybridocr.decide.guesses import Chunk, Guess, Guesser
from hybridocr.decide.scorer import Scorer
from hybridocr.decide.spelling import Spelling
from hybridocr.rules.units import ATTACHED, BLOCK, Units
from hybridocr.tokens import ORDINARY_MARKS, QUOTES

# How far, in nats, a candidate may lie behind the original before its context is consulted.
_HOPELESS, _BEHIND_THE_BEST = 5.0, 9.0
_COMMON = 2e-5
_LONGEST_SPECK = 3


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
    """`surcharge` is what each confusion costs more in this document than at the reference noise."""

    def __init__(self, units: Units, guesser: Guesser, scorer: Scorer, spelling: Spelling, surcharge: float) -> None:
        self.units, self.guesser, self.scorer, self.spelling = units, guesser, scorer, spelling
        self.surcharge = surcharge
        self.hopeless = _HOPELESS if scorer.has_context else _HOPELESS / 2
        self._word = scorer.lexicon.word

    def propose(self, *, marks: bool) -> list[Candidate]:
        units = self.units
        gaps, is_word, frozen = units.gaps, units.is_word, units.frozen
        candidates: list[Candidate] = []
        hopeful: dict[Chunk | str, list[Guess]] = {}
        for at, text in enumerate(units.texts):
            if frozen[at]:
                continue
            if is_word[at]:
                key = text if gaps[at] and gaps[at + 1] else self.chunk(at)
                guesses = hopeful.get(key)
                if guesses is None:
                    guesses = hopeful[key] = self._hopeful(self.chunk(at), marks)
                if guesses:
                    candidates += self.place(at, guesses)
            elif marks and self._is_odd_mark(at):
                candidates += self.place(at, self.guesser.for_mark(text), "punctuation")
        return candidates

    def chunk(self, at: int) -> Chunk:
        units = self.units
        text, lead, trail = units.texts[at], "", ""
        if units.gaps[at] == ATTACHED and self._is_loose_mark(at - 1) and units.gaps[at - 1] != ATTACHED:
            lead = units.texts[at - 1]
        if units.gaps[at + 1] == ATTACHED and self._is_loose_mark(at + 1):
            trail = units.texts[at + 1]
        if (lead or trail) and self._word(text).listed:
            return "" if lead in '„“‘"(' else lead, text, "" if trail in ORDINARY_MARKS + '”")' else trail
        return lead, text, trail

    def guesses(self, chunk: Chunk) -> list[Guess]:
        if not is_searchable(chunk[1]):
            return []
        # Coarse, so that documents share their searches.
        slack = self.hopeless - 2 * round(self.surcharge / 2) + (-1 if self._word(chunk[1]).listed else 1)
        return self.guesser.for_word(chunk, round(slack))

    def place(self, at: int, guesses: Iterable[Guess], stage: str = "") -> Iterator[Candidate]:
        for guess in guesses:
            first, last = at - guess.takes_lead, at + 1 + guess.takes_trail
            read = self.units.joined(first, last)
            text = self.spelling.styled(read, guess.text)
            if text is not None:
                cost = guess.cost + self.surcharge * guess.confusions
                kind = stage or self._stage(read, guess)
                yield Candidate(first, last, read, text, kind, guess.cost, guess.confusions, cost, guess.smt_score)

    def _is_loose_mark(self, at: int) -> bool:
        units = self.units
        return not units.is_word[at] and not units.frozen[at] and len(units.texts[at]) == 1

    def _is_odd_mark(self, at: int) -> bool:
        """Nothing in the text can tell against a mark that stands where such marks do."""
        units = self.units
        mark, gaps = units.texts[at], units.gaps
        ahead = units.texts[at + 1 : at + 4]
        following = next((text for text in ahead if text[0].isalnum()), "A")
        closes = gaps[at] == ATTACHED and gaps[at + 1] != ATTACHED
        if mark in ORDINARY_MARKS and (at and units.is_word[at - 1]) and (gaps[at + 1] or ahead[0] in QUOTES):
            if mark in ",;":
                is_name = following[0].isupper() and self._word(following).capitals > 0.9
                return self.surcharge < 0 or (following[0].isupper() and not is_name) or gaps[at + 1] == BLOCK
            return (
                following[0].islower() if mark == "." else mark == ":" and (gaps[at] != ATTACHED or self.surcharge < 0)
            )
        if mark in '"“”„«»' and (closes or (gaps[at] != ATTACHED and gaps[at + 1] == ATTACHED)):
            return following[0].islower() and not closes
        return mark not in "—–…" and not mark.startswith(("..", "--"))

    def _hopeful(self, chunk: Chunk, may_delete: bool) -> list[Guess]:
        """The guesses that context could still make the best reading."""
        lead, text, trail = chunk
        word, prior = self._word(text), self.scorer.prior
        guesses = self.guesses(chunk)
        is_scrap = len(text) == 1 or (len(text) <= _LONGEST_SPECK and word.typical < _COMMON)
        if may_delete and is_scrap and not text.isdigit():
            guesses = [*guesses, Guess("", *self.guesser.channel.price(text, ""))]
        if not guesses:
            return guesses
        costs = [
            guess.cost + self.surcharge * guess.confusions + prior(guess.text)
            - (prior(lead) if guess.takes_lead else 0) - (prior(trail) if guess.takes_trail else 0)
            for guess in guesses
        ]  # fmt: skip
        ceiling = min(prior(text) + self.hopeless + (not word.listed), min(costs) + _BEHIND_THE_BEST)
        return [guess for guess, cost in zip(guesses, costs, strict=True) if cost < ceiling]

    def _stage(self, read: str, guess: Guess) -> str:
        if not guess.text or (not read.isalnum() and guess.text == "".join(filter(str.isalnum, read))):
            return "punctuation"
        if " " in guess.text:
            return "spaces"
        if guess.smt_score is not None:
            return "smt"
        return "context" if self.scorer.has_context and self._word(read).listed else "fallback"


def is_searchable(text: str) -> bool:
    """Numbers and codes stay as they are, though a digit or two may be letters."""
    return text.isalpha() or len(text) <= 2 or 2 * sum(map(str.isdigit, text)) < len(text)
