"""Which language a text is in, and which passages are in another."""

import re
import tomllib
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, partial
from importlib.metadata import version
from itertools import chain

import numpy as np

from hybridocr.model.lexicon.index import dictionary_forms
from hybridocr.model.ngram.words import word_id
from hybridocr.runtime.builtin_files import BUILT_IN
from hybridocr.runtime.cache import Arrays, cached_arrays, digest
from hybridocr.runtime.compiled import kernel
from hybridocr.text.tokens import code_points, from_code_points, plain

_OTHERS = BUILT_IN / "lexicons" / "other-languages.toml"
# Those that European print quotes, and close neighbours. The rest are known only by their commonest words.
_QUOTED = ("nl", "en", "de", "fr", "it", "es", "la", "lb", "af", "fy", "nds")
_DEPTH, _SURFACE = 30_000, 3_000
_DICTIONARY_FORM, _UNLISTED = 1e-6, 3e-8
_STEPS_A_NAT = 10.0
_SWITCH_COST = 4.5
_WORD = re.compile(r"[^\W\d_]+")
_SAMPLE = 12_000
_FLOOR = 2e-5  # puts all languages at the same depth
_SPACED = re.compile(r"(?<![^\W\d_])[^\W\d_](?:\s+[^\W\d_](?![^\W\d_])){2,}")
_FEWEST_SPACED_LETTERS, _MOST_SPACED_LETTERS = 8, 600
_LONGEST_WORD, _LOOSE_LETTER_COST = 14, 4.0


def known_languages() -> list[str]:
    return sorted(_tables(quoted=True) | _tables(quoted=False))


def detect_language(text: str, likely: Sequence[str] = ("nl", "en", "de", "fr")) -> str:
    """The language's code. Others than the `likely` need more evidence, and the first of those is the default."""
    step = max(len(text) // 8, _SAMPLE // 8)
    sample = " ".join(text[start : start + _SAMPLE // 8] for start in range(0, len(text), step))
    words = [word for word in _WORD.findall(plain(sample).lower()) if len(word) > 1]
    hashes, spaced = _hashes(words), _spaced_evidence(sample, sum(map(len, words)))

    def evidence(code: str) -> float:
        score = np.log(np.maximum(_probabilities(code, hashes), _FLOOR)).sum() + spaced.get(code, 0)
        return score + (8 + 0.1 * len(words) if code in likely else 0) + 0.5 * (code == likely[0])

    return max(known_languages(), key=evidence)


def _spaced_evidence(sample: str, letters_in_words: int) -> dict[str, float]:
    """For text that is mostly letter-spaced: the log probability of each language's best cut of it into words."""
    letters = "".join("".join(_SPACED.findall(plain(sample).lower())).split())
    if len(letters) <= max(letters_in_words, _FEWEST_SPACED_LETTERS):
        return {}
    letters, codes = letters[:_MOST_SPACED_LETTERS], known_languages()
    lengths = np.arange(2, _LONGEST_WORD + 1)
    hashes = _hashes(
        letters[max(end - length, 0) : end] for end in range(len(letters) + 1) for length in lengths.tolist()
    )
    shares = np.array([_probabilities(code, hashes) for code in codes]).reshape(len(codes), -1, len(lengths))
    scores = np.where(shares < _FLOOR, -np.inf, np.log(np.maximum(shares, _FLOOR)))
    best = np.zeros((len(codes), len(letters) + 1))
    for end in range(1, len(letters) + 1):
        ending_in_a_word = best[:, end - lengths[: end - 1]] + scores[:, end, : end - 1]
        best[:, end] = np.maximum(best[:, end - 1] - _LOOSE_LETTER_COST, ending_in_a_word.max(axis=1, initial=-np.inf))
    return dict(zip(codes, best[:, -1].tolist(), strict=True))


def foreign_words(code: str, words: Sequence[str], own: np.ndarray, order: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For a text of indexes into `words`: whether each is in a foreign passage, and how foreign each word looks."""
    hashes = _hashes(words)
    in_order = np.argsort(hashes)  # so that each search begins where the last one ended
    others = np.array([_probabilities(other, hashes[in_order]) for other in _QUOTED if other != code])
    others = others[:, np.argsort(in_order)]
    evidence = np.clip(np.log((others + _UNLISTED) / (own + _UNLISTED)), -3.0, 3.5)
    # Misreads make short strings that are a word somewhere, so these must be a common one.
    lengths = np.fromiter(map(len, words), int)
    evidence = np.where((lengths < 2) | ((lengths < 5) & (others < 3e-4)), np.minimum(evidence, 0), evidence)
    foreign = np.zeros(len(order), bool)
    mark_foreign(np.ascontiguousarray(evidence - 0.25), order, np.zeros((len(order), 2), bool), foreign)
    return foreign, evidence.max(axis=0)


@kernel
def mark_foreign(evidence: np.ndarray, order: np.ndarray, switched: np.ndarray, foreign: np.ndarray) -> None:
    """Viterbi search between the text's own language and each other one."""
    size = len(order)
    for language in range(len(evidence)):
        home, away = 0.0, -2 * _SWITCH_COST
        for at in range(size):
            switched[at, 0], switched[at, 1] = away - _SWITCH_COST > home, home - _SWITCH_COST > away
            home, away = max(home, away - _SWITCH_COST), max(away, home - _SWITCH_COST) + evidence[language, order[at]]
        is_away = away - _SWITCH_COST > home
        for at in range(size - 1, -1, -1):
            foreign[at] |= is_away
            is_away ^= switched[at, int(is_away)]


def _hashes(words: Iterable[str]) -> np.ndarray:
    return np.fromiter(map(word_id, words), np.uint32)


def _probabilities(code: str, hashes: np.ndarray) -> np.ndarray:
    listed, costs = _tables(quoted=code in _QUOTED)[code]
    places = np.minimum(np.searchsorted(listed, hashes), len(listed) - 1)
    return np.where(listed[places] == hashes, np.exp(costs[places] / -_STEPS_A_NAT), 0.0)


@cache
def _tables(*, quoted: bool) -> dict[str, tuple[np.ndarray, np.ndarray]]:
    """Those of the quoted languages, or of the rest, which only detection needs."""
    key = digest([_OTHERS], quoted, version("wordfreq"), version("simplemma"))
    arrays = cached_arrays(f"languages-{key}", partial(_build_tables, quoted), "indexing other languages")
    parts = (np.split(arrays[name], arrays["ends"][:-1]) for name in ("hashes", "costs"))
    return dict(zip(from_code_points(arrays["codes"]).split(), zip(*parts, strict=True), strict=True))


def _word_lists(quoted: bool) -> Iterator[tuple[str, np.ndarray, np.ndarray]]:
    """Each language with its words' hashes and probabilities."""
    import wordfreq

    others = tomllib.loads(_OTHERS.read_text(encoding="utf-8"))
    for code, path in wordfreq.available_languages("small").items():
        if (code in _QUOTED) == quoted and code not in others:
            table: dict[str, float] = {}
            for rank, bucket in enumerate(wordfreq.read_cBpack(path)):
                if len(table) < (_DEPTH if quoted else _SURFACE):
                    table.update(dict.fromkeys(bucket, 10 ** (-rank / 100)))
            yield code, _hashes(table), np.fromiter(table.values(), float)
    for code, commonest in others.items():
        if (code in _QUOTED) == quoted:
            table = {word: 0.1 / rank for rank, word in enumerate(commonest.split(), 3)}  # Zipf's law
            forms = _hashes(map(str.lower, chain.from_iterable(dictionary_forms(code))))
            shares = np.append(list(table.values()), np.full(len(forms), _DICTIONARY_FORM))
            yield code, np.append(_hashes(table), forms), shares


def _build_tables(quoted: bool) -> Arrays:
    codes, hashes, costs = [], [], []
    for code, listed, shares in _word_lists(quoted):
        distinct, places = np.unique(listed, return_index=True)
        codes.append(code)
        hashes.append(distinct)
        costs.append(np.rint(-_STEPS_A_NAT * np.log(shares[places])).astype(np.uint8))
    return {
        "codes": code_points(" ".join(codes)),
        "ends": np.cumsum([len(part) for part in hashes]),
        "hashes": np.concatenate(hashes),
        "costs": np.concatenate(costs),
    }
