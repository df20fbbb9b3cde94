"""Respelling old words, on request."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial

from hybridocr.model.lexicon.lexicon import Lexicon
from hybridocr.model.lexicon.word import MIXED, TITLE, UPPER, shape_of
from hybridocr.text.candidates import Source
from hybridocr.text.document import Edit
from hybridocr.text.tokens import SENTENCE_ENDS
from hybridocr.text.units import Units

_MOST_SPELLINGS = 64
# How much commoner today the new spelling must be. An old one that is still a word may well be another word.
_OVER_A_WORD, _OVER_A_NON_WORD = 40.0, 3.0


def modernize_edits(units: Units, edits: Sequence[Edit], lexicon: Lexicon) -> list[Edit]:
    """The repairs in today's spelling, and an edit for each other word that is spelled differently now."""
    respell = cache(partial(modernize, lexicon=lexicon))
    result = [replace(edit, after=" ".join(map(respell, edit.after.split(" ")))) for edit in edits]
    units = units.freezing(units.touching((edit.start, edit.end) for edit in edits))
    for at, text in enumerate(units.texts):
        if units.frozen[at] or (new := respell(text)) == text:
            continue
        begins_sentence = (
            not at or units.texts[at - 1] in SENTENCE_ENDS or not (units.is_word[at - 1] or units.texts[at - 1] == ",")
        )
        may_be_name = text.istitle() and (lexicon.word(text).capitals > 0.5 or not begins_sentence)
        if not may_be_name or (lexicon.language.capitalises_nouns and lexicon.word(new).valid):
            result.append(units.edit(at, at + 1, new, [Source("modernize", "modernize")], 1.0))
    return result


def modernize(text: str, lexicon: Lexicon) -> str:
    shape = shape_of(text) if text else MIXED
    if shape == MIXED or not text.isalpha():
        return text
    new = _respell_whole(text.lower(), lexicon) or _respell_compound(text.lower(), lexicon)
    if new == text.lower():
        return text
    if shape == TITLE:
        return ("IJ" + new[2:]) if new.startswith("ij") else new.capitalize()
    return new.upper() if shape == UPPER else new


def _respell_whole(old: str, lexicon: Lexicon) -> str | None:
    """The commonest of the word's spellings, or None if today's language has none of them."""
    spellings = [old]
    for pattern, new in lexicon.language.patterns:
        for spelling in spellings[:_MOST_SPELLINGS]:
            singly = [spelling[: m.start()] + new + spelling[m.end() :] for m in pattern.finditer(spelling)]
            spellings += (s for s in dict.fromkeys([*singly, pattern.sub(new, spelling)]) if s not in spellings)
    best = max((word.text for word in lexicon.words(spellings) if word.valid), key=lexicon.web_frequency, default=None)
    if best is None:
        return None
    wanted = _OVER_A_WORD if lexicon.word(old).valid else _OVER_A_NON_WORD
    return best if lexicon.web_frequency(best) >= wanted * lexicon.web_frequency(old) else old


def _respell_compound(old: str, lexicon: Lexicon) -> str:
    for cut in range(len(old) - 4, 3, -1) if lexicon.language.compounds and len(old) < 40 else ():
        if (head := _respell_whole(old[:cut], lexicon)) and (tail := _respell_whole(old[cut:], lexicon)):
            return head + tail
    return old
