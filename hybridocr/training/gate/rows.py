"""What the gate learns from: each document's candidates, with their features and what the truth says of them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hybridocr.cascade import Cascade
from hybridocr.gate.features import cloze
from hybridocr.gate.features.table import FEATURES, feature_table
from hybridocr.model.folder import Model
from hybridocr.options import Options
from hybridocr.rules.hyphens import close_kept_hyphens
from hybridocr.rules.protection import Protection
from hybridocr.runtime.atomic import atomic_file
from hybridocr.text.document import Document
from hybridocr.training.gate.labels import label
from hybridocr.training.pairs import Pair

# The gate must also judge without some stages, so every so many documents it is shown the same text without them.
_REDUCED = (Options(preset="light"), Options(preset="lexicon"), Options(preset="light"), Options(preset="smt"))
_REDUCED_EVERY = 11
_SAMPLED_WEIGHT = 0.45
_FITTED = list(map(FEATURES.index, cloze.FAMILY.names))


@dataclass
class Rows:
    """Of one document."""

    features: np.ndarray
    labels: np.ndarray
    weight: float
    kind: str = ""  # of text, by which a recipe weighs it


def make_rows(model: Model, pairs: Iterable[Pair], kind: str = "") -> list[Rows]:
    cascades = {options: Cascade(model, options, Protection(options)) for options in (Options(), *_REDUCED)}
    rows = []
    for number, pair in enumerate(pairs):
        turn, place = divmod(number, _REDUCED_EVERY)
        truth = close_kept_hyphens(pair.truth, model.lexicon)
        for options in [Options(), *([_REDUCED[turn % len(_REDUCED)]] if place == 0 else [])]:
            ruled, reading = cascades[options].read(Document(pair.ocr))
            candidates, features = feature_table(reading)
            if place == _REDUCED_EVERY // 2:  # as from a model that has no cloze network
                features[:, _FITTED] = 0
            if len(features):
                labels = label(ruled.units, candidates.rows(), truth)
                rows.append(Rows(features, labels, _SAMPLED_WEIGHT**pair.sampled, kind))
    return rows


def write_rows(file: Path, rows: Sequence[Rows], names: Sequence[str] = FEATURES, *, small: bool = False) -> None:
    """A `small` file keeps three digits of each number, so its documents may have no more than 2,000 units."""
    features = np.concatenate([np.zeros((0, len(names)), np.float32), *(part.features for part in rows)])
    with atomic_file(file) as stream:
        (np.savez_compressed if small else np.savez)(
            stream,
            names=names,
            features=np.asfortranarray(features.clip(-6e4, 6e4), np.float16) if small else features,
            labels=np.concatenate([np.zeros(0, np.int8), *(part.labels for part in rows)]),
            ends=np.cumsum([len(part.labels) for part in rows], dtype=int),
            weights=[part.weight for part in rows],
            kinds=[part.kind for part in rows],
        )


def stored_names(file: Path) -> list[str]:
    with np.load(file) as stored:
        return stored["names"].tolist()


def read_rows(file: Path, names: Sequence[str] = FEATURES) -> list[Rows]:
    """A feature that the file lacks is zero."""
    with np.load(file) as stored:
        had, features = stored["names"].tolist(), stored["features"].astype(np.float32, copy=False)
        if had != list(names):
            features = np.pad(features, ((0, 0), (0, 1)))[:, [had.index(n) if n in had else -1 for n in names]]
        parts = (np.split(column, stored["ends"][:-1]) for column in (features, stored["labels"]))
        return list(map(Rows, *parts, stored["weights"].tolist(), stored["kinds"].tolist()))
