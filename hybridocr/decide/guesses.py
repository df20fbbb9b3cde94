"""What a string may be a misreading of. Nothing here depends on the document, so answers are cached by string."""

import math
from collections.abc import Iterable
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from hybridocr.lexicon.lexicon import CASELESS
from hybridocr.lexicon.search import LONGEST_INPUT, Effort, nearest
from hybridocr.lexicon.wordlist import WordList
from hybridocr.model import Model
from hybridocr.options import Options
from hybridocr.smt.channel import Channel
from hybridocr.tokens import DASHES, ORDINARY_MARKS, QUOTES, TOKEN, is_word, split_parts
from hybridocr.trie import Trie

_FOR_WORDS, _FOR_NON_WORDS, _FOR_MERGES = Effort(12, 8.0, 6), Effort(32, 10.0, 10), Effort(16, 7.0, 3)
THOROUGH = Effort(90, 13.0, 14)
_MARK_SLACK = 9.0
_MARK_OPTIONS, _QUOTE_OPTIONS = ORDINARY_MARKS, '»«„”"'
_DEAREST_MARK = 8.0
_CACHED = 100_000


# A word with the marks before and after it, where those could be letters of it.
Chunk = tuple[str, str, str]


class Guess(NamedTuple):
    text: str
    cost: float
    confusions: int
    takes_lead: int = 0  # marks
    takes_trail: int = 0
    smt_score: float | None = None  # relative to the decoder's score for no change


class Guesser:
    def __init__(self, model: Model, options: Options, users: WordList) -> None:
        self._model = model
        self._lexicon, self.channel = model.lexicon, model.channel
        self._uses_smt = options.runs("smt") and model.is_trained
        self._splits = options.runs("spaces")
        self._tries = [self._lexicon.trie] if options.runs("fallback") else []
        self._tries += [users.trie] if users.probabilities else []
        self.for_word = lru_cache(_CACHED)(self._for_word)
        self.for_merge = lru_cache(_CACHED)(self._for_merge)
        self.for_mark = lru_cache(1000)(self._for_mark)
        self.own_cost = lru_cache(_CACHED)(self._own_cost)

    def search(
        self, chunk: Chunk, slack: float, channel: Channel, effort: Effort, tries: Iterable[Trie] | None = None
    ) -> list[Guess]:
        """Readings that cost at most `slack` more than the word does as it is."""
        lead, core, trail = chunk
        text = lead + core + trail
        if len(text) > LONGEST_INPUT:
            return []
        limit = self.own_cost(core) + slack + sum(map(self._mark_slack, lead + trail))
        compounds = self._lexicon.language.compounds
        guesses: dict[tuple[str, int, int], Guess] = {}
        for trie in self._tries if tries is None else tries:
            for found in nearest(trie, channel, text, limit, effort, splits=self._splits, compounds=compounds):
                if found != text and (guess := _narrowed(lead, core, trail, found, channel)):
                    guesses.setdefault((guess.text, guess.takes_lead, guess.takes_trail), guess)
        return list(guesses.values())

    def _mark_slack(self, mark: str) -> float:
        return min(self.own_cost(mark), _MARK_SLACK)

    def _own_cost(self, text: str) -> float:
        """The string's cost if it is right, in no document in particular."""
        word = self._lexicon.word(text)
        if not (word.documents or text.isalpha()) and len(parts := split_parts(text)) > 1:
            return sum(self._own_cost(part) + 2.0 for part in parts)
        return -math.log(max(word.shares) * (word.typical + word.formed) + word.novel + 1e-280)

    def _for_word(self, chunk: Chunk, slack: int) -> list[Guess]:
        core = chunk[1]
        word = self._lexicon.word(core)
        channel = self.channel
        guesses = self.search(chunk, slack, channel, _FOR_WORDS if word.listed else _FOR_NON_WORDS)
        if self._uses_smt and not word.listed and word.shape != CASELESS and 2 < len(core) <= LONGEST_INPUT:
            scores = {found.text[1:-1]: found.score for found in self._model.decoder.translate(f" {core} ", best=4)}
            unchanged = scores.pop(core, min(scores.values(), default=0.0) - 1)
            for at, guess in enumerate(guesses):
                if not (guess.takes_lead or guess.takes_trail) and guess.text in scores:
                    guesses[at] = guess._replace(smt_score=scores.pop(guess.text) - unchanged)
            guesses += (
                Guess(text, *channel.price(core, text), smt_score=score - unchanged)
                for text, score in scores.items()
                if score > unchanged - 1 and TOKEN.fullmatch(text) and is_word(text)
            )
        return guesses

    def _for_merge(self, text: str, limit: float) -> list[str]:
        """Single words that a string with spaces in it may be."""
        found = nearest(self._lexicon.trie, self.channel, text, limit, _FOR_MERGES, splits=False, compounds=False)
        return [word for word in found if word.isalpha()]

    def _for_mark(self, mark: str) -> list[Guess]:
        """A mark may be a speck, or another mark. No quote is exchanged for another, and no dash."""
        others = ".," if mark in ("'", ",,") else "" if len(mark) > 1 or mark in QUOTES + DASHES else _MARK_OPTIONS
        if others and mark not in ORDINARY_MARKS + "'-,,()":
            others += _QUOTE_OPTIONS
        guesses = [Guess(other, *self.channel.price(mark, other)) for other in others if other != mark]
        guesses = sorted((guess for guess in guesses if guess.cost < _DEAREST_MARK), key=lambda guess: guess.cost)[:2]
        return [Guess("", *self.channel.price(mark, "")), *guesses] if len(mark) <= 2 else []


def _narrowed(lead: str, core: str, trail: str, found: str, channel: Channel) -> Guess | None:
    """The guess without the marks that it keeps, or merely drops: those are judged on their own."""
    while lead and found.startswith(lead[0]):
        lead, found = lead[1:], found[1:]
    while trail and found.endswith(trail[-1]):
        trail, found = trail[:-1], found[:-1]
    if found == core or not is_word(found) or not (is_word(found[-1]) or (found[-1] != " " and not trail)):
        return None
    best = Guess(found, *channel.price(core, found))
    best_saving, alone = 0.5, best.cost
    for leading, trailing in product(range(len(lead) + 1), range(len(trail) + 1)):
        if leading or trailing:
            before, after = lead[len(lead) - leading :], trail[:trailing]
            cost, confusions = channel.price(before + core + after, found)
            saving = alone + channel.price(before + after, "")[0] - cost
            if saving > best_saving:
                best, best_saving = Guess(found, cost, confusions, leading, trailing), saving + 0.5
    return best
