"""How well a word fits between the words around it: a small network that fills gaps.

An n-gram model knows only what it has counted. This one knows that "months" is like "weeks", and sees both sides. A
word's vector is the sum of three, for the word, its ending and its capitals, so a word that it never saw has one too.
"""

from dataclasses import dataclass, fields
from pathlib import Path

import numpy as np

from hybridocr.runtime.atomic import atomic_file
from hybridocr.runtime.compiled import kernel
from hybridocr.runtime.packed import reading

CLOZE = "cloze.npz"
REACH = 3  # tokens on each side
# The table's first rows: nothing, a word without a row of its own, each shape, and the endings.
NOTHING, _UNLISTED, _SHAPES, _ENDINGS, FIRST_WORD = 0, 1, 2, 8, 3080
_AT_ONCE = 4
_LEVELS = 15  # on each side of zero. More would only make the file larger.


def table_rows(known: np.ndarray, ids: np.ndarray, ending_ids: np.ndarray, shapes: np.ndarray) -> np.ndarray:
    """Three for each word. `known` has the ids of the words with a row of their own."""
    order = np.argsort(known, kind="stable")
    return _rows(known[order], order, ids, ending_ids, shapes)


def _rows(known: np.ndarray, order: np.ndarray, ids: np.ndarray, endings: np.ndarray, shapes: np.ndarray) -> np.ndarray:
    places = known.searchsorted(ids, "right") - 1
    own = np.where(known[places] == ids, FIRST_WORD + order[places], _UNLISTED)
    return np.stack([own, _ENDINGS + endings % (FIRST_WORD - _ENDINGS), _SHAPES + shapes], axis=1)


@dataclass
class Cloze:
    ids: np.ndarray  # of the words from FIRST_WORD on
    table: np.ndarray
    hidden: np.ndarray  # each layer has its bias as a last row
    output: np.ndarray

    def __post_init__(self) -> None:
        self._order = np.argsort(self.ids, kind="stable")
        self._in_order = self.ids[self._order]
        width, inner = self.table.shape[1], self.hidden.shape[1]
        wanted = FIRST_WORD + len(self.ids), 2 * REACH * width + 1, (inner + 1, width)
        if (len(self.table), len(self.hidden), self.output.shape) != wanted or width % _AT_ONCE or inner % _AT_ONCE:
            raise ValueError("its layers do not fit together")

    def rows_of(self, words: np.ndarray) -> np.ndarray:
        """Of words as columns."""
        return _rows(self._in_order, self._order, words["id"], words["ending_id"], words["shape"])

    def fits(self, rows: np.ndarray, around: np.ndarray, middles: np.ndarray) -> np.ndarray:
        """About the nats by which each middle token is likelier between those around it than anywhere.

        Tokens are given by their place in `rows`. Middles that follow each other often have the same surroundings.
        """
        vectors = self.table[rows[:, 0]] + self.table[rows[:, 1]] + self.table[rows[:, 2]]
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
    outputs = np.empty((len(inputs) + 1, layer.shape[1]), np.float32)
    outputs[:] = layer[-1]
    add_product(inputs, layer, outputs)
    return outputs[:-1]


@kernel
def add_product(inputs: np.ndarray, layer: np.ndarray, outputs: np.ndarray) -> None:
    """NumPy's product would start threads in each worker, and its last digits depend on how many.

    Two rows share each look at the layer. An odd last one is done twice, into a spare row.
    """
    for row in range(0, len(inputs), 2):
        one, two, first, second = inputs[row], inputs[min(row + 1, len(inputs) - 1)], outputs[row], outputs[row + 1]
        for at in range(0, inputs.shape[1], _AT_ONCE):
            a, b, c, d = one[at], one[at + 1], one[at + 2], one[at + 3]
            e, f, g, h = two[at], two[at + 1], two[at + 2], two[at + 3]
            ws, xs, ys, zs = layer[at], layer[at + 1], layer[at + 2], layer[at + 3]
            for to in range(len(first)):
                w, x, y, z = ws[to], xs[to], ys[to], zs[to]
                first[to] += a * w + b * x + c * y + d * z
                second[to] += e * w + f * x + g * y + h * z
