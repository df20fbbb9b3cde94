"""How well a word fits between the words around it: a small network that fills gaps.

An n-gram model knows only what it has counted. This one knows that "months" is like "weeks", and sees both sides. A
word's vector is the sum of three, for the word, its ending and its capitals, so a word that it never saw has one too.
"""

import zlib
from dataclasses import dataclass, fields
from pathlib import Path

import numpy as np

from hybridocr.model.ngram.bigrams import word_id
from hybridocr.runtime.atomic import atomic_file
from hybridocr.runtime.compiled import kernel
from hybridocr.runtime.packed import reading

CLOZE = "cloze.npz"
REACH = 3  # tokens on each side
# The table's first rows: nothing, a word without a row of its own, each shape, and the endings.
NOTHING, _UNLISTED, _SHAPES, _ENDINGS, FIRST_WORD = 0, 1, 2, 8, 3080
_ENDING, _AT_ONCE = 3, 4
_LEVELS = 15  # on each side of zero. More would only make the file larger.

Rows = tuple[int, int, int]


def table_rows(key: str, shape: int, places: dict[int, int]) -> Rows:
    """`places` has the row of each word's id."""
    ending = zlib.crc32(key[-_ENDING:].encode("utf-8", "replace")) % (FIRST_WORD - _ENDINGS)
    return places.get(word_id(key), _UNLISTED), _ENDINGS + ending, _SHAPES + shape


def places_of(ids: np.ndarray) -> dict[int, int]:
    return {each: row for row, each in enumerate(ids.tolist(), FIRST_WORD)}


@dataclass
class Cloze:
    ids: np.ndarray  # of the words from FIRST_WORD on
    table: np.ndarray
    hidden: np.ndarray  # each layer has its bias as a last row
    output: np.ndarray

    def __post_init__(self) -> None:
        self.places = places_of(self.ids)
        width, inner = self.table.shape[1], self.hidden.shape[1]
        wanted = FIRST_WORD + len(self.ids), 2 * REACH * width + 1, (inner + 1, width)
        if (len(self.table), len(self.hidden), self.output.shape) != wanted or width % _AT_ONCE or inner % _AT_ONCE:
            raise ValueError("its layers do not fit together")

    def fits(self, rows: np.ndarray, around: np.ndarray, middles: np.ndarray) -> np.ndarray:
        """About the nats by which each middle token is likelier between those around it than anywhere.

        Tokens are given by their place in `rows`. Middles that follow each other often have the same surroundings.
        """
        vectors = self.table[rows].sum(axis=1)
        is_new = np.append(True, (around[1:] != around[:-1]).any(axis=1))
        inner = _through(self.hidden, vectors[around[is_new]].reshape(-1, len(self.hidden) - 1))
        guesses = _through(self.output, np.maximum(inner, 0))
        return (guesses[np.cumsum(is_new) - 1] * vectors[middles]).sum(axis=1)

    def write(self, path: Path) -> None:
        steps = np.maximum(np.abs(self.table).max(axis=1, keepdims=True) / _LEVELS, 1e-4).astype(np.float16)
        layers = {name: getattr(self, name).astype(np.float16) for name in ("hidden", "output")}
        with atomic_file(path) as stream:
            table = np.rint(self.table / steps).astype(np.int8)
            np.savez_compressed(stream, ids=self.ids, table=table, steps=steps, **layers)

    @classmethod
    def read(cls, path: Path) -> "Cloze":
        with reading(path), np.load(path) as stored:
            ids, table, hidden, output = (stored[field.name] for field in fields(cls))
            return cls(ids, table * stored["steps"].astype("f4"), hidden.astype("f4", "C"), output.astype("f4", "C"))


def _through(layer: np.ndarray, inputs: np.ndarray) -> np.ndarray:
    outputs = np.tile(layer[-1], (len(inputs), 1))
    _add_product(inputs, layer, outputs)
    return outputs


@kernel
def _add_product(inputs: np.ndarray, layer: np.ndarray, outputs: np.ndarray) -> None:
    """NumPy's product would start threads in each worker, and its last digits depend on how many."""
    for row in range(len(inputs)):
        for at in range(0, inputs.shape[1], _AT_ONCE):
            a, b, c, d = inputs[row, at], inputs[row, at + 1], inputs[row, at + 2], inputs[row, at + 3]
            for to in range(outputs.shape[1]):
                outputs[row, to] += (
                    a * layer[at, to] + b * layer[at + 1, to] + c * layer[at + 2, to] + d * layer[at + 3, to]
                )
