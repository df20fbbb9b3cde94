"""Predicts with LightGBM's text models. Its library is slow to import and needs OpenMP, so only training uses it."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numba import njit

from hybridocr.packed import read_packed, reading

# A leaf has feature -1, and its value in place of a threshold.
_NODE = np.dtype([("threshold", "f8"), ("feature", "i4"), ("children", "i4", 2)])


class Trees:
    def __init__(self, text: str) -> None:
        header, *trees = text.partition("end of trees")[0].split("\nTree=")
        if "end of trees" not in text or "objective=binary" not in header:
            raise ValueError("not a whole LightGBM classifier")
        self.features = _fields(header)["feature_names"].split()
        tables = [_nodes(_fields(tree), len(self.features)) for tree in trees]
        self._roots = np.cumsum([0, *map(len, tables)])[:-1]
        self._nodes = np.concatenate([np.zeros(0, _NODE), *tables])

    def log_odds(self, rows: np.ndarray, names: Sequence[str]) -> np.ndarray:
        """Columns are found by name, so a stored gate outlives the addition of features."""
        columns = [names.index(name) for name in self.features]
        return _predict(self._nodes, self._roots, np.ascontiguousarray(rows[:, columns], np.float32))


def load_trees(path: Path) -> Trees:
    text = read_packed(path)
    with reading(path):
        return Trees(text)


def _fields(section: str) -> dict[str, str]:
    return {key: value for key, _, value in (line.partition("=") for line in section.split("\n"))}


def _nodes(tree: dict[str, str], features: int) -> np.ndarray:
    leaves = tree["leaf_value"].split()
    splits = len(leaves) - 1
    nodes = np.zeros(splits + len(leaves), _NODE)
    nodes["threshold"] = [*map(float, tree["threshold"].split()), *map(float, leaves)]
    nodes["feature"] = [*map(int, tree["split_feature"].split()), *[-1] * len(leaves)]
    for side, name in enumerate(("left_child", "right_child")):
        children = [child if child >= 0 else splits + ~child for child in map(int, tree[name].split())]
        if not all(parent < child < len(nodes) for parent, child in enumerate(children)):
            raise ValueError("a tree is malformed")
        nodes["children"][:splits, side] = children
    if nodes["feature"].max() >= features:
        raise ValueError("a tree splits on an unknown feature")
    return nodes


@njit(cache=True)
def _predict(nodes: np.ndarray, roots: np.ndarray, rows: np.ndarray) -> np.ndarray:
    totals = np.zeros(len(rows))
    for block in range(0, len(rows), 128):  # a tree and a block of rows fit the processor's cache
        for root in roots:
            for row in range(block, min(block + 128, len(rows))):
                at = root
                while nodes[at].feature >= 0:
                    at = root + nodes[at].children[int(rows[row, nodes[at].feature] > nodes[at].threshold)]
                totals[row] += nodes[at].threshold
    return totals
