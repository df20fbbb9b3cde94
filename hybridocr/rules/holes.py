"""Characters that a PDF lost. Nearly always they are ligatures, for which its fonts have no code."""

from collections.abc import Iterator
from itertools import product

import regex

from hybridocr.rules.settings import RULES
from hybridocr.rules.well_formed import HOLE
from hybridocr.score.scorer import Scorer
from hybridocr.text.document import Edit
from hybridocr.text.tokens import plain
from hybridocr.text.units import Units

_HOLE = regex.compile(HOLE)
_WORD = regex.compile(rf"(?:[\p{{L}}\p{{M}}]|{HOLE})+")
# With a fair guess at how often a hole is each. It may be an accented letter too, which a wrong encoding loses.
_FILLINGS = (
    dict.fromkeys(["fi", "ff", "fl", "ffi", "ffl"], 1.0)
    | dict.fromkeys(["ft", "ti", "tt", "st", "ct", "Th", "ij"], 0.03)
    | dict.fromkeys("éèêëàâäîïôöùûüçß", 0.03)
)
_MOST_HOLES, _FEWEST_LETTERS = 2, 2


def fill_holes(units: Units, scorer: Scorer) -> Iterator[Edit]:
    """Only where one filling is far likelier than any other."""
    for start, end in units.hidden.things:
        written = units.text[start:end]
        parts = _HOLE.split(written)
        if not (1 < len(parts) <= _MOST_HOLES + 1 and _WORD.fullmatch(written)):
            continue
        if sum(map(len, parts)) >= _FEWEST_LETTERS and (odds := dict(_fillings(parts, scorer))):
            best = max(odds, key=odds.__getitem__)
            if (chance := odds[best] / sum(odds.values())) >= RULES.hole_chance:
                yield Edit(start, end, written, best, "holes", round(min(chance, 0.99), 3), sources=("holes",))


def _fillings(parts: list[str], scorer: Scorer) -> Iterator[tuple[str, float]]:
    for chosen in product(_FILLINGS, repeat=len(parts) - 1):
        text, prior = parts[0], 1.0
        for filling, part in zip(chosen, parts[1:], strict=True):
            text, prior = text + filling + part, prior * _FILLINGS[filling]
        if scorer.lexicon.trie.row(plain(text).lower()) >= 0 and (word := scorer.lexicon.word(plain(text))).listed:
            yield text, prior * scorer.frequencies([word]).item()
