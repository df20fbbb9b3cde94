"""A document's own spelling, as a second channel: a convention is consistent, and a misread is mixed."""

import re
from collections.abc import Iterable
from functools import lru_cache

from hybridocr.model.lexicon.lexicon import Lexicon
from hybridocr.model.lexicon.variants import Difference, Rewrite, Variants, differences

_WORD = re.compile(r"[^\W\d_]{2,}")
_USUAL_TODAY, _KNOWN_TODAY, _TIMES_AS_OFTEN = 2e-6, 2e-7, 5
_SAMPLE, _LONGEST = 40, 2
# A rewrite is taken for a convention if old print has it, and this text has it in so many words, so consistently.
_LEAST_RATE, _FEWEST_WORDS, _CONSISTENT = 0.02, 3, 0.75
_UNSEEN_RATE = 1e-4


class Conventions:
    def __init__(self, lexicon: Lexicon, variants: Variants, texts: Iterable[str]) -> None:
        self._today, self._variants = lexicon.web_frequency, variants
        words = dict.fromkeys(_WORD.findall(" ".join(texts).lower()))
        usual = {word for word in words if self._today(word) > _USUAL_TODAY}
        self._usual = "".join(f"^{word}$" for word in usual)
        self._unusual = "".join(f"^{word}$" for word in words if word not in usual)
        self._found: dict[Rewrite, tuple[set[str], float, float]] = {}
        tested = (
            rewrite
            for rewrite, rate in variants.items()
            if rate >= _LEAST_RATE and not rewrite.left.islower()
            if (rewrite.old if rewrite.left else rewrite.old + rewrite.right) in self._unusual
            if [rewrite.old, rewrite.new] not in lexicon.language.misread_spellings
        )
        self.adopted = {rewrite: None for rewrite in tested if self._share(rewrite, "", _FEWEST_WORDS) >= _CONSISTENT}

    def modern(self, form: str) -> str:
        """The word without this document's conventions, if that is likelier today."""
        if not self.adopted or not form.isalpha() or self._today(form) > _USUAL_TODAY:
            return form
        near = self._rewritten(form)
        further = [again for each in near[:_SAMPLE] for again in self._rewritten(each)]
        return max([form, *near, *further], key=self._today)

    def kept(self, read: str, guess: str) -> str:
        """The guess, with the letters that were read wherever it would undo a convention."""
        if self.adopted and len(guess.lower()) == len(guess):
            for start, end, rewrites in reversed(list(differences(read.lower(), guess.lower()))):
                if any(rewrite in self.adopted for rewrite in rewrites):
                    old = rewrites[0].old
                    guess = guess[:start] + (old.upper() if guess[start:end].isupper() else old) + guess[end:]
        return guess

    def evidence(self, read: str, text: str) -> tuple[float, float, float]:
        """For the least and the most spelling-like difference its rate in old print; and the least consistency here."""
        read = read.lower()
        found = list(differences(read, text.lower()))
        rates = [max(self._variants.get(rewrite, _UNSEEN_RATE) for rewrite in each.rewrites) for each in found]
        shares = (self._consistency(each, read) for each in found) if len(found) <= _LONGEST else ()
        return min(rates, default=0.0), max(rates, default=0.0), min(shares, default=0.0)

    def _consistency(self, difference: Difference, read: str) -> float:
        general, _, particular = difference.rewrites
        known = (each for each in (general, particular) if self._variants.get(each, 0.0) >= _LEAST_RATE / 2)
        return max((self._share(rewrite, read, 1) for rewrite in known), default=0.0)

    def _share(self, rewrite: Rewrite, but: str, fewest: int) -> float:
        """Of the other words that could be spelled either way, the share that is spelled in the old."""
        if rewrite not in self._found:
            self._found[rewrite] = self._count(rewrite)
        old, weight, new = self._found[rewrite]
        others = len(old) - (but in old)
        return others * weight / (others * weight + new + 0.5) if others >= fewest else 0.0

    def _count(self, rewrite: Rewrite) -> tuple[set[str], float, float]:
        """A sample of the words in the old spelling, how many words each stands for, and the number in the new."""
        text, old = self._unusual, set()
        places = _places(rewrite, rewrite.old, text)
        for at in places[:_SAMPLE]:
            start, end = text.rfind("^", 0, at) + 1, text.find("$", at)
            word, new = text[start:end], text[start:at] + rewrite.new + text[at + len(rewrite.old) : end]
            if (today := self._today(new)) > _KNOWN_TODAY and today > _TIMES_AS_OFTEN * self._today(word):
                old.add(word)
        return old, max(len(places) / _SAMPLE, 1), len(_places(rewrite, rewrite.new, self._usual)) if old else 0

    def _rewritten(self, form: str) -> list[str]:
        padded = f"^{form}$"
        return [
            padded[1:at] + rewrite.new + padded[at + len(rewrite.old) : -1]
            for rewrite in self.adopted
            if rewrite.old in form
            for at in _places(rewrite, rewrite.old, padded)
        ]


def _places(rewrite: Rewrite, middle: str, text: str) -> list[int]:
    """Where `middle` stands in the rewrite's context. A pattern takes long to compile, so letters get none."""
    if rewrite.left:
        return [match.start() for match in _pattern(rewrite.pattern(middle)).finditer(text)] if middle in text else []
    places, at, wanted = [], -1, middle + rewrite.right
    while (at := text.find(wanted, at + 1)) >= 0:
        places.append(at)
    return places


_pattern = lru_cache(5000)(re.compile)
