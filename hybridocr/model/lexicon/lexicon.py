"""What is known of a word, whatever document it stands in."""

import math
from bisect import bisect_right
from functools import lru_cache

from hybridocr.model.lexicon.index import UNSEEN_FORM
from hybridocr.model.lexicon.language import Language
from hybridocr.model.ngram.bigrams import word_id
from hybridocr.model.ngram.characters import CharacterModel
from hybridocr.model.ngram.words import word_class
from hybridocr.model.search.tables import Vocabulary
from hybridocr.model.trie import Trie
from hybridocr.runtime.cache import Arrays
from hybridocr.text.tokens import NUMBER, is_word, lookup_form, split_parts

LOWER, TITLE, UPPER, MIXED, CASELESS = range(5)

# Probability kept for words that are not listed: other spellings, derivations and compounds, and the rest.
_RESPELLED, _DERIVED, _COMPOUND, _NOVEL = 0.004, 3e-4, 0.02, 0.02
_ALL_CAPITALS, _MIXED_CASE, _AS_ABBREVIATION, _LONGEST_ABBREVIATION = 0.004, 2e-5, 0.1, 5
_UNSEEN_MARK, _ANY_NUMBER, _AN_ENDINGS_LETTER = 2e-7, 0.003, 0.01
_DAYS, _BEYOND_DAYS = 31, 0.15  # most ordinals are dates, and most sums small change
_COMMON = 3e-6
# Short scraps of a misread word are often words too, so the shorter a compound's part, the commoner it must be.
_RAREST_PART = {3: 1e-5, 4: 1e-6, 5: 2e-7}
_FUNCTION_WORD = 1e-3
_LONGEST_COMPOUND = 60
_FEWEST_WORDS, _END_OF_LATIN = 10_000, 0x250
_CACHED_WORDS, _CACHED_WORDS_IF_SMALL = 50_000, 4000


class Word:
    """A token as written. Its probability is `shares[position] * (listed frequency + formed) + novel`."""

    __slots__ = (
        "accepted", "capitals", "documents", "form", "formed", "frequencies", "id", "key", "listed", "novel", "shape",
        "shares", "spelling_log", "stand_in", "text", "typical", "valid",
    )  # fmt: skip

    text: str
    form: str  # for look-ups
    key: str  # spelling-neutral
    id: int  # of the key, for bigrams
    stand_in: str  # its class, for a word model that lacks it
    shape: int
    frequencies: list[float] | None  # in each of the model's sources, then on the web
    typical: float
    valid: bool  # a dictionary form
    documents: float  # how many of the training texts have it
    capitals: float  # its share of capitals inside a sentence
    shares: tuple[float, float]  # of this way to capitalise it: inside a sentence, and at its start
    formed: float  # as a respelling, derivation or compound of listed words
    novel: float  # as a new string of characters
    spelling_log: float  # 0 until the lexicon is asked for it
    listed: bool
    accepted: bool  # listed, formed from listed words, or no word at all

    @property
    def in_print(self) -> float:
        """In the model's own sources. The web's list has no words with a hyphen, so it cannot compare them."""
        return sum(self.frequencies[:-1]) if self.frequencies else 0.0

    @property
    def on_the_web(self) -> float:
        return self.frequencies[-1] if self.frequencies else 0.0


def shape_of(text: str) -> int:
    if text.islower():
        return LOWER
    if text.isupper():
        return UPPER if len(text) > 1 else TITLE
    if text[0].isupper() and (text.istitle() or text[1:].islower() or (text[:2] == "IJ" and text[2:].islower())):
        return TITLE
    if not any(map(str.isalpha, text)):
        return CASELESS
    parts = [part for part in split_parts(text) if part[-1].isalpha()]
    if len(parts) > 1 and all(shape_of(part) != MIXED for part in parts):
        return TITLE if text[0].isupper() else LOWER
    return MIXED if text.lower() != text else LOWER


class Lexicon:
    def __init__(self, language: Language, index: Arrays, characters: CharacterModel | None) -> None:
        self.language = language
        self.trie = Trie(index)
        self.vocabulary = Vocabulary(*(index[name] for name in Vocabulary._fields))
        self.sources = index["frequencies"].shape[1]
        self._frequencies, self._facts = index["frequencies"], index["facts"]
        self._rare, self._ids = index["rare"].data, index["ids"].data
        self._characters = characters
        self.has_frequencies = len(self._frequencies) > _FEWEST_WORDS
        # The trie has the commonest first letter first.
        self.is_latin = len(index["labels"]) < 2 or index["labels"][1] < _END_OF_LATIN
        self._endings = frozenset(language.endings)
        self.word = lru_cache(_CACHED_WORDS_IF_SMALL if len(self._rare) > 1 else _CACHED_WORDS)(self._look_up)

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
        row = self.trie.row(form)
        return self._frequencies.item(row, -1) if row >= 0 else 0.0

    def begins_a_word(self, form: str) -> bool:
        """Whether a common word begins with these letters and is longer, so that they may be short for it."""
        words, node = self.vocabulary, 0
        for character in form:
            labels = words.labels[words.first[node] : words.first[node + 1]].tolist()
            if ord(character) not in labels:
                return False
            node = words.first[node] + labels.index(ord(character))
        return bool(words.ahead[node] < min(-math.log(_COMMON), words.ends[node]))

    def is_built(self, form: str) -> bool:
        """Whether it is a derivation or a compound of listed words."""
        return self._built(form) > 0

    def typical(self, row: int) -> float:
        return self._facts.item(row, 0)

    def spelling_log(self, word: Word) -> float:
        """Natural log probability of the spelling as such."""
        if not word.spelling_log:
            word.spelling_log = self.character_log(word.text)
        return word.spelling_log

    def character_log(self, text: str) -> float:
        return self._characters.log_prob(text) if self._characters else -2.6 * len(text) - 4

    def _look_up(self, text: str) -> Word:
        word = Word()
        word.text, word.spelling_log = text, 0.0
        word.form = form = lookup_form(text)
        word.shape = shape = shape_of(text)
        row, word.key, word.id = self.trie.row(form), form, word_id(form)
        if shape != CASELESS and (row < 0 or self._ids[row] != word.id):  # most words are their own key
            word.key = self.language.neutral(form)
            word.id = word_id(word.key)
        word.typical, _, word.capitals, valid, word.documents = (
            self._facts[row].tolist() if row >= 0 else (0, 0, 0.3, 0, 0)
        )
        word.valid = bool(valid) if row >= 0 else self._is_rare(form)
        word.frequencies = self._frequencies[row].tolist() if word.typical else None
        word.listed = (word.valid or word.documents > 1) and shape != MIXED
        word.stand_in = word_class(form, TITLE <= shape < CASELESS and word.capitals >= 0.3)
        if shape == CASELESS:
            word.accepted = True
            word.shares = 1.0, 1.0
            word.formed = 0.0
            word.novel = _UNSEEN_MARK
            if form == NUMBER:  # The class is frequent, but this is one number of many.
                word.frequencies, word.novel = None, _ANY_NUMBER * 0.25 ** min(len(text), 8)
            elif is_word(text):
                word.novel = 1e-4 * 0.05 ** min(len(text), 30)
            return word
        if form.startswith(NUMBER):
            return self._with_ending(word)
        capitals = word.capitals
        # A short word that is never written small is an abbreviation, and those have capitals anywhere.
        mixed = (
            _AS_ABBREVIATION
            if capitals >= 0.5 and len(text) <= _LONGEST_ABBREVIATION and text[0].isupper()
            else _MIXED_CASE
        )
        word.shares = (
            (1 - capitals, 0.04 * (1 - capitals)),
            (capitals, 0.96),
            (_ALL_CAPITALS, 3 * _ALL_CAPITALS),
            (mixed, mixed),
        )[shape]
        word.formed = UNSEEN_FORM * word.valid
        word.novel = 0.0
        if word.typical < _COMMON or shape == MIXED:
            word.formed += self._formed(form, word.key) if not word.listed else 0.0
            log = self.character_log(text.capitalize()) - 2.5 if shape == UPPER else self.spelling_log(word)
            word.novel = _NOVEL * math.exp(max(log, -600))
        word.accepted = word.listed or (word.formed > 0 and shape != MIXED)
        return word

    def _with_ending(self, word: Word) -> Word:
        """A number such as 3rd or 6d. The sources count all with the same ending together."""
        digits = word.text[: len(NUMBER) - len(word.form)]
        value = int(digits) if digits.isdecimal() and len(digits) < 5 else 10 ** min(len(digits), 8)
        one_of_many = 0.4 / (value + 5) * (1 if 0 < value <= _DAYS else _BEYOND_DAYS) * (0.1 if digits[0] == "0" else 1)
        word.frequencies = [each * one_of_many for each in word.frequencies] if word.frequencies else None
        word.shares, word.formed, word.accepted = (1.0, 1.0), 0.0, word.listed
        word.novel = _ANY_NUMBER * one_of_many * _AN_ENDINGS_LETTER ** (len(word.form) - len(NUMBER) + 1)
        return word

    def _is_rare(self, form: str) -> bool:
        """Whether this is a word that a small index has left out."""
        wanted = word_id(form)
        return self._rare[bisect_right(self._rare, wanted) - 1] == wanted

    def _formed(self, form: str, key: str) -> float:
        if len(form) > _LONGEST_COMPOUND or not form.isalpha():
            return 0.0
        row = self.trie.row(key)
        respelled = self._facts.item(row, 1) if row >= 0 else 0.0
        if row >= 0 and (own := self.trie.row(form)) >= 0 and self._facts.item(own, 4):
            respelled = max(respelled - 1.01 * self._facts.item(own, 0), 0.0)
        return _RESPELLED * respelled + max(self._built(spelling) for spelling in {form, key})

    def _built(self, form: str) -> float:
        """The probability of the likeliest way to build a word from listed ones."""
        if len(form) < 5:
            return 0.0
        language = self.language
        # For each position, the best probability of what precedes it, and how many full parts that has.
        reached = {0: (1.0, 0)}
        if form.startswith(language.prefixes):
            reached |= {len(prefix): (0.02, 0) for prefix in language.prefixes if form.startswith(prefix)}
        best = 0.0
        for start in range(len(form) - 2):
            if start not in reached:
                continue
            before, parts = reached[start]
            for length, row in self.trie.prefixes(form[start:]):
                if length < 3 or not (frequency := self._as_part(row, length)):
                    continue
                end = start + length
                # Rare words enter compounds more readily than their frequency suggests.
                joined = before * math.sqrt(frequency) / 100
                ending = 1.0 if end == len(form) else 0.02 if form[end:] in self._endings else 0.0
                if parts:
                    best = max(best, _COMPOUND * joined * ending)
                elif length > 3 and (start or end < len(form)):
                    best = max(best, _DERIVED * 50 * joined * ending)
                for link in ("", *language.links) if language.compounds else ():
                    if form.startswith(link, end):
                        value = joined * (0.3 if link else 1.0)
                        if value > reached.get(end + len(link), (0.0, 0))[0]:
                            reached[end + len(link)] = value, parts + 1
        return best

    def _as_part(self, row: int, length: int) -> float:
        typical, family, _, valid, documents = self._facts[row].tolist()
        frequency = max(typical if valid or documents > 2 else 0.0, family if length > 4 else 0.0)
        return frequency if _RAREST_PART.get(length, 0.0) <= frequency < _FUNCTION_WORD else 0.0
