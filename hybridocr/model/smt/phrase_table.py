"""Moses phrase tables whose tokens are characters."""

import math
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import NamedTuple

from hybridocr.runtime.packed import read_packed, reading, write_packed

# Ours comes first; the others are what csmtiser's users choose.
SPACE_SYMBOLS = ("▁", "_", "£")


class Phrase(NamedTuple):
    read: str
    printed: str
    scores: tuple[float, ...]
    counts: tuple[float, ...] = ()  # of the printed side, of the read side, of both


@cache
def _moses() -> tuple[Callable[[str], str], Callable[[str], str]]:
    """Moses' escaping and its inverse. sacremoses is slow to import, and a model that is indexed needs neither."""
    from sacremoses import MosesDetokenizer, MosesTokenizer

    return MosesTokenizer().escape_xml, MosesDetokenizer().unescape_xml


@cache
def token_of(character: str) -> str:
    return SPACE_SYMBOLS[0] if character == " " else _moses()[0](character)


@cache
def character_of(token: str, space: str = SPACE_SYMBOLS[0]) -> str:
    character = " " if token == space else token if len(token) == 1 else _moses()[1](token)
    if len(character) != 1:
        raise ValueError(f"the token {token[:20]!r} is not one character; only character models are supported")
    return character


def read_phrase_table(path: Path, scores: int) -> tuple[list[Phrase], str]:
    """The phrases, and the symbol that the table uses for a space."""
    text = read_packed(path)
    # _ and £ may also stand for themselves, but never as often as for a space.
    space = SPACE_SYMBOLS[0] if SPACE_SYMBOLS[0] in text else max(SPACE_SYMBOLS, key=text.count)
    with reading(path):
        phrases = [_parse(line, scores, space) for line in text.split("\n") if line.strip()]
    return [phrase for phrase in phrases if phrase.read], space


def _parse(line: str, scores: int, space: str) -> Phrase:
    fields = line.split("|||")
    if len(fields) < 3:
        raise ValueError(f"not a phrase pair: {line[:60]!r}")
    read, printed = ("".join(character_of(token, space) for token in side.split(" ") if token) for side in fields[:2])
    values = tuple(map(float, fields[2].split()))
    if len(values) != scores or not all(0 <= value < math.inf for value in values):
        raise ValueError(f"expected {scores} probabilities: {line[:60]!r}")
    return Phrase(read, printed, values, tuple(map(float, fields[4].split())) if len(fields) > 4 else ())


def write_phrase_table(path: Path, phrases: Iterable[Phrase]) -> None:
    def line(phrase: Phrase) -> str:
        sides = (" ".join(map(token_of, side)) for side in (phrase.read, phrase.printed))
        scores = " ".join(f"{score:.3g}" for score in phrase.scores)
        return " ||| ".join([*sides, scores, "", " ".join(f"{count:.4g}" for count in phrase.counts)]) + " ||| |||\n"

    write_packed(path, "".join(sorted(map(line, phrases))))
