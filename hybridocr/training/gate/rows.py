"""What the gate learns from: each document's candidates, with their features and what the truth says of them."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from hybridocr.cascade import Cascade
from hybridocr.gate.features import cloze
from hybridocr.gate.features.table import FEATURES, feature_table
from hybridocr.model.folder import Model
from hybridocr.options import Options
from hybridocr.rules.hyphens import close_kept_hyphens
from hybridocr.rules.protection import Protection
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


def make_rows(model: Model, pairs: Iterable[Pair]) -> list[Rows]:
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
            rows.append(Rows(features, label(ruled.units, candidates.rows(), truth), _SAMPLED_WEIGHT**pair.sampled))
    return rows
