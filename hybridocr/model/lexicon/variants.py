"""How old print spells words otherwise than today: a table of rewrites in context, each with its rate."""

import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

from rapidfuzz.distance import Levenshtein

from hybridocr.runtime.packed import read_packed, reading, write_packed

VARIANTS = "variants.tsv.gz"
VOWELS = "aeiouyáàâäéèêëíìîïóòôöúùûü"


class Rewrite(NamedTuple):
    """In a context, V is any vowel and C any other letter, ^ and $ are a word's edges, and nothing is anything."""

    left: str
    old: str
    new: str
    right: str

    def pattern(self, middle: str) -> str:
        """A regular expression for `middle` in this context, in words that stand between ^ and $."""
        left, right = ("".join(_CONTEXTS.get(c) or re.escape(c) for c in side) for side in (self.left, self.right))
        return f"(?<={left}){middle}(?={right})" if not middle else f"{middle}(?<={left}{middle})(?={right})"


_CONTEXTS = {"V": f"[{VOWELS}]", "C": f"[^{VOWELS}^$]", "^": r"\^", "$": r"\$"}
_rewrite = partial(tuple.__new__, Rewrite)  # several times as quick as the constructor
Variants = dict[Rewrite, float]


class Difference(NamedTuple):
    start: int  # in the new word
    end: int
    rewrites: tuple[Rewrite, ...]  # in a context of kinds of letters, of letters, and of the letters that follow


def differences(old: str, new: str) -> Iterator[Difference]:
    """Where two words of small letters differ."""
    padded, old_at, at = f"^{new}$", 0, 0
    for block in Levenshtein.editops(old, new).as_matching_blocks():
        if (block.a, block.b) != (old_at, at):
            pair, left, right = (old[old_at : block.a], new[at : block.b]), padded[at], padded[block.b + 1 :]
            by_kinds = _rewrite((_kind(left), *pair, _kind(right[0])))
            yield Difference(
                at, block.b, (by_kinds, _rewrite((left, *pair, right[0])), _rewrite(("", *pair, right[:2])))
            )
        old_at, at = block.a + block.size, block.b + block.size


def _kind(letter: str) -> str:
    return letter if letter in "^$" else "V" if letter in VOWELS else "C"


def write_variants(path: Path, variants: Variants) -> None:
    write_packed(path, "".join("\t".join(rewrite) + f"\t{rate:.4f}\n" for rewrite, rate in sorted(variants.items())))


def read_variants(path: Path) -> Variants:
    """A model that has seen no old print has none."""
    rows = [line.split("\t") for line in read_packed(path).split("\n")[:-1]] if path.exists() else []
    with reading(path):
        if not all(character.isalpha() or character in "^$" for row in rows for character in "".join(row[:4])):
            raise ValueError("a rewrite holds other characters than letters")
        return {Rewrite(*row[:4]): float(row[4]) for row in rows}
