"""Word n-gram models, queried through KenLM.

They are asked only how much likelier a word is in its context than anywhere; how likely it is anywhere is the
lexicon's business. So they can hold spelling-neutral forms and classes, and still judge every word.
"""

from pathlib import Path

import kenlm

from hybridocr.runtime.cache import cached_folder, digest
from hybridocr.runtime.packed import read_packed, reading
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

        def unpack(folder: Path) -> None:
            for name, file in self._files.items():
                (folder / name).write_bytes(read_packed(file).encode())

        return cached_folder(f"words-{self.key}", unpack)


def read_unigrams(folder: Path) -> dict[str, int]:
    fields = (folder / "unigrams.tsv").read_bytes().decode().split()
    return dict(zip(fields[::2], map(int, fields[1::2]), strict=True))


class WordModel:
    def __init__(self, files: WordFiles) -> None:
        config = kenlm.Config()
        config.show_progress, config.arpa_complain = False, kenlm.ARPALoadComplain.NONE
        with reading(files.arpa):
            folder = files.unpacked()
            self._model = kenlm.Model(str(folder / "words.arpa"), config)
            self._counts = read_unigrams(folder)
        self._total = sum(self._counts.values())
        self.score = self._model.BaseScore
        self.no_context = kenlm.State()
        self._model.NullContextWrite(self.no_context)

    def token(self, key: str, stand_in: str) -> tuple[str, float, float]:
        """The token to query for a word, the token's frequency, and the word's."""
        if count := self._counts.get(key):
            return key, count / self._total, count / self._total
        frequency = self._counts.get(stand_in, 1) / self._total
        return stand_in, frequency, frequency * _CLASS_MEMBER
