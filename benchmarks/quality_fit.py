"""Fit the coefficients of `hybridocr quality`, and write them into the package.

Usage: python benchmarks/quality_fit.py DATA [SYNTHETIC...]

Only the training splits of sets that may be shipped are used. Each SYNTHETIC is a folder from `hybridocr synth` whose
name begins with its language, such as en-1860.
"""

import json
import sys
from pathlib import Path

import numpy as np
from scipy.optimize import nnls

from hybridocr.corrector import Corrector
from hybridocr.evaluation.counts import count_errors
from hybridocr.evaluation.quality.rating import COEFFICIENTS, densities
from hybridocr.evaluation.quality.signals import measure
from hybridocr.formats.files import pair_files, plain_text
from hybridocr.model.folder import load_model

SHIPPED_SETS = ("nl-novels", "nl-1800s", "nl-1700s", "nl-1600s")
WORDS_A_SET = 15_000


def observations(folder, lang):
    lexicon, corrector, words = load_model(lang).lexicon, Corrector(lang), 0
    for ocr_file, truth_file in pair_files(folder / "ocr", folder / "gt"):
        ocr = plain_text(ocr_file)
        counts = count_errors(ocr, corrector.correct(ocr).text, plain_text(truth_file))
        yield densities(measure(ocr, lexicon)), min(counts.cer_before, 1), counts.cer_before - counts.cer_after
        words += min(counts.words, WORDS_A_SET // 5)
        if words >= WORDS_A_SET:
            break


def fit(sets):
    """Non-negative least squares. Every set weighs the same, and a miss counts for more in a cleaner text."""
    predictors, errors, gains = zip(*(row for rows in sets for row in rows), strict=True)
    weights = np.array([len(rows) ** -0.5 for rows in sets for _ in rows]) / np.sqrt(np.array(errors) + 0.01)
    table = np.array([list(row.values()) for row in predictors]) * weights[:, None]
    per_count = nnls(table, weights * errors)[0]
    # Weights of its own for the gain fitted these sets' habits, and ranked other documents worse.
    [share] = nnls((table @ per_count)[:, None], weights * gains)[0]
    return {"errors": dict(zip(predictors[0], per_count.round(4).tolist(), strict=True)), "corrected": round(share, 4)}


def main(data, *synthetic):
    folders = {name: data / "pairs" / name / "train" for name in SHIPPED_SETS} | {path.name: path for path in synthetic}
    sets = [list(observations(folder, name[:2])) for name, folder in folders.items()]
    COEFFICIENTS.write_text(json.dumps({"fitted_on": list(folders)} | fit(sets), indent=1) + "\n", encoding="utf-8")
    print(COEFFICIENTS.read_text(encoding="utf-8"))


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
