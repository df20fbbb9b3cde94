"""Looks words up. Many at once take a fraction of the time each."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence

import numpy as np

from hybridocr.model.lexicon.formation import LONGEST_COMPOUND, built_probabilities, formation_of
from hybridocr.model.lexicon.index import DOCUMENTS, FAMILY, TYPICAL, UNSEEN_FORM
from hybridocr.model.lexicon.language import Language
from hybridocr.model.lexicon.word import CASELESS, EITHER, INSIDE, LOWER, MIXED, START, UPPER, Word, as_record, shape_of
from hybridocr.model.ngram.characters import CharacterModel
from hybridocr.model.ngram.words import CLASSES, ending_id, word_class, word_id
from hybridocr.model.search.tables import Vocabulary
from hybridocr.model.trie import Trie
from hybridocr.runtime.cache import Arrays
from hybridocr.runtime.memo import BatchMemo
from hybridocr.text.tokens import NUMBER, SENTENCE_ENDS, is_word, lookup_form, split_parts

# Probability kept for words that are not listed: other spellings, and any string at all.
_RESPELLED, _NOVEL = 0.004, 0.02
_ALL_CAPITALS, _MIXED_CASE, _AS_ABBREVIATION, _LONGEST_ABBREVIATION = 0.004, 2e-5, 0.1, 5
_UNSEEN_MARK, _ANY_NUMBER, _AN_ENDINGS_LETTER = 2e-7, 0.003, 0.01
_DAYS, _BEYOND_DAYS = 31, 0.15  # most ordinals are dates, and most sums small change
_COMMON = 3e-6
_FEWEST_WORDS, _END_OF_LATIN = 10_000, 0x250
_CACHED_WORDS, _CACHED_WORDS_IF_SMALL = 30_000, 2000
_CLASS_NUMBERS = {name: number for number, name in enumerate(CLASSES)}


class Lexicon:
    def __init__(self, language: Language, index: Arrays, characters: CharacterModel | None) -> None:
        self.language = language
        self.trie = Trie(index)
        self.vocabulary = Vocabulary(*(index[name] for name in Vocabulary._fields))
        self.frequencies, self._facts, self._entries = index["frequencies"], index["facts"], index["entries"]
        self.sources = self.frequencies.shape[1]
        self._rare, self._characters = index["rare"].data, characters
        self._formation = formation_of(language, index)
        self.has_frequencies = len(self._entries) > _FEWEST_WORDS
        # The trie has the commonest first letter first.
        self.is_latin = len(index["labels"]) < 2 or index["labels"][1] < _END_OF_LATIN
        known = BatchMemo(self._look_up, _CACHED_WORDS_IF_SMALL if len(self._rare) > 1 else _CACHED_WORDS)
        self.word, self.words = known.__getitem__, known.many

    def accepts(self, text: str) -> bool:
        """Whether this is a word, a number or a mark: listed, or formed from listed words in any known spelling."""
        word = self.word(text)
        if word.accepted or text.isalpha():
            return word.accepted
        parts = split_parts(text)
        return len(parts) > 1 and all(
            self.word(p).accepted if p[-1].isalnum() or p[0].isalnum() else p in "-./" for p in parts
        )

    def web_frequency(self, form: str) -> float:
        return self.frequencies.item(self._entries.item(self.trie.row(form)), -1)

    def web_frequencies(self, forms: Sequence[str]) -> np.ndarray:
        return self.frequencies[self._entries[self.trie.rows(forms)], -1].astype(float)

    def typical(self, row: int) -> float:
        """Of a row of the trie."""
        return self._facts.item(self._entries.item(row), TYPICAL)

    def typicals(self, forms: Sequence[str]) -> np.ndarray:
        return self._facts[self._entries[self.trie.rows(forms)], TYPICAL]

    def begins_a_word(self, form: str) -> bool:
        """Whether a common word begins with these letters and is longer, so that they may be short for it."""
        node, words = self.trie.node(form), self.vocabulary
        return node >= 0 and bool(words.ahead[node] < min(-math.log(_COMMON), words.ends[node]))

    def is_built(self, form: str) -> bool:
        """Whether it is a derivation or a compound of listed words."""
        return built_probabilities(self._formation, [form]).item() > 0

    def character_logs(self, texts: Sequence[str]) -> list[float]:
        """The natural log probability of each spelling as such."""
        return self._characters.log_probs(texts).tolist() if self._characters else [-2.6 * len(t) - 4 for t in texts]

    def _look_up(self, texts: list[str]) -> Iterator[Word]:
        forms, shapes = list(map(lookup_form, texts)), list(map(shape_of, texts))
        rows = self.trie.rows(forms)
        entries = self._entries[rows]
        keys, ids = self._keys(forms, shapes, self.vocabulary.ids[rows].tolist())
        facts, frequencies = self._facts[entries].tolist(), self.frequencies[entries].astype(float)
        in_prints, on_the_webs = frequencies[:, :-1].sum(axis=1).tolist(), frequencies[:, -1].tolist()
        logs = self.character_logs(texts)
        capitals_only = [text for text, shape in zip(texts, shapes, strict=True) if shape == UPPER]
        as_titles = iter(self.character_logs(list(map(str.capitalize, capitals_only))) if capitals_only else ())
        for at in np.flatnonzero(rows < 0).tolist() if len(self._rare) > 1 else ():
            facts[at][3] = self._is_rare(forms[at])
        listings = [(bool(f[3]) or f[4] > 1) and shape != MIXED for f, shape in zip(facts, shapes, strict=True)]
        unlisted = [
            at
            for at, listed in enumerate(listings)
            if not listed and len(forms[at]) <= LONGEST_COMPOUND and forms[at].isalpha() and shapes[at] != CASELESS
            if facts[at][TYPICAL] < _COMMON or shapes[at] == MIXED
        ]
        formations = dict(
            zip(unlisted, self._formed([(forms[at], keys[at], facts[at]) for at in unlisted]), strict=True)
        )
        for at, (text, form, shape, entry) in enumerate(zip(texts, forms, shapes, entries.tolist(), strict=True)):
            (typical, _, capitals, valid, documents), listed, scale = facts[at], listings[at], 1.0
            inside = at_start = 1.0
            formed, novel, position, accepted = 0.0, 0.0, INSIDE, listed
            log = next(as_titles) - 2.5 if shape == UPPER else logs[at]
            if shape == CASELESS:
                accepted, scale, novel, position = True, float(form != NUMBER), *_of_caseless(text, form)
            elif form.startswith(NUMBER):
                scale = _share_of_its_ending(text[: len(NUMBER) - len(form)])
                novel = _ANY_NUMBER * scale * _AN_ENDINGS_LETTER ** (len(form) - len(NUMBER) + 1)
            else:
                inside, at_start = _shares(text, shape, capitals)
                formed = UNSEEN_FORM * valid + formations.get(at, 0.0)
                novel = _NOVEL * math.exp(max(log, -600)) if typical < _COMMON or shape == MIXED else 0.0
                accepted = listed or (formed > 0 and shape != MIXED)
            stand_in = _CLASS_NUMBERS[word_class(form, LOWER < shape < CASELESS and capitals >= 0.3)]
            numbers = (
                entry, scale * (typical > 0), typical, in_prints[at] * scale, on_the_webs[at] * scale, documents,
                capitals, inside, at_start, formed, novel, logs[at], ids[at], ending_id(keys[at]), len(text), shape,
                stand_in, position, valid > 0, listed, accepted,
            )  # fmt: skip
            yield tuple.__new__(Word, (text, form, keys[at], as_record(*numbers), *numbers))

    def _keys(self, forms: list[str], shapes: list[int], listed_ids: list[int]) -> tuple[list[str], list[int]]:
        """The spelling-neutral forms, and their ids. Most words are their own key, which the index knows."""
        keys, ids = forms.copy(), list(map(word_id, forms))
        if others := [at for at, own in enumerate(ids) if own != listed_ids[at] and shapes[at] != CASELESS]:
            neutral = self.language.neutral("\n".join([forms[at].replace("\n", " ") for at in others])).split("\n")
            for at, key in zip(others, neutral, strict=True):
                keys[at], ids[at] = key, word_id(key)
        return keys, ids

    def _formed(self, words: list[tuple[str, str, list[float]]]) -> list[float]:
        """As a respelling, or built from parts. Of the words that share its key, a word does not count itself."""
        if not words:
            return []
        forms, keys, facts = zip(*words, strict=True)
        families = self._facts[self._entries[self.trie.rows(keys)], FAMILY].tolist()
        built = built_probabilities(self._formation, forms + keys).reshape(2, -1).max(axis=0).tolist()
        return [
            _RESPELLED * max(family - 1.01 * own[TYPICAL] * (own[DOCUMENTS] > 0), 0.0) + from_parts
            for family, own, from_parts in zip(families, facts, built, strict=True)
        ]

    def _is_rare(self, form: str) -> bool:
        """Whether this is a word that a small index has left out."""
        wanted = word_id(form)
        return self._rare[bisect_right(self._rare, wanted) - 1] == wanted


def _of_caseless(text: str, form: str) -> tuple[float, int]:
    """The probability of a number or a mark as a new string, and the position that it leaves."""
    if form == NUMBER:  # The class is frequent, but this is one number of many.
        return _ANY_NUMBER * 0.25 ** min(len(text), 8), INSIDE
    if is_word(text):
        return 1e-4 * 0.05 ** min(len(text), 30), INSIDE
    return _UNSEEN_MARK, START if text in SENTENCE_ENDS else INSIDE if text in ",;" else EITHER


def _share_of_its_ending(digits: str) -> float:
    """Of a number such as 3rd or 6d. The sources count all with the same ending together."""
    value = int(digits) if digits.isdecimal() and len(digits) < 5 else 10 ** min(len(digits), 8)
    return 0.4 / (value + 5) * (1 if 0 < value <= _DAYS else _BEYOND_DAYS) * (0.1 if digits[0] == "0" else 1)


def _shares(text: str, shape: int, capitals: float) -> tuple[float, float]:
    """Of a way to capitalise a word: inside a sentence, and at its start."""
    if shape < UPPER:
        return (1 - capitals, 0.04 * (1 - capitals)) if shape == LOWER else (capitals, 0.96)
    if shape == UPPER:
        return _ALL_CAPITALS, 3 * _ALL_CAPITALS
    # A short word that is never written small is an abbreviation, and those have capitals anywhere.
    abbreviates = capitals >= 0.5 and len(text) <= _LONGEST_ABBREVIATION and text[0].isupper()
    return (_AS_ABBREVIATION, _AS_ABBREVIATION) if abbreviates else (_MIXED_CASE, _MIXED_CASE)
