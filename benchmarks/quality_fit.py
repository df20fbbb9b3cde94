"""Fit the coefficients of `hybridocr quality`, and write them into the package.

Usage: python benchmarks/quality_fit.py DATA WORK

WORK is the folder of a finished moses-configs/build.sh. Each pair is rated and corrected by the model there that was
made without it: the shipped models remember their pairs' misreads, and would overstate the gain.
"""

import json
import random
import sys
from pathlib import Path

import numpy as np
from scipy.optimize import nnls

from hybridocr.corrector import Corrector
from hybridocr.evaluation.counts import count_errors
from hybridocr.evaluation.quality.rating import COEFFICIENTS, densities
from hybridocr.evaluation.quality.signals import measure
from hybridocr.model.folder import open_model
from hybridocr.training.built_in.channels import pairs_of
from hybridocr.training.built_in.examples import fold_paths, sampled_pairs
from hybridocr.training.built_in.recipe import Recipe
from hybridocr.training.draft import Draft
from hybridocr.training.pairs import cut

RECIPE = Path(__file__).resolve().parent.parent / "moses-configs" / "recipe.toml"
FOLD, SHORTEST, WORDS_A_PIECE, PIECES_A_SET = 0, 100, 600, 16


def observations(recipe, lang, pairs):
    paths = fold_paths(recipe, lang, FOLD)
    Draft.of(open_model(paths)).use_gates(recipe.gate)
    lexicon, corrector = open_model(paths).lexicon, Corrector(lang, paths.root)
    pieces = [piece for pair in pairs for piece in cut(pair, pair.words // WORDS_A_PIECE + 1) if pair.words > SHORTEST]
    for pair in random.Random(1).sample(pieces, min(len(pieces), PIECES_A_SET)):
        counts = count_errors(pair.ocr, corrector.correct(pair.ocr).text, pair.truth)
        yield densities(measure(pair.ocr, lexicon)), min(counts.cer_before, 1), counts.cer_before - counts.cer_after


def fit(sets):
    """Non-negative least squares. Every set weighs the same, and a miss counts for more in a cleaner text."""
    predictors, errors, gains = zip(*(row for rows in sets for row in rows), strict=True)
    weights = np.array([len(rows) ** -0.5 for rows in sets for _ in rows]) / np.sqrt(np.array(errors) + 0.01)
    table = np.array([list(row.values()) for row in predictors]) * weights[:, None]
    per_count = nnls(table, weights * errors)[0]
    # Weights of its own for the gain fitted these sets' habits, and ranked other documents worse.
    [share] = nnls((table @ per_count)[:, None], weights * gains)[0]
    return {"errors": dict(zip(predictors[0], per_count.round(4).tolist(), strict=True)), "corrected": round(share, 4)}


def main(data, work):
    recipe = Recipe.read(RECIPE, data, work)
    names = {name: lang for lang, settings in recipe.languages.items() for name in settings["pairs"]}
    sets = [list(observations(recipe, lang, pairs_of(recipe, name)[FOLD])) for name, lang in names.items()]
    # The real pairs have few printed signs, and next to no newspapers.
    for lang in recipe.languages:
        printed = [pair for pairs in sampled_pairs(recipe, lang, FOLD, random.Random(1)).values() for pair in pairs]
        sets += (list(observations(recipe, lang, printed[start::2])) for start in range(2))
    COEFFICIENTS.write_text(json.dumps({"fitted_on": list(names)} | fit(sets), indent=1) + "\n", encoding="utf-8")
    print(COEFFICIENTS.read_text(encoding="utf-8"))


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*map(Path, sys.argv[1:]))
