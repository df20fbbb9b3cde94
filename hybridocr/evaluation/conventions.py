"""What counts as the same text: the differences that a comparison overlooks."""

import re
import unicodedata
from dataclasses import dataclass

_ASCII_MARKS = str.maketrans(
    dict.fromkeys('"`‘’‚‛“”„‟«»‹›', "'") | dict.fromkeys("‐‑⸗\u00ad", "-") | dict.fromkeys("–―", "—")
)
# After "-" only a small letter shows that the word goes on: "Noord- Holland" keeps its hyphen.
_WORD_BREAK = re.compile(r"¬ ?|- (?=[a-zß-ÿ])")
_REPEATED_MARKS = (re.compile(r"(?:'|,,)+"), "'"), (re.compile(r"—+|--+"), "—")
_SPACE_BESIDE_MARK = re.compile(r" (?:(?!\w)|(?<!\w ))")
_DOTS = re.compile(r"\.\.+")
WORD, WORD_OR_MARK = re.compile(r"[^\W_]+"), re.compile(r"[^\W_]+|\S")


def fold(text: str) -> str:
    """The text without what transcribers decide differently.

    That is: ligatures and long s, the style of quotes, dashes and ellipses, line breaks, words broken at a line end,
    and spaces beside punctuation.
    """
    # The acute goes first, because NFKC would make it a space and a combining accent.
    text = unicodedata.normalize("NFKC", text.replace("´", "'")).translate(_ASCII_MARKS)
    text = _WORD_BREAK.sub(_join_after_letter, " ".join(text.split()))
    for pattern, mark in _REPEATED_MARKS:
        text = pattern.sub(mark, text)
    return _DOTS.sub("…", _SPACE_BESIDE_MARK.sub("", text))


def _join_after_letter(match: re.Match[str]) -> str:
    return "" if match.string[match.start() - 1 : match.start()].isalpha() else match[0]


@dataclass(frozen=True, slots=True)
class Ignore:
    """The differences to overlook. Layout (which white space, and how much) and Unicode composition never count."""

    case: bool = False
    punctuation: bool = False
    conventions: bool = False

    def characters(self, text: str) -> str:
        """The text as its characters are compared."""
        text = fold(text) if self.conventions else unicodedata.normalize("NFC", text)
        if self.punctuation:
            # Folding took the spaces beside marks, so there a mark is all that parts two words.
            gap = " " if self.conventions else ""
            marks = (mark for mark in set(text) if unicodedata.category(mark).startswith("P"))
            text = text.translate(dict.fromkeys(map(ord, marks), gap))
        return " ".join((text.lower() if self.case else text).split())

    def words(self, characters: str) -> list[str]:
        """The words of a text that `characters` returned.

        They are what stands between spaces or, without conventions, runs of letters and digits in lower case.
        """
        return [word.lower() for word in WORD.findall(characters)] if self.conventions else characters.split()


CONVENTIONS = Ignore(conventions=True)
