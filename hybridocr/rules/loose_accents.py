"""Accents that stand beside their letter, as in text from a PDF that TeX made: th´eˆatre."""

import re
import unicodedata
from collections.abc import Iterator

import numpy as np

from hybridocr.model.lexicon.lexicon import Lexicon
from hybridocr.score.scorer import Scorer
from hybridocr.text.candidates import Source
from hybridocr.text.document import Edit
from hybridocr.text.units import ATTACHED, Units

_SOURCE, _CONFIDENCE = Source("loose-accents", "punctuation"), 0.95
_COMBINING = dict(zip("´`ˆ¨¸˜˚ˇ", "\u0301\u0300\u0302\u0308\u0327\u0303\u030a\u030c", strict=True))
_ANY = f"[{''.join(_COMBINING)}]"
_ACCENT = re.compile(_ANY)
_SIDES = re.compile(rf"(?P<accent>{_ANY})(?P<letter>\w)"), re.compile(rf"(?P<letter>\w)(?P<accent>{_ANY})")
_AS_APOSTROPHES = str.maketrans("´`", "''")
_SHORTEST_SURE, _SURE_FOR_NAMES = 3, 2


def set_loose_accents(units: Units, scorer: Scorer) -> Iterator[Edit]:
    """An acute or a grave may be a quote or an apostrophe too, so the text must have one that is sure to be neither."""
    if not _ACCENT.search(units.text):
        return
    lexicon = scorer.lexicon
    sure, likely, names = (list[tuple[int, int, str]]() for _ in range(3))
    for first, last in _words(units):
        read = units.joined(first, last)
        may_be_marks = (as_marks := read.translate(_AS_APOSTROPHES)) != read and _is_word(as_marks, lexicon)
        forms = [form for side in _SIDES if not _ACCENT.search(form := side.sub(_composed, read))]
        if words := [form for form in forms if lexicon.accepts(form)]:
            is_inside = last == first + 1 and len(words[0]) >= _SHORTEST_SURE
            is_sure = (is_inside and not may_be_marks) or as_marks == read
            (sure if is_sure else likely).append((first, last, words[0]))
        elif forms and last == first + 1 and not may_be_marks:
            names.append((first, last, forms[0]))
    for first, last, word in sorted(sure + likely * bool(sure) + names * (len(sure) >= _SURE_FOR_NAMES)):
        yield units.edit(first, last, word, [_SOURCE], _CONFIDENCE)


def _words(units: Units) -> Iterator[tuple[int, int]]:
    """An accent that opens a word is a unit of its own."""
    has_accent = units.where(_ACCENT.search)
    opens = has_accent & (units.lengths == 1) & ~units.word_column & (units.gap_column[1:] == ATTACHED)
    is_opened = np.append(False, opens[:-1])
    for at in np.flatnonzero(units.word_column & (has_accent | is_opened)).tolist():
        if units.is_free(first := at - int(is_opened[at]), at + 1):
            yield first, at + 1


def _is_word(text: str, lexicon: Lexicon) -> bool:
    return lexicon.accepts(text.lstrip("'"))


def _composed(found: re.Match[str]) -> str:
    """TeX sets an accent on an i without its dot."""
    letter = unicodedata.normalize("NFC", found["letter"].replace("ı", "i") + _COMBINING[found["accent"]])
    return letter if len(letter) == 1 and letter < "\u0180" else found[0]
