"""Trains the gate on candidates from models that have not seen the text."""

import re
from collections.abc import Container, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from hybridocr.errors import HybridOCRError
from hybridocr.gate.features import document
from hybridocr.gate.features.change import COMPOUND, JOIN, NAME, SPLIT
from hybridocr.gate.features.repairs import RATES
from hybridocr.gate.features.table import ALL_FEATURES, FEATURES, with_repairs
from hybridocr.model.folder import FIRST_TREES, GATES, Model, ModelPaths, with_current_gate
from hybridocr.model.trees import parse_trees
from hybridocr.runtime.cores import available_cores
from hybridocr.runtime.packed import read_packed, write_packed
from hybridocr.training.gate.labels import HARMFUL, RIGHT, UNKNOWN
from hybridocr.training.gate.rows import Rows

_FEWEST_ROWS, _MOST_ROUNDS, _MOST_MORE_ROUNDS = 400, 700, 220
_ROWS_TO_TAKE_OVER = 10_000
_ROUNDS_IF_SYNTHETIC = 20  # more would undo what real pairs taught
_ROWS_A_WORD, _MOST_HARM = 3, 300
_HOPELESS, _SAMPLE = -5.0, 0.3
_COSTS = 4.0, 3.0, 1.6, 1.2  # of a wrong figure, a lost mark, a changed name or boundary, and a lost scrap
_REPAIR_RATES, _COSTS_AT_THOSE = (0.005, 0.06, 0.12), (2.8, 1.2, 0.65)
_SHORT_TEXT, _USUAL_RATE = 50, 0.11
_LEAVES = re.compile(r"(?<=^leaf_value=).*", re.MULTILINE)
_UNUSED_FIELD = re.compile(
    r"^(?:tree_sizes|split_gain|(?:leaf|internal)_(?:weight|count)|internal_value)=.*\n", re.MULTILINE
)
_LONG_NUMBER = re.compile(r"\d+\.\d{9,}(?:e-?\d+)?")
_BLURRED = {*document.FAMILY.names, *RATES, "lost_share", "same_setting", "failed_breaks"} - {"has_context", "adapted"}
# More of these never speaks against a candidate (1), or never for it (-1). That carries over to unseen kinds of text.
_FAVOURS = dict.fromkeys(
    (
        "posterior", "original_margin", "rival_margin", "total_gain", "left_gain", "right_gain", "prior_gain",
        "characters_gain", "trusted_gain", "least_support", "most_support", "support_rate", "new_phrases", "new_valid",
        "new_trusted", "garbled_share", "times_meant", "share_meant", "agreeing", "elsewhere",
        "spelled_gain", "name_gain", "fit_gain", "fit_total", "fit_margin", "others_nearby",
        *RATES, "scouted", "nearby_rate", "confusion_seen", "confusion_confirmed", "confusion_unquoted",
        "confirmed_nearby", "new_web_name", "alphabetical_gain",
    ), 1,
) | dict.fromkeys(
    ("margin", "kept", "rank", "old_valid", "old_documents", "old_trusted", "old_formed"), -1,
) | dict.fromkeys(
    ("foreignness", "foreignness_around", "surprise", "partnered", "hidden_share", "least_as_spelling", "completions",
     "old_web_name", "word_and_call", "numbered_alike", "alphabetical"), -1,
)  # fmt: skip


class Growth(NamedTuple):
    rounds: int
    leaves: int
    rate: float


class Columns(NamedTuple):
    """How trees may use a table."""

    favours: Mapping[str, int] = _FAVOURS
    blurred: Container[str] = frozenset(_BLURRED)
    left_out: Container[str] = ()


def train_gates(rows: Sequence[Rows], paths: ModelPaths, start: Model | None, seed: int, *, real: bool) -> bool:
    """Adds trees to those of the starting model. Says whether there were `real` pairs enough to take over from it."""
    labels = np.concatenate([np.zeros(0, np.int8), *(part.labels for part in rows)])
    known = int(np.count_nonzero(labels != UNKNOWN))
    enough = known >= _FEWEST_ROWS and 0 < np.count_nonzero(labels == RIGHT) < known
    if not (enough or start):
        raise HybridOCRError(
            f"The training data gives only {known} doubtful words to learn from. "
            "Give more, or leave out --from-scratch to build on the built-in model."
        )
    texts = {name: read_packed(with_current_gate(start).paths.config(name)) for name in (FIRST_TREES, *GATES) if start}
    takes_over = real and start is not None and known >= _ROWS_TO_TAKE_OVER
    if enough:
        most = _MOST_ROUNDS if start is None else _MOST_MORE_ROUNDS if real else _ROUNDS_IF_SYNTHETIC
        rounds = min(int(known**0.5 * (0.3 if start and known < 5000 else 0.9)), most)
        weights = np.concatenate(list(map(row_weights, rows)))
        if not start:
            features = np.concatenate([part.features for part in rows])
            growth = Growth(min(rounds // 4, 100) + 10, 31, 0.15)
            texts[FIRST_TREES] = fit(features, FEATURES, labels, RIGHT, weights, growth, seed)
        first = parse_trees(texts[FIRST_TREES])
        features = np.concatenate(
            [with_repairs(part.features, first.log_odds(part.features, FEATURES)) for part in rows]
        )
        growth = Growth(rounds, 63 if known > 200_000 else 48 if known > 20_000 else 12, 0.07)
        earlier = [_halved(texts[name]) if takes_over else texts.get(name) for name in GATES]
        texts |= zip(GATES, fit_both(features, ALL_FEATURES, labels, weights, growth, seed, earlier), strict=True)
    for name, text in texts.items():
        write_packed(paths.config(name), text)
    return takes_over


def row_weights(rows: Rows) -> np.ndarray:
    """A word that recurs teaches less each time, and one book in dialect must not speak for all books."""
    reads = rows.features[:, FEATURES.index("_read")].astype(int)
    weights = rows.weight * (rows.labels != UNKNOWN) / np.sqrt(np.maximum(np.bincount(reads)[reads] / _ROWS_A_WORD, 1))
    is_harmful = rows.labels == HARMFUL
    return weights * np.where(is_harmful, min(_MOST_HARM / (weights[is_harmful].sum() + 1), 1), 1)


def fit_both(
    features: np.ndarray,
    names: Sequence[str],
    labels: np.ndarray,
    weights: np.ndarray,
    growth: Growth,
    seed: int,
    earlier: Sequence[str | None] = (None, None),
    odds: Iterable[np.ndarray | None] = (None, None),
    columns: Columns = Columns(),
) -> list[str]:
    """The trees for being right and those for doing harm, side by side."""

    def one(wanted: int, start: str | None, own_odds: np.ndarray | None) -> str:
        return fit(features, names, labels, wanted, weights, growth, seed, start, own_odds, columns)

    with ThreadPoolExecutor(min(available_cores(), 2)) as pool:
        return list(pool.map(one, (RIGHT, HARMFUL), earlier, odds))


def fit(
    features: np.ndarray,
    names: Sequence[str],
    labels: np.ndarray,
    wanted: int,
    weights: np.ndarray,
    growth: Growth,
    seed: int,
    earlier: str | None = None,
    odds: np.ndarray | None = None,
    columns: Columns = Columns(),
) -> str:
    """Trees for the log odds that a row has the wanted label, or for what to add to `odds`, in LightGBM's format."""
    lightgbm, generator = _import_lightgbm(), np.random.default_rng(seed)
    column = dict(zip(names, features.T, strict=True))
    if wanted == HARMFUL:
        weights = weights * np.where(labels == HARMFUL, _cost_of_harm(column), 1)
    # Most rows are hopeless at a glance, and a sample of those teaches as much.
    is_plain = (column["scouted"] < _HOPELESS if "scouted" in column else column["rank"] > 1) & (labels != RIGHT)
    is_plain &= column.get("attested", 0) == 0
    weights = weights * np.where(is_plain, (generator.random(len(labels)) < _SAMPLE) / _SAMPLE, 1)
    start = lightgbm.Booster(model_str=earlier) if earlier else None
    used = start.feature_name() if start else [n for n in names if n[0] != "_" and n not in columns.left_out]
    chosen = np.flatnonzero(weights)
    table = features[chosen][:, [names.index(name) for name in used]]
    # A few books have many rows each. Blurring what is the same throughout a book keeps the trees from learning books.
    blurred = [at for at, name in enumerate(used) if name in columns.blurred]
    table[:, blurred] *= generator.lognormal(0, 0.3, (len(table), len(blurred)))
    settings = {
        "monotone_constraints": [(1 if wanted == RIGHT else -1) * columns.favours.get(name, 0) for name in used],
        "objective": "binary",
        "learning_rate": growth.rate,
        "num_leaves": growth.leaves,
        "min_data_in_leaf": 40,
        "feature_fraction": 0.3,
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
    data = lightgbm.Dataset(table, labels[chosen] == wanted, weight=weights[chosen], feature_name=used)
    data.set_init_score(None if odds is None else odds[chosen])
    return _compact(lightgbm.train(settings, data, growth.rounds, init_model=start).model_to_string())


def _cost_of_harm(column: dict[str, np.ndarray]) -> np.ndarray:
    """The loss. A deletion leaves no trace, nor can a reader tell that a figure, a name or a word's bounds changed.

    In good text each new error is felt, and among many it is not.
    """
    is_deletion = column["marks_lost"] > column["marks_added"] + column["letters_change"].clip(0)
    is_unseen = np.isin(column["kind"], (NAME, SPLIT, COMPOUND, JOIN))
    is_figure = column["figures_lost"] + column["figures_added"] > 0
    cost = np.select([is_figure, is_deletion, is_unseen, column["new_length"] == 0], _COSTS, 1.0)
    told = column["size"] / (column["size"] + _SHORT_TEXT)  # a sentence alone is not known to be good
    return cost * np.interp(told * column["repair_rate"] + (1 - told) * _USUAL_RATE, _REPAIR_RATES, _COSTS_AT_THOSE)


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
