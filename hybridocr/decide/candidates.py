"""The candidates of one document: for each unit, the other ways to read it and its neighbours."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from hybridocr.decide.guesses import Chunk, Guess, Guesser
from hybridocr.decide.scorer import Scorer
from hybridocr.decide.spelling import Spelling
from hybridocr.rules.units import ATTACHED, BLOCK, SPACE, Units
from hybridocr.tokens import ORDINARY_MARKS, QUOTES

# How far, in nats, a candidate may lie behind the original before its context is consulted.
_HOPELESS, _HOPELESS_IN_NOISE, _BEHIND_THE_BEST = 5.0, 7.0, 11.0
_COMMON, _SCRAP_COST = 2e-5, 6.5
_LONGEST_SPECK, _MOST_MARKS = 3, 2
_PARTNERS = {"(": ")", "[": "]"} | dict.fromkeys('„“"«»‘', '“”"«»’')
_PARTNER_WITHIN = 40
_GARBLED = -1.0
# These carry meaning on their own, or beside a number.
_SIGNS, _NUMBER_SIGNS = "%+&§†°", "£$€/=×*.,;:-–—'"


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
        self.hopeless = (_HOPELESS_IN_NOISE if surcharge < 0 else _HOPELESS) / (1 if scorer.has_context else 2)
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
                    guesses = hopeful[key] = self._first_guesses(self.chunk(at), marks)
                if len(text) == 1 and self._may_be_initial(at):
                    guesses = [guess for guess in guesses if guess.takes_lead or guess.takes_trail]
                if guesses:
                    candidates += self.place(at, guesses)
            elif marks and self._is_odd_mark(at):
                candidates += self.place(at, self._mark_guesses(at), "punctuation")
        return candidates

    def chunk(self, at: int) -> Chunk:
        texts, gaps = self.units.texts, self.units.gaps
        first, last = at, at + 1
        while at - first < _MOST_MARKS and gaps[first] == ATTACHED and self._is_loose_mark(first - 1):
            first -= 1
        while last - at <= _MOST_MARKS and gaps[last] == ATTACHED and self._is_loose_mark(last):
            last += 1
        if last - first == 1:
            return "", texts[at], ""
        # Marks between two words belong to the first.
        lead = "".join(texts[first:at]) if gaps[first] != ATTACHED or not self.units.is_word[first - 1] else ""
        trail = "".join(texts[at + 1 : last])
        if self._word(texts[at]).listed:
            return lead.lstrip('„“‘"('), texts[at], trail.rstrip(ORDINARY_MARKS + '”")')
        return lead, texts[at], trail[:1] if trail[1:].strip(ORDINARY_MARKS + QUOTES) == "" else trail

    def guesses(self, chunk: Chunk) -> list[Guess]:
        if not self.searches(chunk[1]):
            return []
        # Coarse, so that documents share their searches.
        slack = self.hopeless - 2 * round(self.surcharge / 2) + (-1 if self._word(chunk[1]).listed else 1)
        return self.guesser.for_word(chunk, round(slack))

    def searches(self, text: str) -> bool:
        return is_searchable(text, garbled=self.surcharge < _GARBLED)

    def place(self, at: int, guesses: Iterable[Guess], stage: str = "") -> Iterator[Candidate]:
        for guess in guesses:
            first, last = at - guess.takes_lead, at + 1 + guess.takes_trail
            read = self.units.joined(first, last)
            text = self.spelling.styled(read, guess.text)
            if text is not None:
                cost = guess.cost + self.surcharge * guess.confusions
                kind = stage or self._stage(read, guess)
                yield Candidate(first, last, read, text, kind, guess.cost, guess.confusions, cost, guess.smt_score)

    def _mark_guesses(self, at: int) -> list[Guess]:
        units = self.units
        mark, guesses = units.texts[at], self.guesser.for_mark(units.texts[at])
        if units.gaps[at] == units.gaps[at + 1] == ATTACHED and units.is_word[at - 1] and units.is_word[at + 1]:
            return [guess if guess.text else Guess(" ", *self.guesser.channel.price(mark, " ")) for guess in guesses]
        return guesses

    def _may_be_initial(self, at: int) -> bool:
        texts = self.units.texts
        return texts[at].isupper() and any(text[0].isupper() or text == "." for text in texts[at + 1 : at + 2])

    def _has_partner(self, at: int) -> bool:
        """Whether a quote or bracket is closed nearby, or closes one."""
        texts = self.units.texts
        closers = _PARTNERS.get(texts[at], "") if self.units.gaps[at] != ATTACHED else ""
        openers = [opener for opener, closing in _PARTNERS.items() if texts[at] in closing]
        return any(text in closers for text in texts[at + 1 : at + _PARTNER_WITHIN]) or any(
            text in openers for text in texts[max(at - _PARTNER_WITHIN, 0) : at]
        )

    def _is_loose_mark(self, at: int) -> bool:
        units = self.units
        return not units.is_word[at] and not units.frozen[at] and len(units.texts[at]) == 1

    def _is_odd_mark(self, at: int) -> bool:
        """Nothing in the text can tell against a mark that stands where such marks do."""
        units = self.units
        mark, gaps = units.texts[at], units.gaps
        ahead = units.texts[at + 1 : at + 4]
        following = next((text for text in ahead if text[0].isalnum()), "A")
        beside = units.texts[max(at - 1, 0) : at + 2]
        if mark in _SIGNS or (
            mark in _NUMBER_SIGNS and any(text[0].isdigit() or text[-1].isdigit() for text in beside)
        ):
            return False
        if mark in ("„", ",,") and gaps[at] != ATTACHED and self.scorer.counts["„"] + self.scorer.counts[",,"] > 2:
            return False  # old print repeats it on each line of a quotation
        closes = gaps[at] == ATTACHED and gaps[at + 1] != ATTACHED
        if mark in ORDINARY_MARKS and (at and units.is_word[at - 1]) and (gaps[at + 1] or ahead[0] in QUOTES):
            if mark in ",;":
                is_name = following[0].isupper() and self._word(following).capitals > 0.9
                return self.surcharge < 0 or (following[0].isupper() and not is_name) or gaps[at + 1] == BLOCK
            return (
                following[0].islower() if mark == "." else mark == ":" and (gaps[at] != ATTACHED or self.surcharge < 0)
            )
        if mark in '"“”„«»‘()[]':
            return not self._has_partner(at) and not closes and not (mark in "„“" and following[0].isupper())
        if mark == "-" and gaps[at] == gaps[at + 1] == SPACE:  # a typewriter's dash
            return self.surcharge < 0.5
        return (
            mark not in "—–" and not mark.startswith("--") and not (mark[0] in ".…" and ("…" in beside or ".." in mark))
        )

    def _first_guesses(self, chunk: Chunk, may_delete: bool) -> list[Guess]:
        text, guesses = chunk[1], self.guesses(chunk)
        word = self._word(text)
        # In noisy print, the edge of the next column gives scraps that may happen to be words.
        longest = 1 if word.typical > _COMMON else _LONGEST_SPECK
        is_scrap = len(text) <= longest + (self.surcharge < 0.3)
        if may_delete and is_scrap and text.isalpha() and text != "ƒ":
            guesses = [*guesses, Guess("", min(self.guesser.channel.price(text, "")[0], _SCRAP_COST + len(text)), 1)]
        return self.hopeful(chunk, guesses) if guesses else guesses

    def hopeful(self, chunk: Chunk, guesses: list[Guess]) -> list[Guess]:
        """The guesses that context could still make the best reading."""
        lead, text, trail = chunk
        word, prior = self._word(text), self.scorer.prior
        costs = [
            guess.cost + self.surcharge * guess.confusions + prior(guess.text)
            - (prior(lead[-guess.takes_lead :]) if guess.takes_lead else 0)
            - (prior(trail[: guess.takes_trail]) if guess.takes_trail else 0)
            for guess in guesses
        ]  # fmt: skip
        ceiling = min(prior(text) + self.hopeless + (not word.listed), min(costs, default=0) + _BEHIND_THE_BEST)
        return [guess for guess, cost in zip(guesses, costs, strict=True) if cost < ceiling]

    def _stage(self, read: str, guess: Guess) -> str:
        if not guess.text or (not read.isalnum() and guess.text == "".join(filter(str.isalnum, read))):
            return "punctuation"
        if " " in guess.text:
            return "spaces"
        if guess.smt_score is not None:
            return "smt"
        return "context" if self.scorer.has_context and self._word(read).listed else "fallback"


def is_searchable(text: str, *, garbled: bool = False) -> bool:
    """Numbers and codes stay as they are, though a digit or two may be letters, and in garbled text more."""
    if text[0] == "ƒ" and text[1:2].isdigit():  # a sum in guilders: Unicode has the sign as a letter
        return False
    if text.isalpha() or len(text) <= 2:
        return True
    digits = sum(map(str.isdigit, text))
    is_wordlike = 2 * digits < len(text) or (garbled and digits <= 4 and sum(map(str.isalpha, text)) >= 2)
    return is_wordlike and bool(text.strip("0123456789oO"))
