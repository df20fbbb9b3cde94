"""Finds words broken at a line end, and tells the typesetter's hyphens from the author's."""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import regex
from rapidfuzz.distance.Levenshtein import distance

from hybridocr.model.lexicon.lexicon import Lexicon
from hybridocr.text.document import Edit, apply_edits
from hybridocr.text.gaps import line_breaks
from hybridocr.text.tokens import HYPHENS, plain
from hybridocr.text.working_text import Break

_BREAK = regex.compile(rf"(?<=[\p{{L}}\p{{M}}\d])[{HYPHENS}=]{{1,2}}+(\s*+)(?=\p{{L}})")
_HEAD = regex.compile(r"(?r)[\p{L}\p{M}\d]{1,40}")
_TAIL = regex.compile(r"[\p{L}\p{M}]{1,40}")
# The first half of a word whose second half is on another page or in another block.
_DANGLING = regex.compile(rf"(?<=\p{{L}})[{HYPHENS}](?=[^\S\n]*(?:\Z|\n\s*(?:\n|\Z)))")
# Both halves of a word with a quotation's line-start mark between them, in text that has lost its lines.
_AROUND_QUOTE = regex.compile(r"(?<=\p{L})[-*] (?:„|,,) ?\p{Ll}")
_WORDS = regex.compile(r"\p{L}+(?:-\p{L}+)?")
# A hyphen between letters, or the space that is left of one between two halves long enough to be syllables.
_PARTING = regex.compile(r"(?<=\p{L})\W?-\W{0,2}(?=\w)|(?<=\p{L}{2})(?:\W? \W?(?=\p{L}{3})|\W \W?(?=\p{L}{2}))")
_REAL_HYPHENS = "-‐‑⸗"
# A text with this many hyphens between syllables was reflowed with its line-end hyphens left in.
_REFLOWED_COUNT, _REFLOWED_SHARE = 2, 0.004
_A_WORD = 2e-6


class Hyphens(NamedTuple):
    breaks: list[Break]
    waiting: list[int]  # positions of hyphens whose word ends elsewhere, as in "pre- and postwar"
    are_stranded: bool  # inside the lines


def find_hyphens(text: str, lexicon: Lexicon) -> Hyphens:
    language = lexicon.language
    seen: Counter[str] = Counter()
    breaks, inner, suspended = [], [], []
    certain = 0
    matches = list(_BREAK.finditer(text))
    halves = [_halves(text, match.start(), match.end()) for match in matches]
    lexicon.words([form for head, tail in halves for form in (head + tail, f"{head}-{tail}")])  # all at once
    for match, (head, tail) in zip(matches, halves, strict=True):
        start, space, end = match.start(), match.start(1), match.end()
        mark, lines = text[start:space], line_breaks(match[1])
        whole = lexicon.word(head + tail)
        if mark == "--" or ("=" in mark and not (lines and whole.listed)):
            continue
        if space == end:
            if mark in "¬\u00ad":
                breaks.append(Break(start, end, space, True))
            elif tail.islower() and head.isalpha() and len(head) > 1 < len(tail) and _may_be_one(head, tail, lexicon):
                is_affix = head.lower() in language.prefixes + language.hyphenated_prefixes
                are_words = _both_words(head, tail, lexicon) or (is_affix and lexicon.word(tail).typical > _A_WORD)
                certain += whole.listed and not are_words
                if whole.listed or not (are_words or (lexicon.word(tail).listed and len(head) > 3 < len(tail))):
                    inner.append(Break(start, end, space, whole.listed or (whole.accepted and head.islower())))
            continue
        seen = seen or _count_words(text)
        if tail in language.conjunctions and mark[0] in _REAL_HYPHENS and _is_suspended(head, tail, lexicon):
            suspended.append(start)
        elif len(tail) < 5 and not whole.listed and _goes_on_later(head, text, end + len(tail), lexicon):
            continue
        elif not lines:  # Reflowed text, or a dash set close: only a repair makes it certain.
            if tail.islower() or (whole.listed and head.isupper()):
                are_words = _both_words(head, tail, lexicon)
                if whole.accepted or not are_words:
                    breaks.append(Break(start, end, space, whole.listed and not are_words))
        elif lines > 1 and not (tail.islower() or (whole.listed and tail.isupper())):
            continue
        elif lines > 1 and not whole.accepted and lexicon.word(tail).listed and len(tail) > 3:
            continue  # the next block begins with a word of its own
        elif _is_real(head, tail, text[start - len(head) - 1 : start - len(head)], lexicon, seen):
            if mark[0] in _REAL_HYPHENS + "¬":
                breaks.append(Break(start + 1, end, space, True))
            else:  # Nothing can stay as the hyphen, so the break does.
                suspended.append(start)
        else:
            breaks.append(Break(start, end, space, True))
    if are_stranded := certain >= max(_REFLOWED_COUNT, _REFLOWED_SHARE * text.count(" "), 2 * len(breaks)):
        breaks = sorted(breaks + inner)
    joined = {cut.space for cut in breaks}
    dangling = [match.start() for match in _DANGLING.finditer(text) if match.end() not in joined]
    dangling += (at for match in _AROUND_QUOTE.finditer(text) for at in (match.start(), match.end() - 1))
    return Hyphens(breaks, suspended + dangling, are_stranded)


def with_real_hyphens(text: str, breaks: list[Break]) -> str:
    """Some engines write ¬ for any hyphen at a line end. One that stays inside a line must look like a hyphen."""
    places = (cut.start - 1 for cut in breaks if text[cut.start - 1] == "¬")
    return apply_edits(text, (Edit(at, at + 1, "", "-", "") for at in places))


def with_hyphen(edit: Edit) -> Edit:
    """For a text that keeps its line-end hyphens: a repair that joins two halves has a hyphen between them."""
    if not (parting := _PARTING.search(edit.before)):
        return edit

    def hyphenated(text: str) -> str:
        head, tail = edit.before[: parting.start()], edit.before[parting.end() :]
        cuts = range(1, len(text))
        at = min(cuts, key=lambda at: distance(head, text[:at]) + distance(tail, text[at:]), default=0)
        is_joined = at and text[at - 1 : at + 1].isalpha() and not {"-", " "} & set(text[max(at - 2, 0) : at + 2])
        return f"{text[:at]}-{text[at:]}" if is_joined else text

    return replace(edit, after=hyphenated(edit.after), alternatives=tuple(map(hyphenated, edit.alternatives)))


def close_kept_hyphens(text: str, lexicon: Lexicon) -> str:
    """The words of a text that keeps its line-end hyphens, as the stages see them."""
    breaks, _, are_stranded = find_hyphens(text, lexicon)
    return apply_edits(text, (Edit(cut.start, cut.end, "", "", "") for cut in breaks)) if are_stranded else text


def _halves(text: str, start: int, end: int) -> tuple[str, str]:
    return plain(_HEAD.match(text, max(start - 40, 0), start)[0]), plain(_TAIL.match(text, end)[0])


def _count_words(text: str) -> Counter[str]:
    counts: Counter[str] = Counter()
    for piece, count in Counter(text.lower().split()).items():
        for word in (piece,) if piece.isascii() and piece.isalpha() else _WORDS.findall(plain(piece)):
            counts[word] += count
    return counts


def _both_words(head: str, tail: str, lexicon: Lexicon) -> bool:
    return all(len(part) > 1 and (word := lexicon.word(part)).valid and word.typical > _A_WORD for part in (head, tail))


def _may_be_one(head: str, tail: str, lexicon: Lexicon) -> bool:
    hyphenated = lexicon.word(f"{head}-{tail}")
    return not hyphenated.listed or 30 * hyphenated.in_print < lexicon.word(head + tail).in_print


def _goes_on_later(head: str, text: str, position: int, lexicon: Lexicon) -> bool:
    """Whether the second half is the word after next, with a scrap in between."""
    later = _TAIL.match(text, position + 1) if text[position : position + 1].isspace() else None
    return later is not None and len(later[0]) > 2 and lexicon.word(head + plain(later[0])).listed


def _is_suspended(head: str, conjunction: str, lexicon: Lexicon) -> bool:
    whole = lexicon.word(head + conjunction)
    # Typesetters move a consonant with the next syllable, so after one, a word that begins with a vowel is no syllable.
    if conjunction[0] in "aeou" and head[-1] not in "aeiouwy":
        return lexicon.word(head).accepted or not whole.listed
    return not whole.listed or (lexicon.word(head).listed and whole.typical < 1e-6)


def _is_real(head: str, tail: str, before: str, lexicon: Lexicon, seen: Counter[str]) -> bool:
    closed, hyphenated = lexicon.word(head + tail), lexicon.word(f"{head}-{tail}")
    if head[-1].isdigit() or (len(head) == 1 and not closed.listed):
        return True
    if tail[0].isupper() and not head.isupper():
        return hyphenated.listed or not lexicon.word(head + tail.lower()).listed or _both_words(head, tail, lexicon)
    if seen[closed.form] != seen[hyphenated.form]:
        return seen[hyphenated.form] > seen[closed.form]
    if closed.listed or hyphenated.listed:
        if closed.in_print or hyphenated.in_print or lexicon.language.compounds:
            return hyphenated.in_print > closed.in_print or not closed.listed
        return _both_words(head, tail, lexicon) and head.lower() not in lexicon.language.prefixes and len(tail) > 3
    language = lexicon.language
    if not (lexicon.word(head).listed and lexicon.word(tail).accepted and len(tail) > 1):
        return False
    vowels_clash = (head[-1] + tail[0]) in language.hyphen_between and head.lower() not in language.prefixes
    if head.lower() in language.hyphenated_prefixes or vowels_clash:
        return len(tail) > 3
    if language.compounds:
        return before == "-" and _both_words(head, tail, lexicon)
    return _both_words(head, tail, lexicon) and not closed.formed and min(len(head), len(tail)) > 2
