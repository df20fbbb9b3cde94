"""Merges a model's word counts with wordfreq and simplemma into the arrays that the lexicon reads."""

import re
from collections.abc import Sequence
from importlib.metadata import version
from itertools import compress
from pathlib import Path

import numpy as np

from hybridocr.model.lexicon.counts import read_counts
from hybridocr.model.lexicon.language import Language
from hybridocr.model.ngram.bigrams import word_id
from hybridocr.model.search.tables import costs_by_length
from hybridocr.model.trie import NEVER, build_trie, fits_trie
from hybridocr.runtime.cache import Arrays, cached_arrays, digest
from hybridocr.runtime.packed import reading

# What a dictionary form that no corpus has seen is taken to have.
UNSEEN_FORM = 6e-9
# wordfreq lists misreads and typing errors too, so its word alone counts for less.
_UNCONFIRMED = 0.25
_RAREST_UNCONFIRMED = 4e-8
_RAREST_IN_SMALL = 1e-7
_PROPOSABLE = re.compile(r"[^\W\d_]+(?:['-][^\W\d_]+)*")


def load_index(language: Language, sources: Sequence[Path], *, small: bool = False) -> Arrays:
    """A `small` index knows of a rare word only that it exists."""
    with reading(sources[0].parent if sources else Path(language.code)):
        key = digest(sources, language.code, language.spellings, small, version("wordfreq"), version("simplemma"))
    return cached_arrays(f"lexicon-{language.code}-{key}", lambda: _build_index(language, sources, small))


def dictionary_forms(code: str) -> list[str]:
    """Every inflected form that simplemma knows of the language."""
    from simplemma.strategies.dictionaries import DefaultDictionaryFactory

    try:
        return list(DefaultDictionaryFactory(cache_max_size=0).get_dictionary(code))
    except ValueError:
        return []


def web_frequencies(code: str) -> dict[str, float]:
    import wordfreq

    path = wordfreq.available_languages().get(code)
    buckets = wordfreq.read_cBpack(path) if path else []
    return {word: 10 ** (-rank / 100) for rank, bucket in enumerate(buckets) for word in bucket if word[0].isalpha()}


def _build_index(language: Language, sources: Sequence[Path], small: bool) -> Arrays:
    counted = [read_counts(source) for source in sources]
    forms = dictionary_forms(language.code)
    valid = {form.lower() for form in forms}
    web = web_frequencies(language.code)
    for word in valid:
        if "ß" in word and (folded := word.replace("ß", "ss")) in web:  # wordfreq folds case
            web[word] = web[folded]
    confirmed = valid.union(*counted)
    web = {
        w: p if w in confirmed else p * _UNCONFIRMED
        for w, p in web.items()
        if p >= _RAREST_UNCONFIRMED or w in confirmed
    }
    used = sorted(word for word in {w for w in web if w in valid}.union(*counted) if fits_trie(word))
    keys = language.neutral("\n".join(used)).split("\n") if used else []
    words = sorted(filter(fits_trie, confirmed.union(web, keys)))
    row_of = {word: row for row, word in enumerate(words)}

    def rows(some: Sequence[str]) -> np.ndarray:
        """Words that do not fit go to a spare last row."""
        return np.array([row_of.get(word, len(words)) for word in some], int)

    frequencies = np.zeros((len(words) + 1, len(sources) + 1), np.float32)
    frequencies[rows(list(web)), -1] = list(web.values())
    totals = np.zeros((len(words) + 1, 4), np.float32)
    for column, counts in enumerate(counted):
        values, places = np.array(list(counts.values()), np.float32).reshape(-1, 4), rows(list(counts))
        totals[places] += values
        # A small source overrates the words that it happens to hold.
        frequencies[places, column] = (values[:, 0] - 0.6) / max(values[:, 0].sum(), 1000)
    is_valid = np.zeros(len(words) + 1, bool)
    is_valid[rows(list(valid))] = True

    capital_prior = np.full(len(words) + 1, 0.5, np.float32)
    capital_prior[rows([form.lower() for form in forms if form[0].isupper()])] = 0.9
    capital_prior[rows([form for form in forms if form[0].islower()])] = 0.15
    capitals = np.clip((totals[:, 3] + capital_prior) / (totals[:, 2] + 1), 0.002, 0.995)

    typical = frequencies.mean(axis=1) + UNSEEN_FORM * is_valid
    family = np.bincount(rows(keys), typical[rows(used)], len(words) + 1)
    proposable = np.array([_PROPOSABLE.fullmatch(word) is not None for word in words], bool) & (typical[:-1] > 0)
    costs = np.where(proposable, -np.log(np.maximum(typical[:-1], 1e-12)), NEVER)
    facts = np.column_stack([typical, family, capitals, is_valid, totals[:, 1]]).astype(np.float32)
    ids = np.zeros(len(words) + 1, np.uint32)
    ids[rows(used)] = list(map(word_id, keys))
    by_row = {"frequencies": frequencies, "facts": facts, "ids": ids}
    kept = (np.maximum(typical, family)[:-1] >= _RAREST_IN_SMALL) | (not small)
    rare = compress(words, ~kept & (is_valid | (totals[:, 1] > 1))[:-1])
    trie = build_trie(list(compress(words, kept)), costs[kept])
    return {
        **trie,
        **{name: table[np.append(kept, True)] for name, table in by_row.items()},
        "by_length": costs_by_length(trie["first"], trie["ends"]),
        "rare": np.unique(np.array([0, *map(word_id, rare)], np.uint32)),
    }
