"""A document's own spelling, as a second channel: a convention is consistent, and a misread is mixed."""

import re
from collections.abc import Iterable
from functools import lru_cache
from itertools import compress, repeat

import numpy as np

from hybridocr.model.lexicon.lexicon import Lexicon
from hybridocr.model.lexicon.rewrites import SAMPLE, Rewrites, count_spellings
from hybridocr.model.lexicon.variants import Difference, Rewrite, differences
from hybridocr.runtime.memo import Memo
from hybridocr.text.tokens import without_accents

_WORD = re.compile(r"[^\W\d_]{2,}")
_USUAL_TODAY = 2e-6
_MOST_DIFFERENCES = 2
# A rewrite is taken for a convention if old print has it, and this text has it in so many words, so consistently.
_LEAST_RATE, _FEWEST_WORDS, _CONSISTENT = 0.02, 3, 0.75
_UNSEEN_RATE = 1e-4


class Conventions:
    def __init__(self, lexicon: Lexicon, rewrites: Rewrites, texts: Iterable[str]) -> None:
        self._today, self._rates, self._rows = lexicon.web_frequency, rewrites.rates, rewrites.rows
        words = list(dict.fromkeys(_WORD.findall(" ".join(texts).lower())))
        is_usual = lexicon.web_frequencies(words) > _USUAL_TODAY
        usual, unusual = ("^" + "$^".join(compress(words, each.tolist())) + "$" for each in (is_usual, ~is_usual))
        counts = count_spellings(rewrites, lexicon, unusual, usual)
        # For each rewrite: a sample of the words in the old spelling, how many each stands for, and those in the new.
        self._old = Memo[int, set[str]](
            lambda row: {unusual[at : unusual.find("$", at)] for at in counts.samples[row].tolist() if at}
        )
        self._weights, self._new = np.maximum(counts.places / SAMPLE, 1).tolist(), counts.modern.tolist()
        kept_to = [
            rewrite
            for rewrite in compress(rewrites.rows, (counts.samples[:, _FEWEST_WORDS - 1] > 0).tolist())
            if self._rates[rewrite] >= _LEAST_RATE and self._share(rewrite, "") >= _CONSISTENT
            if [rewrite.old, rewrite.new] not in lexicon.language.misread_spellings
        ]
        # Early print differs in more than its accents. Where only those differ, an engine may have lost them.
        is_early = any(without_accents(rewrite.old) != without_accents(rewrite.new) for rewrite in kept_to)
        self.adopted = dict.fromkeys(kept_to if is_early else ())

    def modern(self, form: str) -> str:
        """The word without this document's conventions, if that is likelier today."""
        if not self.adopted or not form.isalpha() or self._today(form) > _USUAL_TODAY:
            return form
        near = self._rewritten(form)
        further = [again for each in near[:SAMPLE] for again in self._rewritten(each)]
        return max([form, *near, *further], key=self._today)

    def kept(self, read: str, guess: str) -> str:
        """The guess, with the letters that were read wherever it would undo a convention."""
        if self.adopted and len(guess.lower()) == len(guess):
            for start, end, rewrites in reversed(list(differences(read.lower(), guess.lower()))):
                if any(rewrite in self.adopted for rewrite in rewrites):
                    old = rewrites[0].old
                    guess = guess[:start] + (old.upper() if guess[start:end].isupper() else old) + guess[end:]
        return guess

    def as_spelling(self, read: str, text: str) -> tuple[float, float, float]:
        """For the least and the most spelling-like difference its rate in old print; and the least consistency here."""
        read, rate = read.lower(), self._rates.get
        if not (found := list(differences(read, text.lower()))):
            return 0.0, 0.0, 0.0
        rates = [max(map(rate, each.rewrites, repeat(_UNSEEN_RATE))) for each in found]
        shares = [self._consistency(each, read) for each in found] if len(found) <= _MOST_DIFFERENCES else [0.0]
        return min(rates), max(rates), min(shares)

    def _consistency(self, difference: Difference, read: str) -> float:
        general, _, particular = difference.rewrites
        return max(self._share(general, read), self._share(particular, read))

    def _share(self, rewrite: Rewrite, but: str) -> float:
        """Of the other words that could be spelled either way, the share that is spelled in the old."""
        if (row := self._rows.get(rewrite)) is None:
            return 0.0
        others = (len(self._old[row]) - (but in self._old[row])) * self._weights[row]
        return others / (others + self._new[row] + 0.5)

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
