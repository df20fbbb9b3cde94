"""Puts into plain prose what other genres print: signs, labels, codes, terms and names that no lexicon has."""

import random
import re
import tomllib
from collections.abc import Callable, Sequence
from functools import cache
from importlib.resources import files

_WORD, _PLACEHOLDER = re.compile(r"[^\W\d_]{3,}"), re.compile(r"%[wWtTNlLUaAnd]")
_BETWEEN_WORDS, _SENTENCE_END = re.compile(r"(?<=[\w,]) (?=\w)"), re.compile(r"(?<=[.:;])\s(?=\w)")
_LETTERS = "aabccddefghiiklmmnnopprssttuvwxxyz"
_MOST_KINDS, _RAREST, _DENSEST = 5, 0.003, 0.12
_AGAIN, _JARGON_SHARE = 0.5, 0.2
_LONG = 7


@cache
def _shapes() -> dict[str, dict[str, list[str]]]:
    return tomllib.loads((files("hybridocr.training.augmentation") / "printed.toml").read_text(encoding="utf-8"))


def with_genre_marks(text: str, abroad: Sequence[str], choose: random.Random) -> str:
    """`abroad` are words of other languages, from which names and terms are made."""
    if len(words := _WORD.findall(text)) < 3:
        return text
    maker = _Maker(words, abroad or words, choose)
    kinds = choose.sample([*_shapes()["inline"].values(), *[_shapes()["inline"]["terms"]] * 3], _MOST_KINDS)
    inline = [shape for kind in kinds[: choose.randint(1, _MOST_KINDS)] for shape in choose.choices(kind, k=4)]
    rate = max(_RAREST * (_DENSEST / _RAREST) ** choose.random(), 1.2 / len(words))
    text = _BETWEEN_WORDS.sub(lambda _: f" {maker.fill(inline)} " if choose.random() < rate else " ", text)
    if choose.random() < _JARGON_SHARE:  # as in a patent, whose terms are made of the same few words
        share = choose.uniform(0.005, 0.06)
        text = _BETWEEN_WORDS.sub(lambda _: f" {maker.compounds()} " if choose.random() < share else " ", text)
    if choose.random() < 0.3:
        labels, share = choose.choices(choose.choice([*_shapes()["lines"].values()]), k=2), choose.random() / 2
        text = _SENTENCE_END.sub(lambda gap: f"\n{maker.new(labels)}" if choose.random() < share else gap[0], text)
    if choose.random() < 0.2:
        blocks = choose.choice([*_shapes()["blocks"].values()])
        text = _SENTENCE_END.sub(lambda gap: f"\n\n{maker.new(blocks)}\n\n" if choose.random() < 0.1 else gap[0], text)
    return text


class _Maker:
    def __init__(self, words: Sequence[str], abroad: Sequence[str], choose: random.Random) -> None:
        self._words, self._abroad, self._choose = words, abroad, choose
        self._long = [word for word in words if len(word) >= _LONG] or words
        self._used: list[str] = []
        self._stems = [self._stem() for _ in range(choose.randint(3, 30))]
        self._roots = [
            word.lower() for word in choose.choices(sorted({word for word in words if len(word) > 4}) or words, k=30)
        ]
        self._parts: dict[str, Callable[[], str]] = {
            "w": lambda: choose.choice(words).lower(),
            "t": self._term,
            "n": lambda: str(int(10 ** choose.uniform(0, choose.choice([1, 2, 3.3])))),
            "d": lambda: f"{choose.randrange(30)}{choose.choice('.,')}{choose.randrange(100)}",
            "l": lambda: choose.choice(_LETTERS),
            "a": lambda: choose.choice(self._long).lower()[: choose.randint(2, 6)].rstrip("aeiou") or "p",
            "U": lambda: "".join(choose.choices(_LETTERS, k=choose.randint(2, 5))).upper(),
            "N": lambda: choose.choice(abroad).capitalize(),
        }

    def fill(self, shapes: Sequence[str]) -> str:
        """What a text has named once, it often names again."""
        is_old = self._used and self._choose.random() < _AGAIN
        self._used.append(self._choose.choice(self._used) if is_old else self.new(shapes))
        return self._used[-1]

    def new(self, shapes: Sequence[str]) -> str:
        return _PLACEHOLDER.sub(lambda match: self._part(match[0][1]), self._choose.choice(shapes))

    def compounds(self) -> str:
        choose = self._choose
        terms = (
            "".join(choose.choices(self._roots, k=choose.choice([1, 2, 2, 2, 3]))) for _ in range(choose.randint(1, 3))
        )
        return ", ".join(terms)

    def _part(self, name: str) -> str:
        return self._parts[name]() if name in self._parts else self._parts[name.lower()]().capitalize()

    def _stem(self) -> str:
        word = self._choose.choice(self._choose.choice([self._abroad, self._long])).lower()
        return word[: self._choose.randint(3, 7)]

    def _term(self) -> str:
        """A borrowed word, or a new one of parts that the text's other terms have too."""
        choose = self._choose
        stem, word = choose.choice(self._stems), choose.choice(self._long).lower()
        return choose.choice(
            [
                choose.choice(self._abroad).lower(),
                choose.choice(self._abroad).lower(),
                stem + choose.choice(["", "o", "i"]) + word,
                stem + choose.choice(self._stems),
                stem + word[-choose.randint(2, 4) :],
                choose.choice(self._long).lower() + word,
            ]
        )
