"""Word trigram models, kept in the cache as KenLM's binary files.

They are asked only how much likelier a word is in its context than anywhere; how likely it is anywhere is the
lexicon's business. So they can hold spelling-neutral forms and classes, and still judge every word.
"""

import math
import zlib
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from hybridocr.model.ngram.arpa import read_trigrams
from hybridocr.model.ngram.kenlm_binary import Trigrams, binary_parts, tables_in
from hybridocr.runtime.cache import Arrays, cached_folder, digest, load_arrays, may_map
from hybridocr.runtime.memory import map_bytes
from hybridocr.runtime.narrow_path import narrow_path
from hybridocr.runtime.packed import read_packed, reading
from hybridocr.text.tokens import is_word

CLASSES = NAME, RARE, MARK = "<name>", "<rare>", "<mark>"
STEPS_A_NAT, LEAST_GAIN = 100, -3.0  # of a bigram
# The share of a class's probability that one of its members is taken to have.
_CLASS_MEMBER = 2e-6
_ENDING = 3  # letters
_BINARY = "words.binary"


def word_id(word: str) -> int:
    """The same in every process. Models go by the id of a word's spelling-neutral form."""
    return zlib.crc32(word.encode("utf-8", "replace"))


def ending_id(key: str) -> int:
    return zlib.crc32(key[-_ENDING:].encode("utf-8", "replace"))


_CLASS_IDS = np.array(list(map(word_id, CLASSES)), np.uint32)


def word_class(form: str, is_name: bool) -> str:
    """What stands in for a word that a model's vocabulary lacks."""
    return NAME if is_name else RARE if is_word(form) or is_word(form[-1]) else MARK


def unigrams_path(arpa: Path) -> Path:
    """Kneser-Ney's unigrams are not frequencies, so the true ones lie beside the model."""
    return arpa.with_name(arpa.name.split(".")[0] + ".unigrams.tsv.bz2")


class Queries(NamedTuple):
    """How to ask a model about some words."""

    indexes: np.ndarray  # of their tokens, or of the classes that stand in
    token_shares: np.ndarray  # their frequencies
    word_shares: np.ndarray


class WordModel:
    """Loads when it is first asked, since a document uses only the models that it resembles."""

    def __init__(self, arpa: Path) -> None:
        self._arpa = arpa
        with reading(arpa):
            self.key = digest([arpa, unigrams_path(arpa)])

    def prepare(self) -> Path:
        """Its folder in the cache."""
        return self._folder

    def queries(self, ids: np.ndarray, classes: np.ndarray) -> Queries:
        places, is_known = self._find(ids)
        places = np.where(is_known, places, self._class_places[classes])
        shares = self.arrays["shares"][places]
        return Queries(self.arrays["indexes"][places], shares, shares * np.where(is_known, 1, _CLASS_MEMBER))

    @cached_property
    def kenlm(self) -> Any:
        import kenlm

        config = kenlm.Config()
        config.load_method = kenlm.LoadMethod.LAZY if may_map(self._folder) else kenlm.LoadMethod.READ
        with narrow_path(self._folder / _BINARY) as path, reading(self._arpa):
            return kenlm.Model(path, config)

    @cached_property
    def tables(self) -> Trigrams:
        file = self._folder / _BINARY
        return tables_in(map_bytes(file) if may_map(self._folder) else np.fromfile(file, np.uint8))

    @cached_property
    def arrays(self) -> Arrays:
        """The counted tokens in the order of their ids, with one more for any other; and the gain of each bigram."""
        return load_arrays(self._folder)

    @cached_property
    def _class_places(self) -> np.ndarray:
        places, is_known = self._find(_CLASS_IDS)
        return np.where(is_known, places, -1)

    def _find(self, ids: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        known = self.arrays["ids"]
        places = known[:-1].searchsorted(ids)
        return places, known[places] == ids

    @cached_property
    def _folder(self) -> Path:
        return cached_folder(f"words-{self.key}", self._fill, "indexing the word models")

    def _fill(self, folder: Path) -> None:
        tokens, sections = read_trigrams(self._arpa)
        with (folder / _BINARY).open("wb") as file:
            file.writelines(binary_parts(tokens, sections))
        fields = read_packed(unigrams_path(self._arpa)).split()
        with reading(unigrams_path(self._arpa)):
            counts = dict(sorted(zip(map(word_id, fields[::2]), map(int, fields[1::2]), strict=True)))
        total, indexes = max(sum(counts.values()), 1), {zlib.crc32(token): at for at, token in enumerate(tokens)}
        shares = np.array([*counts.values(), 1]) / total
        own = np.array([*(indexes.get(each, 0) for each in counts), 0], np.int32)
        places = np.full(len(tokens), -1)
        places[own[own > 0]] = np.flatnonzero(own)
        pairs = places[sections[1].words]
        is_counted = (pairs >= 0).all(axis=1)
        pairs, logs = pairs[is_counted], sections[1].logs[is_counted].astype(float)
        gains = np.maximum(logs * math.log(10) - np.log(shares[pairs[:, 1]]), LEAST_GAIN) * STEPS_A_NAT
        np.save(folder / "ids", np.array([*counts, 0], np.uint32))
        np.save(folder / "indexes", own)
        np.save(folder / "shares", shares)
        np.save(folder / "pairs", pairs.astype(np.min_scalar_type(len(counts))))
        np.save(folder / "gains", gains.astype(np.int16))
