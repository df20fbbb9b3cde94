"""Clean text as arrays of token numbers, and the word counts and n-gram models made from it."""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import regex

from hybridocr.model.lexicon.counts import Count
from hybridocr.model.lexicon.language import Language
from hybridocr.model.lexicon.word import CASELESS, TITLE, UPPER, shape_of
from hybridocr.model.ngram.words import MARK, NAME, RARE, word_class
from hybridocr.model.smt.phrase_table import token_of
from hybridocr.text.tokens import TOKEN, is_word, lookup_form, running_text, split_parts
from hybridocr.training.estimation.kneser_ney import RESERVED, estimate_arpa, largest_vocabulary

WORD_ORDER, CHARACTER_ORDER = 3, 6
# A capital at a line's start says nothing of the word: it may be verse. This token marks the place, and is dropped.
_LINE_START, _BEFORE_CAPITAL = "\x01", regex.compile(r"\n(?=\p{Lu})")
_JOINED_WORD = regex.compile(r"\p{L}+(?:['-]\p{L}+)+")
_WHOLE_FROM = 3
_SHINGLE = 8
_BLOCK = 2_000_000
_MOST_WORD_TYPES = 130_000
_MOST_SPELLINGS = 350_000


class Genre(NamedTuple):
    """Sources, by number, that share a word model of up to so many n-grams."""

    sources: Sequence[int]
    most_ngrams: int


class WordStatistics(NamedTuple):
    sources: Sequence[int]
    arpa: str
    unigrams: dict[str, int]  # the true counts of the model's tokens


@dataclass
class Statistics:
    counts: list[dict[str, Count]]  # for each source
    words: list[WordStatistics]  # for each genre
    character_arpa: str


class Corpus:
    def __init__(self) -> None:
        self._numbers: dict[str, int] = defaultdict(itertools.count().__next__)
        self.documents: list[tuple[int, np.ndarray]] = []  # each with its source's number

    def encode(self, text: str) -> np.ndarray:
        text = _BEFORE_CAPITAL.sub(f" {_LINE_START} ", running_text(text))
        parts, start = [np.zeros(0, np.int32)], 0
        while start < len(text):
            end = text.find(" ", start + _BLOCK) + 1 or len(text)
            parts.append(np.array(list(map(self._numbers.__getitem__, TOKEN.findall(text[start:end]))), np.int32))
            start = end
        return np.concatenate(parts)

    def add(self, source: int, text: str) -> None:
        self.documents.append((source, self.encode(text)))

    @property
    def surfaces(self) -> list[str]:
        """The text of each number."""
        return list(self._numbers)

    def running_tokens(self) -> list[tuple[int, np.ndarray]]:
        """The documents, with nothing but words and marks."""
        return [(source, tokens[tokens != self._numbers.get(_LINE_START, -1)]) for source, tokens in self.documents]

    def withhold(self, texts: Sequence[str]) -> tuple[list[bool], set[str]]:
        """Take out those of the texts that were drawn from the corpus, as a model must not have seen what tests it.

        Returns which were, and their words.
        """
        encoded = [self.encode(text) for text in texts]
        surfaces = self.surfaces
        alphabetic = np.array([surface.isalpha() for surface in surfaces], bool)

        def shingles(tokens: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            places = np.flatnonzero(alphabetic[tokens])
            hashes = np.zeros(max(len(places) - _SHINGLE + 1, 0), np.int64)
            for offset in range(_SHINGLE):
                hashes = hashes * 1_000_003 + tokens[places[offset : offset + len(hashes)]]
            return places, hashes

        def among(hashes: np.ndarray, ordered: np.ndarray) -> np.ndarray:
            return np.append(ordered, 0)[np.searchsorted(ordered, hashes)] == hashes

        def merged(parts: Iterable[np.ndarray]) -> np.ndarray:
            return np.unique(np.concatenate([np.zeros(0, np.int64), *parts]))

        own = [shingles(tokens)[1] for tokens in encoded]
        wanted = merged(own)
        found = merged(
            hashes[among(hashes, wanted)] for hashes in (shingles(tokens)[1] for _, tokens in self.documents)
        )
        drawn = [bool(len(hashes) and among(hashes, found).mean() > 0.3) for hashes in own]
        wanted = merged(itertools.compress(own, drawn))
        for number, (source, tokens) in enumerate(self.documents) if len(wanted) else ():
            places, hashes = shingles(tokens)
            starts = np.flatnonzero(among(hashes, wanted))
            depth = np.zeros(len(tokens) + 1, np.int32)
            depth[places[starts]] += 1
            depth[places[starts + _SHINGLE - 1] + 1] -= 1
            self.documents[number] = source, tokens[np.cumsum(depth)[:-1] == 0]
        return drawn, {surfaces[token].lower() for token in merged(itertools.compress(encoded, drawn)).tolist()}

    def statistics(
        self, language: Language, genres: Sequence[Genre], *, unseen: set[str], shared_only: bool = False
    ) -> Statistics:
        """A word in `unseen` is forgotten if only one document has it; with `shared_only`, any word is."""
        self._split_joined_words()
        surfaces = self.surfaces
        shapes = np.array([shape_of(surface) for surface in surfaces], int)
        numbers: dict[str, int] = defaultdict(itertools.count().__next__)
        form_of = np.array([numbers[lookup_form(surface)] for surface in surfaces], int)
        forms = list(numbers)
        continues = np.array([is_word(surface[-1]) or surface in ",;" for surface in surfaces], bool)
        table = np.zeros((sum(len(genre.sources) for genre in genres), len(forms), 4), np.int32)
        used = np.zeros(len(surfaces), np.int64)
        for source, tokens in self.documents:
            inside = tokens[1:][continues[tokens[:-1]]]
            inside = inside[shapes[inside] != UPPER]
            for column, some in (0, tokens), (2, inside), (3, inside[shapes[inside] == TITLE]):
                found, times = np.unique(form_of[some], return_counts=True)
                table[source, found, column] += times
                table[source, found, 1] += column == 0
            used[np.unique(tokens)] += 1
        spread = table[:, :, 1].sum(axis=0)
        suspect = np.array([shared_only or form in unseen for form in forms], bool) & (len(self.documents) > 1)
        real = np.array([form != _LINE_START and len(form) <= 48 for form in forms], bool)
        kept = real & (spread > suspect)
        counts = [
            {forms[form]: Count(*rows[form].tolist()) for form in np.flatnonzero(kept & (rows[:, 0] > 0)).tolist()}
            for rows in table
        ]
        words = []
        for sources, most in genres:
            texts = [tokens for source, tokens in self.documents if source in sources]
            totals = table[list(sources)].sum(axis=0)
            vocabulary, token_of_surface = _word_tokens(language, forms, totals, kept, form_of, shapes, len(texts))
            streams = [stream[stream >= 0] for stream in (token_of_surface[tokens] for tokens in texts)]
            frequencies = np.bincount(np.concatenate([np.zeros(0, np.int32), *streams]), minlength=len(vocabulary))
            arpa = estimate_arpa(streams, vocabulary, WORD_ORDER, most, repeated_only=shared_only)
            unigrams = {token: count for token, count in zip(vocabulary, frequencies.tolist(), strict=True) if count}
            words.append(WordStatistics(sources, arpa, unigrams))
        spellings = np.flatnonzero(kept[form_of] & (used > 0) & (shapes <= TITLE))
        spellings = spellings[np.argsort(-used[spellings], kind="stable")][:_MOST_SPELLINGS]
        most = sum(genre.most_ngrams for genre in genres) // 9
        return Statistics(counts, words, character_arpa([surfaces[surface] for surface in spellings.tolist()], most))

    def _split_joined_words(self) -> None:
        """A common word with a hyphen or apostrophe stays whole. Others become their parts, as in the cascade."""
        surfaces = self.surfaces
        counts = sum(
            (np.bincount(tokens, minlength=len(surfaces)) for _, tokens in self.documents), np.zeros(len(surfaces), int)
        )
        joined: dict[str, int] = defaultdict(int)
        for surface, count in zip(surfaces, counts.tolist(), strict=True):
            if not surface.isalpha() and _JOINED_WORD.fullmatch(surface):
                joined[surface.lower()] += count

        def parts(surface: str) -> list[str]:
            if surface.isalpha() or joined.get(surface.lower(), 0) >= _WHOLE_FROM or shape_of(surface) == CASELESS:
                return [surface]
            return [part for part in split_parts(surface) if part != "-"]

        expansions = [[self._numbers[part] for part in parts(surface)] for surface in surfaces]
        lengths = np.array(list(map(len, expansions)), int)
        flat, ends = np.fromiter(itertools.chain.from_iterable(expansions), np.int32), np.cumsum(lengths)
        for number, (source, tokens) in enumerate(self.documents):
            sizes = lengths[tokens]
            self.documents[number] = (
                source,
                flat[np.repeat(ends[tokens] - np.cumsum(sizes), sizes) + np.arange(sizes.sum())],
            )


def _word_tokens(
    language: Language,
    forms: list[str],
    totals: np.ndarray,
    kept: np.ndarray,
    form_of: np.ndarray,
    shapes: np.ndarray,
    texts: int,
) -> tuple[list[str], np.ndarray]:
    """The word model's vocabulary, and each surface's place in it: its spelling-neutral form, or else its class."""
    numbers: dict[str, int] = defaultdict(itertools.count().__next__)
    key_of = np.array([numbers[key] for key in language.neutral("\n".join(forms)).split("\n")][: len(forms)], int)
    keys = list(numbers)
    total, spread, inside, capitalised = (np.bincount(key_of, column * kept, len(keys)) for column in totals.T)
    # A novel's hero is frequent, but teaches only where names stand.
    texts_needed = np.where(capitalised > 0.9 * inside, 3, 2) if texts > 20 else 1
    chosen = np.flatnonzero((total >= (3 if total.sum() > 1e6 else 2)) & (spread >= texts_needed))
    chosen = np.sort(chosen[np.argsort(-total[chosen], kind="stable")][:_MOST_WORD_TYPES])
    vocabulary = [*RESERVED, NAME, RARE, MARK, *(keys[key] for key in chosen.tolist())]
    place = {token: number for number, token in enumerate(vocabulary)}
    is_name = (shapes >= TITLE) & (shapes != CASELESS) & ((totals[:, 3] + 0.5) / (totals[:, 2] + 1) >= 0.3)[form_of]
    tokens = [
        -1 if forms[form] == _LINE_START else place.get(keys[key_of[form]]) or place[word_class(forms[form], name)]
        for form, name in zip(form_of.tolist(), is_name.tolist(), strict=True)
    ]
    return vocabulary, np.array(tokens, np.int32)


def character_arpa(words: Sequence[str], most: int) -> str:
    """A model of distinct words, not of running text: it is asked only about words that the lexicon lacks."""
    frequency: dict[str, int] = defaultdict(int)
    for character in "".join(words):
        frequency[character] += 1
    common = sorted(frequency, key=lambda character: (-frequency[character], character))
    alphabet = [" ", *(c for c in common if c.isprintable() and c != "▁")][
        : largest_vocabulary(CHARACTER_ORDER) - len(RESERVED)
    ]
    place = {character: number for number, character in enumerate(alphabet, len(RESERVED))}

    def sentences() -> Iterator[np.ndarray]:
        for word in words:
            yield np.array([place.get(character, 0) for character in f" {word} "])

    return estimate_arpa(sentences(), [*RESERVED, *map(token_of, alphabet)], CHARACTER_ORDER, most)
