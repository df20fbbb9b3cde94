"""What the model can say nothing of: characters that it never saw misread, and stretches that are all garbage."""

import numpy as np
import regex

from hybridocr.model.lexicon.lexicon import Lexicon
from hybridocr.runtime.progress import notify
from hybridocr.text.document import Span
from hybridocr.text.units import Units

# Amid letters any character may be a misread one.
_AT_AN_EDGE = regex.compile(r"(?<!\p{Latin})[^\p{ASCII}\p{Latin}\p{M}]|[^\p{ASCII}\p{Latin}\p{M}](?!\p{Latin})")
_STRETCH, _LONG_ENOUGH, _NO_ACCIDENT = 150, 3, 5
_FEWEST_WORDS, _FEWEST_ODD = 0.03, 0.35
_COMMON = 1e-5


def freeze_unfamiliar(units: Units, lexicon: Lexicon, misread: frozenset[str]) -> None:
    """`misread` has the characters that engines were seen to make up. Any other is evidence of nothing."""
    if lexicon.is_latin:
        odd = units.where(lambda text: not text.isascii() and not misread.issuperset(_AT_AN_EDGE.findall(text)))
        units.freeze_where(odd)


def find_garbage(units: Units, lexicon: Lexicon) -> list[Span]:
    """A picture or a sideways page, read as text. Searching it would take long, and any word found would be made up."""
    if len(units) < _STRETCH or not lexicon.has_frequencies:
        return []
    word = lexicon.word
    is_word = units.where(lambda text: len(text) >= _LONG_ENOUGH and text.isalpha() and word(text).typical > _COMMON)
    is_word |= units.where(lambda text: len(text) >= _NO_ACCIDENT and word(text).listed)
    is_odd = units.where(lambda text: not (word(text).accepted and (len(text) >= _LONG_ENOUGH or text.isdigit())))
    is_odd &= ~units.where(lambda text: text.istitle() or text in ".,;")  # a list of names is no garbage
    is_odd &= ~np.frombuffer(units.frozen, bool)
    window = np.ones(_STRETCH) / _STRETCH
    words, odd = (np.convolve(part, window, "valid") for part in (is_word, is_odd))
    inside = np.convolve((words < _FEWEST_WORDS) & (odd > _FEWEST_ODD), window) > 0
    edges = np.flatnonzero(np.diff(inside, prepend=False, append=False)).reshape(-1, 2).tolist()
    spans = [(units.starts[first], units.ends[last - 1]) for first, last in edges]
    if spans:
        opening = units.text[spans[0][0] :][:30]
        notify(f"Left {inside.sum():,} unreadable words and marks alone, from {opening!r} on.")
    return spans
