"""Trains the trees that weigh outside opinions, on what real sources said of text that the gate has not seen."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from hybridocr.gate.features.table import ALL_FEATURES
from hybridocr.model.folder import OPINION_TREES
from hybridocr.model.trees import Trees, parse_trees
from hybridocr.opinions import masked, names, readings, reranker
from hybridocr.opinions.door import revised, with_odds
from hybridocr.opinions.scores import RECORD
from hybridocr.runtime.packed import read_packed, write_packed
from hybridocr.training.gate.fitting import Columns, Growth, fit_both, row_weights
from hybridocr.training.gate.rows import Rows, read_rows, stored_names

_GROWTH = {
    readings.KIND: Growth(450, 48, 0.06), masked.KIND: Growth(350, 31, 0.05), reranker.KIND: Growth(350, 31, 0.05),
    names.KIND: Growth(60, 8, 0.08),
}  # fmt: skip
_FOR = (
    "reading_backers", "reading_backer_aim", "reading_backer_finds_exactly",
    "reading_backer_finds", "reading_backer_plausible", "reading_backer_kind_plausible",
    "names_gain", "names_margin", "names_own", "names_with_neighbours", "masked_apart_gain", "masked_apart_lead",
    "masked_behind_best", "reranker_own_gain", "reranker_after_gain",
    *(f"{kind}_{name}" for kind in (masked.KIND, reranker.KIND) for name in (
        "gain", "lead", "lift", "news", "new_lift", "gain_margin", "lead_margin", "lead_posterior", "elsewhere",
        "earned_lead", "earned_lift", "earned_news", "earned_gain_margin", "earned_lead_margin",
    )),
)  # fmt: skip
_AGAINST = (
    "reading_keepers", "reading_backer_rewrites", "reading_backer_spoils", "reading_backer_nearby_rewrites",
    "names_rival_with_neighbours",
)  # fmt: skip
# A model's trees have few rows to learn from. Of the gate's features they see those that say when a model misleads.
_BESIDE_A_MODEL = {
    "old_length", "new_length", "old_words", "new_words", "old_prior", "new_prior", "old_web", "new_web", "old_valid",
    "new_valid", "old_listed", "new_listed", "old_formed", "old_characters", "old_as_name", "old_shape", "new_shape",
    "old_times_read", "new_times_read", "old_digits", "new_digits", "new_capitals", "prior_gain", "distance",
    "relative_distance", "only_case", "only_accents", "same_first", "same_last", "letters_change", "spaces_change",
    "kind", "least_support", "surprise", "least_as_spelling", "sounds_alike", "marks_lost", "marks_added",
    "figures_lost", "figures_added", "margin", "posterior", "rank", "cost", "cost_a_letter", "units", "quoted",
    "local_noise", "foreignness", "sentence_odd", "sentence_garbled", "total_gain", "fit_gain", "size", "noise",
    "dated_share", "repair_rate", "confirmed", "kind_rate", "kind_confirmed", "scouted_rivals", "nearby_rate",
    "beside", "confusion_seen", "confusion_confirmed",
}  # fmt: skip


def train_opinion_trees(kind: str, files: Sequence[Path], folder: Path) -> None:
    """Those of the masked model must be in the folder before the reranker's, which may come after it in a run."""
    header, rows = _rows_of(kind, files)
    table, labels = (
        np.concatenate(each) for each in zip(*((part.features, part.labels) for part in rows), strict=True)
    )
    weights = np.concatenate(list(map(row_weights, rows)))
    odds = table[:, [header.index("right_alone"), header.index("harm_alone")]].T.astype(float)
    if kind == reranker.KIND and f"_{masked.KIND}" in header:
        heard = np.flatnonzero(table[:, header.index(f"_{masked.KIND}")])
        weights[heard] /= 2
        odds = np.hstack([odds, revised(_trees(folder, masked.KIND), table[heard], header, odds[:, heard])])
        table, labels, weights = (np.concatenate([each, each[heard]]) for each in (table, labels, weights))
    header, table, start = with_odds(table, header, odds)
    left_out = {name for name in header for other in _GROWTH if other != kind and name.startswith(f"{other}_")}
    left_out = (left_out - set(ALL_FEATURES)) | (
        set() if kind == readings.KIND else set(ALL_FEATURES) - _BESIDE_A_MODEL
    )
    blurred = {*filter(Columns().blurred.__contains__, header), *(f"{kind}_{name}" for name in RECORD[-3:])}
    columns = Columns(dict.fromkeys(_FOR, 1) | dict.fromkeys(_AGAINST, -1), blurred, left_out)
    texts = fit_both(table, header, labels, weights, _GROWTH[kind], 1, odds=start, columns=columns)
    for name, text in zip(OPINION_TREES, texts, strict=True):
        write_packed(folder / name.format(kind), text)


def _rows_of(kind: str, files: Sequence[Path]) -> tuple[list[str], list[Rows]]:
    headers = {file: header for file in files if f"_{kind}" in (header := stored_names(file))}
    header = list(dict.fromkeys(name for each in headers.values() for name in each))
    rows = []
    for part in (part for file in headers for part in read_rows(file, header)):
        asked = part.features[:, header.index(f"_{kind}")] > 0
        rows += [replace(part, features=part.features[asked], labels=part.labels[asked])] * bool(asked.any())
    return header, rows


def _trees(folder: Path, kind: str) -> list[Trees]:
    return [parse_trees(read_packed(folder / name.format(kind))) for name in OPINION_TREES]
