"""Word n-gram models, queried through KenLM.

They are asked only how much likelier a word is in its context than anywhere; how likely it is anywhere is the
lexicon's business. So they can hold spelling-neutral forms and classes, and still judge every word.
"""

from collections.abc import Callable
from functools import cached_property
from pathlib import Path

import kenlm

from hybridocr.runtime.cache import cached_folder, digest
from hybridocr.runtime.narrow_path import narrow_path
from hybridocr.runtime.packed import reading, unpack
from hybridocr.text.tokens import is_word

NAME, RARE, MARK = "<name>", "<rare>", "<mark>"
# The share of a class's probability that one of its members is taken to have.
_CLASS_MEMBER = 2e-6


def word_class(form: str, is_name: bool) -> str:
    """What stands in for a word that a model's vocabulary lacks."""
    return NAME if is_name else RARE if is_word(form) or is_word(form[-1]) else MARK


def unigrams_path(arpa: Path) -> Path:
    """Kneser-Ney's unigrams are not frequencies, so the true ones lie beside the model."""
    return arpa.with_name(arpa.name.split(".")[0] + ".unigrams.tsv.bz2")


class WordFiles:
    def __init__(self, arpa: Path) -> None:
        self.arpa = arpa
        self._files = {"words.arpa": arpa, "unigrams.tsv": unigrams_path(arpa)}
        with reading(arpa):
            self.key = digest(self._files.values())

    def unpacked(self) -> Path:
        """The cache's folder with the model as words.arpa."""

        def fill(folder: Path) -> None:
            for name, file in self._files.items():
                unpack(file, folder / name)

        return cached_folder(f"words-{self.key}", fill, "unpacking the word models")


def read_unigrams(folder: Path) -> dict[str, int]:
    fields = (folder / "unigrams.tsv").read_bytes().decode().split()
    return dict(zip(fields[::2], map(int, fields[1::2]), strict=True))


class WordModel:
    """Loads when it is first asked, since a document uses only the models that it resembles."""

    def __init__(self, files: WordFiles) -> None:
        self._files = files
        self.no_context = kenlm.State()  # a new state holds no words

    @cached_property
    def score(self) -> Callable[[kenlm.State, str, kenlm.State], float]:
        """The log10 probability of a token after a state. It writes the next state."""
        config = kenlm.Config()
        config.show_progress, config.arpa_complain = False, kenlm.ARPALoadComplain.NONE
        with narrow_path(self._folder / "words.arpa") as path, reading(self._files.arpa):
            return kenlm.Model(path, config).BaseScore

    def token(self, key: str, stand_in: str) -> tuple[str, float, float]:
        """The token to query for a word, the token's frequency, and the word's."""
        frequencies, rarest = self._unigrams
        if frequency := frequencies.get(key):
            return key, frequency, frequency
        frequency = frequencies.get(stand_in, rarest)
        return stand_in, frequency, frequency * _CLASS_MEMBER

    @cached_property
    def _folder(self) -> Path:
        return self._files.unpacked()

    @cached_property
    def _unigrams(self) -> tuple[dict[str, float], float]:
        folder = self._folder
        with reading(self._files.arpa):
            counts = read_unigrams(folder)
        total = max(sum(counts.values()), 1)
        shares = {count: count / total for count in set(counts.values())}  # few, and shared
        return {token: shares[count] for token, count in counts.items()}, 1 / total
