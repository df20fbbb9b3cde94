"""What is known of a word, whatever document it stands in: one at a time, or many as columns."""

import struct
from collections.abc import Sequence
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from hybridocr.text.tokens import split_parts

LOWER, TITLE, UPPER, MIXED, CASELESS = range(5)
# Where a word stands, for its capital. After a quote, colon or dash it may be either.
INSIDE, START, EITHER = range(3)


class Word(NamedTuple):
    """A token as written. Its probability is its share for a position * (listed frequency + formed) + novel."""

    text: str
    form: str  # for look-ups
    key: str  # spelling-neutral
    record: bytes  # all that follows, as a row of WORD
    entry: int  # its row in the lexicon's frequencies: in each of the model's sources, then on the web
    scale: float  # the share of those that is its own
    typical: float
    in_print: float  # in the model's sources. The web's list has no words with a hyphen, so it cannot compare them.
    on_the_web: float
    documents: float  # how many of the training texts have it
    capitals: float  # its share of capitals inside a sentence
    share_inside: float  # of this way to capitalise it, inside a sentence
    share_at_start: float
    formed: float  # as a respelling, derivation or compound of listed words
    novel: float  # as a new string of characters
    spelling_log: float  # the log probability of its characters
    id: int  # of the key
    ending_id: int  # of the key's last letters
    length: int
    shape: int
    stand_in: int  # its class, for a word model that lacks it
    position_after: int
    valid: bool  # a dictionary form
    listed: bool
    accepted: bool  # listed, formed from listed words, or no word at all


_CODES = "I" + 11 * "d" + "III" + "bbb" + "???"
WORD = np.dtype(list(zip(Word._fields[4:], _CODES, strict=True)))
as_record = struct.Struct("=" + _CODES).pack
_record_of = attrgetter("record")


def columns_of(words: Sequence[Word]) -> np.ndarray:
    return np.frombuffer(b"".join(map(_record_of, words)), WORD)


def shape_of(text: str) -> int:
    if text.islower():
        return LOWER
    if text.isupper():
        return UPPER if len(text) > 1 else TITLE
    if text[0].isupper() and (text.istitle() or text[1:].islower() or (text[:2] == "IJ" and text[2:].islower())):
        return TITLE
    if not any(map(str.isalpha, text)):
        return CASELESS
    parts = [part for part in split_parts(text) if part[-1].isalpha()]
    if len(parts) > 1 and all(shape_of(part) != MIXED for part in parts):
        return TITLE if text[0].isupper() else LOWER
    return MIXED if text.lower() != text else LOWER
