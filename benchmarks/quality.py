"""The predictions of `hybridocr quality` against the true accuracy and gain of each development document.

Usage: python benchmarks/quality.py DATA
"""

import sys
from pathlib import Path

import numpy as np
from scipy.stats import spearmanr

from hybridocr.corrector import Corrector
from hybridocr.evaluation.counts import count_errors
from hybridocr.evaluation.quality.rating import rate
from hybridocr.formats.files import pair_files, plain_text
from hybridocr.model.folder import load_model


def outcomes(folder, lang):
    model, corrector = load_model(lang), Corrector(lang)
    for ocr_file, truth_file in pair_files(folder / "ocr", folder / "gt"):
        ocr = plain_text(ocr_file)
        counts, rating = count_errors(ocr, corrector.correct(ocr).text, plain_text(truth_file)), rate(ocr, model)
        yield rating.accuracy, max(1 - counts.cer_before, 0), rating.gain, counts.cer_before - counts.cer_after


def report(name, rows):
    columns, cells = np.array(rows).T, []
    for predicted, true in columns[:2], columns[2:]:
        rank = f"{spearmanr(predicted, true)[0]:.2f}" if np.ptp(true) and np.ptp(predicted) else "-"
        cells += rank, f"{np.abs(predicted - true).mean():.3f}"
    print(f"| {name} | {len(rows)} | {' | '.join(cells)} |", flush=True)


def main(data):
    print("| set | documents | accuracy: rank correlation | mean error | gain: rank correlation | mean error |")
    print("|---|--:|--:|--:|--:|--:|")
    everything = []
    for folder in sorted(data.glob("pairs/*/dev")):
        rows = list(outcomes(folder, folder.parent.name[:2]))
        report(folder.parent.name, rows)
        everything += rows
    report("all", everything)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
