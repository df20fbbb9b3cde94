"""How text falls into words and marks. The trainer and the cascade must agree on it."""

import re
import unicodedata
from codecs import utf_32_le_decode, utf_32_le_encode
from collections.abc import Sequence
from itertools import accumulate

import numpy as np
import regex
from numpy.typing import NDArray

QUOTES = "'\"`´‘’‚‛“”„‟«»‹›"
DASHES = "—–―"
HYPHENS = "-‐‑¬⸗\u00ad"
SENTENCE_ENDS = ".!?"
ORDINARY_MARKS = ".,;:!?"
NUMBER = "<number>"
VOWEL_GROUP = re.compile(r"(?:ij|[aeiou])+")

# A word begins and ends with a letter or digit. Marks inside belong to it, but dashes and ellipses part it.
_LETTERS = r"[\p{L}\p{N}\p{Co}][\p{L}\p{N}\p{M}\p{Co}]*+"
_LOST_SPACE = r"(?<=\p{L}{3})[,;:/]\p{L}{2}"  # what follows is the next word
_INNER_MARKS = rf"(?!{_LOST_SPACE})" r"(?:(?!--|\.\.)[^\s\p{L}\p{N}\p{Co}—–―…]){1,3}+"
_TOKEN = rf"{_LETTERS}(?:{_INNER_MARKS}{_LETTERS})*+|\.{{2,}}|-{{2,}}|,,|''|\S\p{{M}}*+"
TOKEN = regex.compile(_TOKEN)

_PLAIN = str.maketrans(
    {"ſ": "s", "ꝛ": "r", "ĳ": "ij", "Ĳ": "IJ", "’": "'", "‐": "-", "‑": "-", "⸗": "-"}
    | {chr(code): unicodedata.normalize("NFKC", chr(code)) for code in range(0xFB00, 0xFB07)}
)
_KINDS_OF_MARK = (".", ",", ";:", "!?", "-", "—–", "'", QUOTES.replace("'", ""), "()[]")
_MARK_CLASSES = {mark: number for number, marks in enumerate(_KINDS_OF_MARK, 2) for mark in marks}
_UMLAUT_AS_SMALL_E = "\u0364"
_CODE = np.dtype(np.int32)
_NUMBER = re.compile(r"\d+(?:[.,:/-]\d+)*")
_NUMBER_WITH_ENDING = re.compile(r"\d+(?:[.,]\d+)*([^\W\d_]{1,4})")
_BROKEN_WORD = regex.compile(r"(?<=\p{L})(?:-?[¬\u00ad]\s*|[-⸗]\s+(?=\p{Ll}))")
_PARTS = regex.compile(r"[\p{L}\p{N}\p{M}\p{Co}]+|.", regex.DOTALL)


def plain(text: str) -> str:
    """The form in which words are looked up: composed accents, no ligatures or long s, one kind of apostrophe."""
    if text.isascii():
        return text
    return unicodedata.normalize("NFC", text.translate(_PLAIN).replace(_UMLAUT_AS_SMALL_E, "\u0308"))


def running_text(text: str) -> str:
    """In plain form, with the words whole that a line end broke."""
    return _BROKEN_WORD.sub("", plain(text))


def without_accents(text: str) -> str:
    if text.isascii():
        return text
    return "".join(
        character for character in unicodedata.normalize("NFD", text) if not unicodedata.combining(character)
    )


def is_word(token: str) -> bool:
    return token[:1].isalnum() or "\ue000" <= token[:1] <= "\uf8ff"


def mark_class(text: str) -> int:
    """0 for a word, 1 for nothing, and a number for each kind of mark."""
    if not text or is_word(text):
        return 0 if text else 1
    return _MARK_CLASSES.get(text[0], 11)


def lookup_form(token: str) -> str:
    """Lower case for a word; for numbers, quotes and dashes their class, since their style says nothing of sense."""
    first = token[0]
    if first.isalpha():
        return token.lower()
    if token[-1].isalpha():  # an ordinal, a sum or a measure
        number = _NUMBER_WITH_ENDING.fullmatch(token)
        return NUMBER + number[1].lower() if number else token.lower()
    if first in QUOTES or token == ",,":
        return '"'
    if first in DASHES or token.startswith("--"):
        return "—"
    if token.startswith(("..", "…")):
        return "…"
    return NUMBER if _NUMBER.fullmatch(token) else token.lower()


def split_parts(word: str) -> list[str]:
    """The parts of a word with marks inside. An apostrophe stays with the shorter side: l' homme, John 's."""
    parts: list[str] = _PARTS.findall(word)
    joined: list[str] = []
    prefix = ""
    for at, part in enumerate(parts):
        if part == "'" and joined and at + 1 < len(parts) and is_word(parts[at - 1]) and is_word(parts[at + 1]):
            if len(parts[at + 1]) < len(parts[at - 1]) <= 2 or len(parts[at + 1]) <= 2 < len(parts[at - 1]):
                prefix = part
            else:
                joined[-1] += part
        else:
            joined.append(prefix + part)
            prefix = ""
    return joined


def code_points(text: str) -> NDArray[np.int32]:
    """Text as the compiled kernels take it."""
    return np.frombuffer(bytearray(utf_32_le_encode(text, "surrogatepass")[0]), _CODE)


def packed(texts: Sequence[str]) -> tuple[NDArray[np.int32], NDArray[np.int64]]:
    """Many texts for a kernel: their code points in a row, and where each begins. The last start is the end."""
    starts = np.fromiter(accumulate(map(len, texts), initial=0), np.int64, len(texts) + 1)
    return code_points("".join(texts)), starts


def from_code_points(codes: NDArray[np.int32]) -> str:
    return utf_32_le_decode(codes.data, "surrogatepass")[0]
