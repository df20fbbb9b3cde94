"""Predicts with LightGBM's text models. Its library is slow to import and needs OpenMP, so only training uses it."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

from hybridocr.runtime.cache import Arrays, cached_arrays, digest
from hybridocr.runtime.compiled import kernel
from hybridocr.runtime.packed import read_packed, reading
from hybridocr.text.tokens import code_points, from_code_points

# A tree is its splits, each before its children, and then its leaves. A split sends a row right if more than `rank` of
# its feature's thresholds lie below the row's value.
_NODE = np.dtype([("value", "f8"), ("feature", "u2"), ("rank", "u2"), ("left", "u2"), ("right", "u2")], align=True)
_BLOCK = 128


@dataclass(frozen=True)
class Trees:
    features: list[str]
    nodes: np.ndarray
    roots: np.ndarray  # the last is the end
    thresholds: np.ndarray  # of each feature in turn, rising
    threshold_starts: np.ndarray

    def log_odds(self, rows: np.ndarray, names: Sequence[str]) -> np.ndarray:
        """Columns are found by name, so a stored gate outlives the addition of features."""
        columns = self._columns(rows, names, -len(rows) % _BLOCK)
        kind = np.min_scalar_type(max(np.diff(each).max(initial=0) for each in (self.roots, self.threshold_starts)))
        ranks, totals = np.zeros((len(columns) + 1, _BLOCK), kind), np.zeros(columns.shape[1])
        predict(self.nodes, self.roots, self.thresholds, self.threshold_starts, columns, ranks, totals)
        return totals[: len(rows)]

    def contributions(self, rows: np.ndarray, names: Sequence[str]) -> np.ndarray:
        """For each row and each of `features`, how far its splits moved the log odds from what they were before them.

        LightGBM's own need the counts of training rows, which a stored gate lacks. The given rows stand in for them.
        """
        columns, everyone = self._columns(rows, names, 0), np.arange(len(rows))
        found = np.zeros((len(rows), len(self.features)))
        for root, end in zip(self.roots[:-1].tolist(), self.roots[1:].tolist(), strict=True):
            tree, splits, path = self.nodes[root:end], (end - root) // 2, [np.zeros(len(rows), int)]
            while (path[-1] < splits).any():
                node = tree[np.minimum(path[-1], splits - 1)]
                threshold = self.thresholds[self.threshold_starts[node["feature"]] + node["rank"]]
                child = np.where(columns[node["feature"], everyone] > threshold, node["right"], node["left"])
                path.append(np.where(path[-1] < splits, child, path[-1]))
            weights, values = (np.bincount(path[-1], minlength=len(tree)) + 1.0).tolist(), tree["value"].tolist()
            for at, left, right in reversed(
                list(zip(range(splits), tree["left"].tolist(), tree["right"].tolist(), strict=False))
            ):
                weights[at] = weights[left] + weights[right]
                values[at] = (weights[left] * values[left] + weights[right] * values[right]) / weights[at]
            means = np.array(values)
            for parent, child in pairwise(path):
                found[everyone, tree["feature"][parent]] += means[child] - means[parent]
        return found

    def _columns(self, rows: np.ndarray, names: Sequence[str], padding: int) -> np.ndarray:
        places = {name: place for place, name in enumerate(names)}
        columns = np.zeros((len(self.features), len(rows) + padding), np.float32)
        columns[:, : len(rows)] = rows.T[[places[name] for name in self.features]]
        return columns


def parse_trees(text: str) -> Trees:
    header, *trees = text.partition("end of trees")[0].split("\nTree=")
    if "end of trees" not in text or "objective=binary" not in header:
        raise ValueError("not a whole LightGBM classifier")
    features, fields = _fields(header)["feature_names"].split(), list(map(_fields, trees))
    tables = [_nodes(tree, len(features)) for tree in fields]
    nodes, exact = (
        np.concatenate([np.zeros(0, _NODE), *tables]),
        np.array([x for t in fields for x in t["threshold"].split()], float),
    )
    # A feature is a 32-bit float, so it passes a threshold when it passes the one of those just below.
    near = exact.astype(np.float32)
    below, is_split = np.where(near > exact, np.nextafter(near, np.float32(-np.inf)), near), nodes["left"] > 0
    distinct, places = np.unique(nodes["feature"][is_split] + 1j * below.astype(float), return_inverse=True)
    starts = distinct.real.searchsorted(np.arange(len(features) + 1))
    nodes["rank"][is_split] = places - starts[nodes["feature"][is_split]]
    return Trees(features, nodes, np.cumsum([0, *map(len, tables)]), distinct.imag.astype(np.float32), starts)


def load_trees(path: Path) -> Trees:
    def index() -> Arrays:
        text = read_packed(path)
        with reading(path):
            trees = parse_trees(text)
        return vars(trees) | {"features": code_points(" ".join(trees.features))}

    with reading(path):
        key = digest([path])
    arrays = cached_arrays(f"trees-{key}", index, "indexing the gate")
    return Trees(from_code_points(arrays.pop("features")).split(), **arrays)


def _fields(section: str) -> dict[str, str]:
    return {key: value for key, _, value in (line.partition("=") for line in section.split("\n"))}


def _nodes(tree: dict[str, str], features: int) -> np.ndarray:
    leaves = tree["leaf_value"].split()
    splits = len(leaves) - 1
    nodes = np.zeros(splits + len(leaves), _NODE)
    nodes["value"][splits:] = list(map(float, leaves))
    used = list(map(int, tree["split_feature"].split()))
    if not all(0 <= feature < features for feature in used):
        raise ValueError("a tree splits on an unknown feature")
    nodes["feature"][:splits] = used
    for side in "left", "right":
        children = [child if child >= 0 else splits + ~child for child in map(int, tree[f"{side}_child"].split())]
        if not all(parent < child < len(nodes) for parent, child in enumerate(children)):
            raise ValueError("a tree is malformed")
        nodes[side][:splits] = children
    return nodes


@kernel
def predict(
    nodes: np.ndarray,
    roots: np.ndarray,
    thresholds: np.ndarray,
    starts: np.ndarray,
    columns: np.ndarray,
    ranks: np.ndarray,
    totals: np.ndarray,
) -> None:
    """Each split is put to a whole block of rows. On single bytes, that is quicker than following each row's path."""
    places, small = ranks[len(columns)], ranks.dtype.type
    for start in range(0, len(totals), _BLOCK):
        for feature in range(len(columns)):
            values, own = columns[feature, start:], ranks[feature]
            for row in range(_BLOCK):
                own[row] = 0
            for threshold in thresholds[starts[feature] : starts[feature + 1]]:
                for row in range(_BLOCK):
                    own[row] += values[row] > threshold
        for number in range(len(roots) - 1):
            tree, sums = nodes[roots[number] : roots[number + 1]], totals[start:]
            for row in range(_BLOCK):
                places[row] = 0
            for split in range(len(tree) // 2):
                node = tree[split]
                own, here, rank, left, right = (
                    ranks[node.feature],
                    small(split),
                    small(node.rank),
                    small(node.left),
                    small(node.right),
                )
                for row in range(_BLOCK):
                    child = right if own[row] > rank else left
                    places[row] = child if places[row] == here else places[row]
            for row in range(_BLOCK):
                sums[row] += tree[places[row]].value
