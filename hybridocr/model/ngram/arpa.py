"""Reading ARPA language models."""

import math
import re
from pathlib import Path

from hybridocr.runtime.packed import read_packed, reading

# For each n-gram, its log10 probability and back-off weight.
Ngrams = dict[tuple[str, ...], tuple[float, float]]

_SECTION = re.compile(r"\\(\d{1,2})-grams:")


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
