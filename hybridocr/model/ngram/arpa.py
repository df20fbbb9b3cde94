"""Reading ARPA language models."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import count
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hybridocr.runtime.packed import read_packed, reading, whole_lines

# For each n-gram, its log10 probability and back-off weight.
Ngrams = dict[tuple[str, ...], tuple[float, float]]

_SECTION = re.compile(r"\\(\d{1,2})-grams:")
_HEADING = re.compile(rb"^\\(\d{1,2}(?=-grams:)|end(?=\\))\S*[ \r]*$", re.MULTILINE)
_UNKNOWN_LOG = -100.0


class Section(NamedTuple):
    """The n-grams of one length, a row each."""

    words: np.ndarray  # the numbers of their tokens
    logs: np.ndarray
    backoffs: np.ndarray


def read_trigrams(path: Path) -> tuple[list[bytes], list[Section]]:
    """A large model as arrays: its tokens, <unk> first, and its n-grams up to three words, the unigrams in order."""
    numbers: defaultdict[bytes, int] = defaultdict(count(1).__next__, {b"<unk>": 0})
    parts = [[_section(b"", length, numbers.__getitem__)] for length in (1, 2, 3)]
    with reading(path):
        for length, lines in _lines_by_length(path):
            if 1 <= length <= len(parts):
                parts[length - 1].append(_section(lines, length, numbers.__getitem__))
    ones, *longer = (Section(*map(np.concatenate, zip(*each, strict=True))) for each in parts)
    logs, backoffs = np.full(len(numbers), _UNKNOWN_LOG, np.float32), np.zeros(len(numbers), np.float32)
    logs[ones.words[:, 0]], backoffs[ones.words[:, 0]] = ones.logs, ones.backoffs
    return list(numbers), [Section(np.arange(len(numbers))[:, None], logs, backoffs), *longer]


def _lines_by_length(path: Path) -> Iterator[tuple[int, bytes]]:
    length = 0
    for piece in whole_lines(path):
        lines, *later = _HEADING.split(piece) if b"\n\\" in piece or piece.startswith(b"\\") else [piece]
        yield length, lines
        for heading, lines in zip(later[::2], later[1::2], strict=True):
            if heading == b"end":
                return
            yield (length := int(heading)), lines
    raise ValueError("the ARPA file has no \\end\\ line")


def _section(lines: bytes, length: int, number_of: Callable[[bytes], int]) -> Section:
    codes = np.frombuffer(b"\n" + lines + b"\n", np.uint8)
    is_space = (codes == 32) | ((codes >= 9) & (codes <= 13))
    openings = np.flatnonzero(is_space[:-1] & ~is_space[1:])
    bounds = np.searchsorted(openings, np.flatnonzero(codes == 10))
    starts, sizes = bounds[:-1][np.diff(bounds) > 0], np.diff(bounds)[np.diff(bounds) > 0]
    if ((sizes <= length) | (sizes > length + 2)).any():
        raise ValueError(f"a line among the {length}-grams is none")
    fields = np.fromiter(lines.split(), object, len(openings))
    words = np.fromiter(map(number_of, fields[(starts[:, None] + np.arange(1, length + 1)).ravel()]), np.int32)
    logs, backoffs = fields[starts].astype(np.float32), np.zeros(len(starts), np.float32)
    backoffs[sizes > length + 1] = fields[starts[sizes > length + 1] + length + 1]
    if np.isnan(logs + backoffs).any():
        raise ValueError("a log probability is no number")
    return Section(words.reshape(-1, length), np.maximum(logs, -99), np.maximum(backoffs, -99))


def read_arpa(path: Path) -> Ngrams:
    text = read_packed(path)
    with reading(path):
        return parse_arpa(text)


def parse_arpa(text: str) -> Ngrams:
    ngrams: Ngrams = {}
    length = 0
    for line in text.split("\n"):
        fields = line.replace("\t", " ").strip(" \r").split(" ")
        if len(fields) == 1:
            if fields[0] == "\\end\\" and ngrams:
                return ngrams
            if section := _SECTION.fullmatch(fields[0]):
                length = int(section[1])
            elif length and fields[0]:
                raise ValueError(f"not an n-gram: {line[:60]!r}")
        elif length:
            if len(fields) - length not in (1, 2):
                raise ValueError(f"not a {length}-gram: {line[:60]!r}")
            log, backoff = float(fields[0]), float(fields[-1]) if len(fields) == length + 2 else 0.0
            if math.isnan(log + backoff) or max(log, backoff) > 99:
                raise ValueError(f"not a log probability: {line[:60]!r}")
            ngrams[tuple(fields[1 : length + 1])] = max(log, -99.0), max(backoff, -99.0)
    raise ValueError("the ARPA file has no n-grams or no \\end\\ line")
