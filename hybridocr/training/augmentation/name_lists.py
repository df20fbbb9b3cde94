"""Lists of names as users have them: with part of a text's names, and many that it lacks."""

import random
import re
from collections.abc import Sequence
from dataclasses import replace
from string import ascii_lowercase

from hybridocr.training.pairs import Pair

_NAME = re.compile(r"(?<=[a-z,] )[A-Z][a-zß-ÿ]{2,}(?: [A-Z][a-zß-ÿ]{2,}){0,2}")
_PLANTED = 3


def with_a_list(pair: Pair, abroad: Sequence[str], choose: random.Random) -> tuple[Pair, list[str]]:
    """People are added to the text, some of them misread. A list also has others whose names are nearly the same."""

    def a_word() -> str:
        return (choose.choice(abroad)[: choose.randint(4, 6)] + choose.choice(abroad)[-3:]).capitalize()

    def one_off(word: str, at: int) -> str:
        return word[:at] + choose.choice(ascii_lowercase) + word[at + 1 :]

    known, decoys = choose.uniform(0.2, 1), choose.uniform(0, 0.5)
    names = [name for name in sorted(set(_NAME.findall(pair.truth))) if choose.random() < known]
    names += [
        one_off(name, choose.randrange(1, 3)) for name in _NAME.findall(pair.truth) if choose.random() < decoys / 3
    ]
    for _ in range(_PLANTED):
        given, family = a_word(), a_word()
        at = choose.randrange(1, len(family))
        read = one_off(family, at) if choose.random() < 0.6 else family
        names += [f"{given} {family}"] * (choose.random() < known**0.3)
        names += [f"{a_word()} {one_off(family, at)}"] * (choose.random() < 2 * decoys)
        pair = replace(pair, ocr=f"{pair.ocr} {given} {read}, ", truth=f"{pair.truth} {given} {family}, ")
    return pair, names
