"""Keeps a document's spelling: a candidate may repair a word, but not respell it.

Some spellings are also misreads, as y is for Dutch ij. A convention is consistent and a misread is mixed, so those are
tested in each document; a text too short to tell keeps what it has.
"""

from collections import Counter

from rapidfuzz.distance import OSA

from hybridocr.model.lexicon.lexicon import Lexicon
from hybridocr.model.lexicon.rewrites import Rewrites
from hybridocr.profile.conventions import Conventions
from hybridocr.text.tokens import without_accents

_FEWEST_NEW, _MIXED_SHARE, _FEWEST_OLD = 2, 0.2, 3
# Any of these is easily read as another, which may look like a swap.
_NARROW = "ilIjt1 "


class Spelling:
    def __init__(self, lexicon: Lexicon, counts: Counter[str], rewrites: Rewrites, *, guards: bool) -> None:
        self.learned = Conventions(lexicon, rewrites, counts)
        self._lexicon = lexicon
        self._guards = guards
        self._styled: dict[tuple[str, str], str | None] = {}
        self._modernised: dict[str, str] = {}
        self._misreads: list[tuple[str, str]] = []
        self._habits: list[tuple[str, str]] = []
        self.conventions: list[tuple[str, str]] = []
        # The share of the new spelling, for the gate.
        self.new_share = 1.0
        for old, new in lexicon.language.misread_spellings:
            with_new = sum(count for text, count in counts.items() if new in text)
            with_old = sum(count for text, count in counts.items() if old in text and self._is_old(text, old, new))
            self.new_share = min(self.new_share, (with_new + 1) / (with_new + with_old + 1))
            if with_new >= max(_FEWEST_NEW, _MIXED_SHARE * with_old):
                self._misreads.append((old, new))
            else:
                self.conventions.append((old, new))
                self._habits += [(old, new)] * (with_old >= _FEWEST_OLD)

    @property
    def is_old(self) -> bool:
        return bool(self.conventions or self.learned.adopted)

    def styled(self, read: str, guess: str) -> str | None:
        """The guess in the document's spelling, or None if it only respells what was read."""
        key = read, guess
        if key not in self._styled:
            self._styled[key] = self._style(read, guess) if self._guards and guess else guess
        return self._styled[key]

    def modern(self, text: str) -> str:
        """The word as it would be without the document's conventions."""
        if text not in self._modernised:
            self._modernised[text] = self._modern(text)
        return self._modernised[text]

    def _modern(self, text: str) -> str:
        for old, new in self.conventions:
            if old in text and self._is_old(text, old, new):
                text = text.replace(old, new)
        form = text.lower()
        return text if (modern := self.learned.modern(form)) == form else modern

    def respells(self, read: str, guess: str) -> bool:
        old, new = self._lexicon.word(read), self._lexicon.word(guess)
        return old.key == new.key and old.form != new.form

    def _is_old(self, text: str, old: str, new: str) -> bool:
        frequency = self._lexicon.web_frequency
        return frequency(text.lower().replace(old, new)) > 5 * frequency(text.lower())

    def _moves_hyphen(self, read: str, guess: str) -> bool:
        """Whether two words are written with a hyphen is the author's choice."""
        if "-" not in read:
            if "-" not in guess.strip("-") or not read.isalpha():
                return False
            closed = self._lexicon.word(guess.replace("-", ""))
            is_word = closed.accepted if self._lexicon.language.compounds else closed.listed
            return is_word or not self._lexicon.word(guess).listed
        if guess.lower() not in (read.lower().replace("-", ""), read.lower().replace("-", " ")):
            return False
        return all(len(part) > 2 and self._lexicon.word(part).accepted for part in read.split("-"))

    def _style(self, read: str, guess: str) -> str | None:
        guess = self.learned.kept(read, guess) or read
        for old, new in self.conventions:
            if old in read or ((old, new) in self._habits and new not in read):
                guess = guess.replace(new, old)
        if not guess.isascii() and len(guess) == len(read):  # many printers had no accented capitals
            guess = "".join(
                old if old.isupper() and without_accents(new) == old else new
                for old, new in zip(read, guess, strict=True)
            )
        if guess == read or _swaps_letters(read, guess) or self._moves_hyphen(read, guess):
            return None
        if " " in guess or " " in read or not self.respells(read, guess):
            return guess
        return guess if any(read.replace(old, new) == guess.replace(old, new) for old, new in self._misreads) else None


def _swaps_letters(read: str, guess: str) -> bool:
    """Typists and compositors swap letters; an engine does not. So that slip was printed."""
    if len(read) != len(guess) or sorted(read) != sorted(guess) or OSA.distance(read, guess) > 2:
        return False
    return not set(_NARROW).issuperset(old for old, new in zip(read, guess, strict=True) if old != new)
