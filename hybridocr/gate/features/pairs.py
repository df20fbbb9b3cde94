"""The distinct changes on a shortlist: what was read and what may have been printed, wherever they stand."""

from collections.abc import Callable, Iterable
from functools import cached_property
from itertools import repeat

import numpy as np

from hybridocr.model.lexicon.word import CASELESS, LOWER, UPPER
from hybridocr.model.ngram.names import name_model
from hybridocr.model.smt.channel import Alignments
from hybridocr.profile.confusions import changed_parts
from hybridocr.profile.profile import Profile
from hybridocr.propose.reading import Reading
from hybridocr.text.candidates import Candidates
from hybridocr.text.ragged import numbered

# Some tokens of the lattice, and the row that each is of.
Tokens = tuple[np.ndarray, np.ndarray]


class Pairs:
    def __init__(self, candidates: Candidates, old: Tokens, new: Tokens, reading: Reading, profile: Profile) -> None:
        self.text, self.scorer, self.profile = reading.request.text, reading.request.scorer, profile
        self.distinct, self.places = numbered(zip(candidates.read.tolist(), candidates.text.tolist(), strict=True))
        self.reads, self.texts = [read for read, _ in self.distinct], [text for _, text in self.distinct]
        is_first = np.append(True, np.diff(np.maximum.accumulate(self.places)) > 0)
        old, new = ((tokens[is_first[rows]], self.places[rows[is_first[rows]]]) for tokens, rows in (old, new))
        old, new = _without_common(old, new, reading, len(self))
        self.old, self.new = (
            Side(self.reads, old, reading, profile, True),
            Side(self.texts, new, reading, profile, False),
        )

    def __len__(self) -> int:
        return len(self.distinct)

    def each(self, function: Callable[[str, str], float]) -> np.ndarray:
        return np.fromiter(map(function, self.reads, self.texts), float, len(self))

    @cached_property
    def in_one_word(self) -> np.ndarray:
        return (self.old.spaces + self.new.spaces == 0) & (self.new.lengths > 0)

    @cached_property
    def parts(self) -> list[str]:
        return changed_parts(self.reads, self.texts)

    @cached_property
    def aligned(self) -> Alignments:
        return self.text.model.channel.alignments(self.reads, self.texts)


class Side:
    """What was read, or the candidate. Its words are its tokens with letters, or else its first token."""

    def __init__(self, texts: list[str], own: Tokens, reading: Reading, profile: Profile, is_read: bool) -> None:
        self.texts, self.is_read, self.own_words = texts, is_read, profile.words
        self.readings, self.users = reading.lattice.readings, reading.request.scorer.users
        self.tokens, self.rows = tokens, rows = own
        size, has_letters = len(texts), self.readings.columns["shape"][tokens] != CASELESS
        self.has_tokens = np.bincount(rows, minlength=size) > 0
        self.has_letters = np.bincount(rows[has_letters], minlength=size) > 0
        is_word = has_letters | ((np.diff(rows, prepend=-1) > 0) & ~self.has_letters[rows])
        empty = np.flatnonzero(~self.has_tokens)  # these get any token, which `value` ignores
        tokens, rows = np.append(tokens[is_word], 0 * empty), np.append(rows[is_word], empty)
        order = np.lexsort((self.readings.frequencies[tokens], rows))
        self.word_tokens, self._starts = tokens[order], rows[order].searchsorted(np.arange(size))
        self.words = self.readings.columns[self.word_tokens]
        self.rarest_tokens, self.rarest = self.word_tokens[self._starts], self.words[self._starts]
        self.lengths = np.fromiter(map(len, texts), int, size)
        self.spaces = np.fromiter(map(str.count, texts, repeat(" ")), int, size)
        self.alphanumerics = [text if text.isalnum() else "".join(filter(str.isalnum, text)) for text in texts]
        self._values: dict[object, np.ndarray] = {}

    def value(self, feature: Callable[["Side"], np.ndarray]) -> np.ndarray:
        """Its column, with 0 for a text without tokens."""
        if feature not in self._values:
            self._values[feature] = np.where(self.has_tokens, feature(self), 0)
        return self._values[feature]

    def over_words(self, operation: np.ufunc, values: np.ndarray) -> np.ndarray:
        return operation.reduceat(values, self._starts)

    def count(self, test: Callable[[str], bool]) -> np.ndarray:
        """Of some kind of letter or digit."""
        return np.array(
            [len(each) * test("a") if each.isalpha() else sum(map(test, each)) for each in self.alphanumerics]
        )

    @cached_property
    def rarest_forms(self) -> list[str]:
        return [self.readings.words[token].form for token in self.rarest_tokens.tolist()]

    @cached_property
    def is_users(self) -> np.ndarray:
        return _column(map(self.users.probabilities.__contains__, self.rarest_forms)) * ~self.rarest["listed"]

    @cached_property
    def times_and_trusted(self) -> tuple[np.ndarray, np.ndarray]:
        times, trusted = (_column(map(each.get, self.rarest_forms, repeat(0))) for each in self.own_words)
        return times, trusted - trusted / np.maximum(times, 1) * (times > 0) if self.is_read else trusted

    @cached_property
    def as_names(self) -> np.ndarray:
        """The log probability of its words' spelling: among names, for those with a capital."""
        logs, shapes = self.words["spelling_log"].copy(), self.words["shape"]
        capitalised = np.flatnonzero((shapes != LOWER) & (shapes != CASELESS))
        words = [self.readings.words[token] for token in self.word_tokens[capitalised].tolist()]
        logs[capitalised] = name_model().log_probs([w.text.capitalize() if w.shape == UPPER else w.text for w in words])
        return self.over_words(np.add, logs)


def _column(values: Iterable[float]) -> np.ndarray:
    return np.fromiter(values, float)


def _without_common(old: Tokens, new: Tokens, reading: Reading, size: int) -> tuple[Tokens, Tokens]:
    """Where both sides have several tokens, those that stay say nothing."""
    words, sizes = reading.lattice.readings.words, [np.bincount(rows, minlength=size) for _, rows in (old, new)]
    is_shared = (sizes[0] > 1) & (sizes[1] > 1)
    places = [np.flatnonzero(is_shared[rows]) for _, rows in (old, new)]
    keys = [
        [(row, words[token].text) for token, row in zip(tokens[at].tolist(), rows[at].tolist(), strict=True)]
        for (tokens, rows), at in zip((old, new), places, strict=True)
    ]
    common, sides = set(keys[0]) & set(keys[1]), []
    for (tokens, rows), at, own in zip((old, new), places, keys, strict=True):
        kept = np.ones(len(rows), bool)
        kept[at] = [key not in common for key in own]
        kept |= (np.bincount(rows[kept], minlength=size) == 0)[rows]
        sides.append((tokens[kept], rows[kept]))
    return sides[0], sides[1]
