"""Predicts with LightGBM's text models. Its library is slow to import and needs OpenMP, so only training uses it."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from hybridocr.runtime.compiled import kernel
from hybridocr.runtime.packed import read_packed, reading

# A leaf has a value and no children.
_NODE = np.dtype([("threshold", "f8"), ("value", "f8"), ("feature", "u4"), ("children", "u4", 2)], align=True)
_BLOCK = 128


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
        totals, places = np.zeros(len(rows)), np.zeros((2, _BLOCK), np.uint32)
        _predict(self._nodes, self._roots, np.ascontiguousarray(rows[:, columns], np.float32), totals, places)
        return totals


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
    nodes["threshold"][:splits] = list(map(float, tree["threshold"].split()))
    nodes["value"][splits:] = list(map(float, leaves))
    used = list(map(int, tree["split_feature"].split()))
    if not all(0 <= feature < features for feature in used):
        raise ValueError("a tree splits on an unknown feature")
    nodes["feature"][:splits] = used
    for side, name in enumerate(("left_child", "right_child")):
        children = [child if child >= 0 else splits + ~child for child in map(int, tree[name].split())]
        if not all(parent < child < len(nodes) for parent, child in enumerate(children)):
            raise ValueError("a tree is malformed")
        nodes["children"][:splits, side] = children
    return nodes


@kernel
def _predict(nodes: np.ndarray, roots: np.ndarray, rows: np.ndarray, totals: np.ndarray, places: np.ndarray) -> None:
    """A block of rows goes down a tree together, so that the processor need not wait for each row's next node."""
    for start in range(0, len(rows), _BLOCK):
        block = rows[start : start + _BLOCK]
        for root in roots:
            tree, waiting = nodes[root:], len(block)
            for row in range(waiting):
                places[0, row], places[1, row] = row, 0
            while waiting:
                still = 0
                for turn in range(waiting):
                    row, node = places[0, turn], tree[places[1, turn]]
                    totals[start + row] += node.value
                    places[0, still] = row
                    places[1, still] = node.children[np.uint32(block[row, node.feature] > node.threshold)]
                    still += node.children[0] != 0
                waiting = still
