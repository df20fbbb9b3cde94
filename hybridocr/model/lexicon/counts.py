"""A source's word counts, as a model stores them."""

from pathlib import Path
from typing import NamedTuple

from hybridocr.runtime.packed import read_packed, reading, write_packed


class Count(NamedTuple):
    total: int
    documents: int
    # Occurrences inside a sentence, where a capital says something about the word, and those that had one.
    inside: int
    capitalised: int


def write_counts(path: Path, counts: dict[str, Count]) -> None:
    write_packed(path, "".join("\t".join([word, *map(str, counts[word])]) + "\n" for word in sorted(counts)))


def read_counts(path: Path) -> dict[str, Count]:
    lines = read_packed(path).split("\n")[:-1]
    with reading(path):
        return {fields[0]: Count(*map(int, fields[1:])) for fields in (line.split("\t") for line in lines)}
