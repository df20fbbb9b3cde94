"""Trains the gate on candidates from models that have not seen the text."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hybridocr.cascade import Cascade
from hybridocr.errors import HybridOCRError
from hybridocr.model.folder import GATES, Model, ModelPaths
from hybridocr.options import Options
from hybridocr.rules.hyphens import close_kept_hyphens
from hybridocr.rules.protection import Protection
from hybridocr.runtime.packed import read_packed, write_packed
from hybridocr.text.document import Document
from hybridocr.training.labels import HARMFUL, RIGHT, UNKNOWN, label
from hybridocr.training.pairs import Pair
from hybridocr.weigh.features import FEATURES, shortlist

# The gate must also judge without some stages, so every so many documents it is shown the same text without them.
_REDUCED = (Options(preset="light"), Options(preset="lexicon"), Options(preset="light"), Options(preset="smt"))
_REDUCED_EVERY = 7
_FEWEST_ROWS, _MOST_ROUNDS, _MOST_MORE_ROUNDS = 400, 280, 220
_ROWS_TO_TAKE_OVER = 10_000
_ROUNDS_IF_SYNTHETIC = 20  # more would undo what real pairs taught
_SAMPLED_WEIGHT = 0.35
_LEAVES = re.compile(r"(?<=^leaf_value=).*", re.MULTILINE)
_UNUSED_FIELD = re.compile(
    r"^(?:tree_sizes|split_gain|(?:leaf|internal)_(?:weight|count)|internal_value)=.*\n", re.MULTILINE
)
_LONG_NUMBER = re.compile(r"\d+\.\d{9,}(?:e-?\d+)?")
_BLURRED = ("noise", "unknown_share", "new_spelling_share", "odd_share", "garbled_share", "capitals_after_commas")
# More of these never speaks against a candidate (1), or never for it (-1). That carries over to unseen kinds of text.
_FAVOURS = dict.fromkeys(
    (
        "posterior", "original_margin", "rival_margin", "total_gain", "left_gain", "right_gain", "prior_gain",
        "characters_gain", "trusted_gain", "least_support", "most_support", "support_rate", "new_phrases", "new_valid",
        "new_trusted", "garbled_share", "times_meant", "share_meant", "agreeing", "elsewhere",
    ), 1,
) | dict.fromkeys(
    ("margin", "kept", "rank", "old_valid", "old_documents", "old_trusted", "old_formed"), -1,
) | dict.fromkeys(
    ("foreignness", "foreignness_around", "surprise"), -1,
)  # fmt: skip


@dataclass
class Rows:
    features: np.ndarray
    labels: np.ndarray
    sampled: bool


def make_rows(model: Model, pairs: Sequence[Pair]) -> list[Rows]:
    cascades = {options: Cascade(model, options, Protection(options)) for options in (Options(), *_REDUCED)}
    rows = []
    for number, pair in enumerate(pairs):
        turn, place = divmod(number, _REDUCED_EVERY)
        truth = close_kept_hyphens(pair.truth, model.lexicon)
        for options in [Options(), *([_REDUCED[turn % len(_REDUCED)]] if place == 0 else [])]:
            evidence = cascades[options].read(Document(pair.ocr))[2].evidence
            candidates, features = shortlist(evidence)
            labels = label(evidence.units, candidates, truth)
            rows.append(Rows(features[labels != UNKNOWN], labels[labels != UNKNOWN], pair.sampled))
    return rows


def train_gates(rows: Sequence[Rows], paths: ModelPaths, start: Model | None, seed: int, *, real: bool) -> bool:
    """Adds trees to those of the starting model. Says whether there were `real` pairs enough to take over from it."""
    lightgbm = _import_lightgbm()
    features, labels = np.concatenate([part.features for part in rows]), np.concatenate([part.labels for part in rows])
    weights = np.concatenate([np.full(len(part.labels), _SAMPLED_WEIGHT if part.sampled else 1.0) for part in rows])
    # A few books have many rows each. Blurring what is the same throughout a book keeps the trees from learning books.
    columns_to_blur = [FEATURES.index(feature) for feature in _BLURRED]
    features[:, columns_to_blur] *= np.random.default_rng(seed).lognormal(0, 0.35, (len(labels), len(_BLURRED)))
    enough = len(labels) >= _FEWEST_ROWS and 0 < np.count_nonzero(labels == RIGHT) < len(labels)
    if not (enough or start):
        raise HybridOCRError(
            f"The training data gives only {len(labels)} doubtful words to learn from. "
            "Give more, or leave out --from-scratch to build on the built-in model."
        )
    takes_over = real and start is not None and len(labels) >= _ROWS_TO_TAKE_OVER
    most = _MOST_ROUNDS if start is None else _MOST_MORE_ROUNDS if real else _ROUNDS_IF_SYNTHETIC
    rounds = min(int(len(labels) ** 0.5 * (0.3 if start and len(labels) < 5000 else 0.9)), most)
    for name, wanted in zip(GATES, (RIGHT, HARMFUL), strict=True):
        text = read_packed(start.paths.config(name)) if start else None
        if enough:
            earlier = lightgbm.Booster(model_str=_halved(text) if takes_over else text) if text else None
            names = earlier.feature_name() if earlier else list(FEATURES)
            columns = features[:, [FEATURES.index(feature) for feature in names]]
            data = lightgbm.Dataset(columns, labels == wanted, weight=weights, feature_name=names)
            direction = 1 if wanted == RIGHT else -1
            settings = {
                "monotone_constraints": [direction * _FAVOURS.get(feature, 0) for feature in names],
                "objective": "binary",
                "learning_rate": 0.075,
                "num_leaves": 48 if len(labels) > 20_000 else 12,
                "min_data_in_leaf": 40,
                "feature_fraction": 0.35,
                "bagging_fraction": 0.7,
                "bagging_freq": 1,
                "lambda_l2": 10.0,
                "max_bin": 63,
                "use_missing": False,
                "deterministic": True,
                "force_col_wise": True,
                "num_threads": 1,  # OpenMP threads spin on a busy machine, and take many times as long
                "seed": seed,
                "verbose": -1,
            }
            text = _compact(lightgbm.train(settings, data, rounds, init_model=earlier).model_to_string())
        write_packed(paths.config(name), text or "")
    return takes_over


def _halved(text: str) -> str:
    """Trees whose word counts for half. They were sure of another kind of text."""
    return _LEAVES.sub(lambda line: " ".join(str(float(value) / 2) for value in line[0].split()), _compact(text))


def _compact(text: str) -> str:
    """Without this machine's settings, the statistics of the training run, and digits that make no difference."""
    trees = _UNUSED_FIELD.sub("", text.partition("end of trees")[0])
    return _LONG_NUMBER.sub(lambda number: f"{float(number[0]):.7g}", trees) + "end of trees\n"


def _import_lightgbm():  # type: ignore[no-untyped-def]
    try:
        import lightgbm
    except OSError as error:
        raise HybridOCRError(
            f"LightGBM, which trains the gate, cannot start ({error}). "
            "Install OpenMP: `apt-get install libgomp1`, or `brew install libomp`."
        ) from None
    return lightgbm
