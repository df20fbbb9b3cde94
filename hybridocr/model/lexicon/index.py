"""Merges a model's word counts with wordfreq and simplemma into the arrays that the lexicon reads."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from importlib.metadata import version
from itertools import compress, count, islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hybridocr.model.lexicon.counts import read_counts
from hybridocr.model.lexicon.language import Language
from hybridocr.model.ngram.words import word_id
from hybridocr.model.search.tables import costs_by_length
from hybridocr.model.trie import NEVER, build_trie_of_text, fits_trie
from hybridocr.runtime.cache import Arrays, cached_arrays, digest
from hybridocr.runtime.memory import make_room, trim_heap
from hybridocr.runtime.packed import reading

# What a dictionary form that no corpus has seen is taken to have.
UNSEEN_FORM = 6e-9
# wordfreq lists misreads and typing errors too, so its word alone counts for less.
_UNCONFIRMED = 0.25
_RAREST_UNCONFIRMED = 4e-8
_RAREST_IN_SMALL = 1e-7
_BATCH = 20_000
# The columns of `facts`. A word's family are all spellings with its neutral form.
TYPICAL, FAMILY, CAPITALS, VALID, DOCUMENTS = range(5)
_OF_NO_WORD = 0, 0, 0.3, 0, 0
_PROPOSABLE = re.compile(r"[^\W\d_]+(?:['-][^\W\d_]+)*")


def load_index(language: Language, sources: Sequence[Path], *, small: bool = False) -> Arrays:
    """A `small` index knows of a rare word only that it exists."""
    with reading(sources[0].parent if sources else Path(language.code)):
        key = digest(sources, language.code, language.spellings, small, version("wordfreq"), version("simplemma"))
    name, step = f"lexicon-{language.code}-{key}", f"indexing the words of {language.name or language.code}"
    return cached_arrays(name, lambda: _build_index(language, sources, small), step)


def dictionary_forms(code: str) -> Iterator[list[str]]:
    """Every inflected form that simplemma knows of the language, in batches."""
    from simplemma.strategies.dictionaries import DefaultDictionaryFactory

    try:
        forms = iter(DefaultDictionaryFactory(cache_max_size=0).get_dictionary(code))
    except ValueError:
        return
    # Packed first, so that its dictionary is gone before the caller builds another.
    packed = list(iter(lambda: "\0".join(islice(forms, _BATCH)), ""))
    yield from (batch.split("\0") for batch in packed)


def web_frequencies(code: str) -> dict[str, float]:
    import wordfreq

    path = wordfreq.available_languages().get(code)
    buckets = wordfreq.read_cBpack(path) if path else []
    return {word: 10 ** (-rank / 100) for rank, bucket in enumerate(buckets) for word in bucket if word[0].isalpha()}


class _Numbering(defaultdict[str, int]):
    """Holds each word once, so that all else can be arrays of numbers. A language has a million words."""

    def __init__(self) -> None:
        super().__init__(count().__next__)

    def of(self, words: Iterable[str]) -> np.ndarray:
        return np.fromiter(map(self.__getitem__, words), np.int32)


class _Merged(NamedTuple):
    """The words of all sources, sorted, and the rows of each kind. Words that do not fit share a spare last row."""

    words: str  # with zeros between them
    well_formed: np.ndarray  # for each word
    valid: np.ndarray
    capitalised: np.ndarray
    uncapitalised: np.ndarray
    counted: list[tuple[np.ndarray, np.ndarray]]  # with their counts, for each source
    web: tuple[np.ndarray, np.ndarray]  # with their frequencies
    used: np.ndarray  # those that some text has
    keys: np.ndarray  # their spelling-neutral forms
    key_ids: np.ndarray


def _merge(language: Language, sources: Sequence[Path]) -> _Merged:
    numbers = _Numbering()
    valid, capitalised, uncapitalised, mixed_case = _number_forms(language.code, numbers)
    forms = len(numbers)
    sharp = [word for word in numbers if "ß" in word]
    counted = [(numbers.of(words), counts.astype(np.float32)) for words, counts in map(read_counts, sources)]
    web, web_shares = _number_web(language.code, numbers, sharp)

    is_used = np.zeros(len(numbers), bool)
    for some in (web[web < forms], *(some for some, _ in counted)):
        is_used[some] = True
    used_words = sorted(filter(fits_trie, compress(numbers, is_used.tolist())))
    used, keys, key_ids = numbers.of(used_words), np.zeros(len(used_words), int), np.zeros(len(used_words), np.uint32)
    for start in range(0, len(used_words), _BATCH):
        batch = slice(start, start + _BATCH)
        neutral = language.neutral("\n".join(used_words[batch])).split("\n")
        keys[batch], key_ids[batch] = numbers.of(neutral), list(map(word_id, neutral))

    words = sorted(filter(fits_trie, numbers))
    uncapitalised = np.append(uncapitalised, numbers.of(filter(numbers.__contains__, mixed_case)))
    rows = np.full(len(numbers), len(words), np.int32)
    rows[numbers.of(words)] = np.arange(len(words))
    return _Merged(
        "\0".join(words),
        np.fromiter((word.isalpha() or _PROPOSABLE.fullmatch(word) is not None for word in words), bool),
        rows[valid],
        rows[capitalised],
        rows[uncapitalised],
        [(rows[some], counts) for some, counts in counted],
        (rows[web], web_shares),
        rows[used],
        rows[keys],
        key_ids,
    )


def _number_forms(code: str, numbers: _Numbering) -> tuple[np.ndarray, np.ndarray, np.ndarray, list[str]]:
    """All dictionary forms, those with a capital, those without any, and those with one further on."""
    valid, capitalised, uncapitalised = ([np.zeros(0, np.int32)] for _ in range(3))
    mixed_case = []
    for forms in dictionary_forms(code):
        lower = list(map(str.lower, forms))
        batch, initials = numbers.of(lower), [form[0] for form in forms]
        is_upper, is_lower = (np.fromiter(map(test, initials), bool) for test in (str.isupper, str.islower))
        is_same = np.fromiter(map(str.__eq__, forms, lower), bool)
        valid.append(batch)
        capitalised.append(batch[is_upper])
        uncapitalised.append(batch[is_lower & is_same])
        mixed_case += [forms[at] for at in np.flatnonzero(is_lower & ~is_same)]
    return np.concatenate(valid), np.concatenate(capitalised), np.concatenate(uncapitalised), mixed_case


def _number_web(code: str, numbers: _Numbering, sharp: Iterable[str]) -> tuple[np.ndarray, np.ndarray]:
    """wordfreq's words and frequencies. Those that have a number already are confirmed."""
    web, confirmed = web_frequencies(code), len(numbers)
    for word in sharp:
        if (folded := word.replace("ß", "ss")) in web:  # wordfreq folds case
            web[word] = web[folded]
    shares = np.fromiter(web.values(), float)
    kept = (shares >= _RAREST_UNCONFIRMED) | np.fromiter(map(numbers.__contains__, web), bool)
    listed = numbers.of(compress(web, kept.tolist()))
    return listed, shares[kept] * np.where(listed < confirmed, 1.0, _UNCONFIRMED)


def _build_index(language: Language, sources: Sequence[Path], small: bool) -> Arrays:
    make_room()
    merged = _merge(language, sources)
    trim_heap()
    words, (by_row, is_listed) = merged.words, _tabulate(merged)
    typical = by_row.pop("typical")[:-1]
    costs = np.where(merged.well_formed & (typical > 0), -np.log(np.maximum(typical, 1e-12)), NEVER)
    kept = np.maximum(typical, by_row.pop("family")[:-1]) >= _RAREST_IN_SMALL
    del merged
    rare = [0]
    if small:
        listed = words.split("\0")
        rare += map(word_id, compress(listed, ~kept & is_listed[:-1]))
        words, costs = "\0".join(compress(listed, kept)), costs[kept]
        by_row = {name: table[np.append(kept, True)] for name, table in by_row.items()}
    by_row = {"ids": by_row["ids"], **_without_repeats(by_row["frequencies"], by_row["facts"])}
    trie = build_trie_of_text(words, costs)
    by_length = costs_by_length(trie["first"], trie["ends"])
    return {**trie, **by_row, "by_length": by_length, "rare": np.unique(np.array(rare, np.uint32))}


def _without_repeats(frequencies: np.ndarray, facts: np.ndarray) -> Arrays:
    """Most words are rare in the same way, so they share an entry. The last word is none, and has an empty one."""
    frequencies[-1], facts[-1] = 0, _OF_NO_WORD
    keys = np.zeros(len(facts), np.int64)
    for column in (*frequencies.T, *facts.T):
        keys = (keys ^ keys >> 31) * 0x2545F4914F6CDD1D + column.view(np.int32)
    _, kept, entries = np.unique(keys, return_index=True, return_inverse=True)
    return {"entries": entries.astype(np.uint32), "frequencies": frequencies[kept], "facts": facts[kept]}


def _tabulate(merged: _Merged) -> tuple[Arrays, np.ndarray]:
    """The tables with a row for each word, and which words are valid or in several documents."""
    size = len(merged.well_formed) + 1
    frequencies = np.zeros((size, len(merged.counted) + 1), np.float32)
    frequencies[merged.web[0], -1] = merged.web[1]
    totals = np.zeros((size, 4), np.float32)
    for column, (rows, counts) in enumerate(merged.counted):
        totals[rows] += counts
        # A small source overrates the words that it happens to hold.
        frequencies[rows, column] = (counts[:, 0] - 0.6) / max(counts[:, 0].sum(), 1000)
    is_valid = np.zeros(size, bool)
    is_valid[merged.valid] = True

    capital_prior = np.full(size, 0.5, np.float32)
    capital_prior[merged.capitalised] = 0.9
    capital_prior[merged.uncapitalised] = 0.15
    capitals = np.clip((totals[:, 3] + capital_prior) / (totals[:, 2] + 1), 0.002, 0.995)

    typical = frequencies.mean(axis=1) + UNSEEN_FORM * is_valid
    family = np.bincount(merged.keys, typical[merged.used], size)
    facts = np.stack([typical, family, capitals, is_valid, totals[:, 1]], axis=1, dtype=np.float32)
    ids = np.zeros(size, np.uint32)
    ids[merged.used] = merged.key_ids
    tables = {"frequencies": frequencies, "facts": facts, "ids": ids, "typical": typical, "family": family}
    return tables, is_valid | (totals[:, 1] > 1)
