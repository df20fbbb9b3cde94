"""A source's word counts, as a model stores them."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from hybridocr.runtime.packed import read_packed, reading, write_packed


class Count(NamedTuple):
    total: int
    documents: int
    # Occurrences inside a sentence, where a capital says something about the word, and those that had one.
    inside: int
    capitalised: int


def write_counts(path: Path, counts: dict[str, Count]) -> None:
    write_packed(path, "".join("\t".join([word, *map(str, counts[word])]) + "\n" for word in sorted(counts)))


def read_counts(path: Path) -> tuple[list[str], np.ndarray]:
    """The words, and a row for each with the fields of a `Count`."""
    lines = read_packed(path).split("\n")[:-1]
    fields = len(Count._fields)
    if not lines:
        return [], np.zeros((0, fields), np.int64)
    with reading(path):
        counts = np.loadtxt(lines, np.int64, comments=None, delimiter="\t", usecols=range(1, fields + 1), ndmin=2)
        if len(counts) != len(lines):
            raise ValueError("it has an empty line")
    return [line[: line.index("\t")] for line in lines], counts
