"""Accuracy under other settings than the default: the ceiling, each stage left out, cautions, and calibration.

    python benchmarks/accuracy.py DATA oracle|ablation|caution|presets|confidence SET...

DATA holds pairs/SET/dev/{ocr,gt}. Prints Markdown rows of: cut in word errors / correct words broken per 10,000.
"""

import sys
from collections.abc import Callable, Iterable
from functools import cache, partial
from pathlib import Path

import numpy as np

from hybridocr import Corrector
from hybridocr.cascade import Cascade
from hybridocr.evaluation.counts import Counts, count_errors, rate
from hybridocr.gate.choice import chosen
from hybridocr.gate.verdicts import Verdict, judge
from hybridocr.model.folder import load_model
from hybridocr.options import CAUTIONS, STAGES, Options
from hybridocr.rules.hyphens import close_kept_hyphens
from hybridocr.rules.protection import Protection
from hybridocr.text.document import Document, apply_edits
from hybridocr.training.gate.labels import RIGHT, UNKNOWN, label

Texts = list[tuple[str, str]]


def read_set(data: Path, name: str) -> Texts:
    folder = data / "pairs" / name / "dev"
    files = sorted((folder / "ocr").glob("*.txt"))
    return [(file.read_text("utf-8"), (folder / "gt" / file.name).read_text("utf-8")) for file in files]


def cell(texts: Texts, outputs: Iterable[str]) -> str:
    pairs = zip(texts, outputs, strict=True)
    total = sum((count_errors(ocr, output, truth) for (ocr, truth), output in pairs), Counts())
    cut = 1 - rate(total.word_errors_after, total.word_errors_before) if total.word_errors_before else 0
    return f"{cut:.1%} / {10_000 * rate(total.broken, total.right_before):.1f}"


def with_options(lang: str, texts: Texts, **options: object) -> str:
    corrector = Corrector(lang, **options)
    return cell(texts, (corrector.correct(ocr).text for ocr, _ in texts))


def with_perfect_chooser(lang: str, texts: Texts) -> str:
    """Takes each candidate of the final lattice that the truth confirms, those that span most first."""
    cascade = Cascade(load_model(lang), Options(), Protection(Options()))

    def best_possible(ocr: str, truth: str) -> str:
        ruled, reading = cascade.read(Document(ocr))
        found = reading.candidates.rows()
        verdicts = [
            Verdict(each, 0.9 + (each.last - each.first + posterior) / 100, 0.0)
            for each, posterior, kind in zip(
                found, reading.lattice.posteriors, label(ruled.units, found, truth), strict=True
            )
            if kind == RIGHT
        ]
        return apply_edits(ocr, cascade.settle(ruled, verdicts)[0])

    return cell(texts, (best_possible(*pair) for pair in texts))


def share_right(lang: str, texts: Texts, low: float, high: float) -> str:
    """Of the edits with a confidence in this range: their mean confidence, the share that is right, their number."""
    confidence, is_right = np.array(
        [pair for pair in judged(lang, tuple(texts)) if low <= pair[0] < high] or [(0, 0)]
    ).T
    return f"{confidence.mean():.2f}, {is_right.mean():.2f} ({np.count_nonzero(confidence)})"


@cache
def judged(lang: str, texts: tuple[tuple[str, str], ...]) -> list[tuple[float, bool]]:
    cascade, found = Cascade(load_model(lang), Options(), Protection(Options())), []
    for ocr, truth in texts:
        ruled, reading = cascade.read(Document(ocr))
        verdicts = chosen(ruled.units, judge(reading).verdicts, "normal")
        labels = label(
            ruled.units, [each.candidate for each in verdicts], close_kept_hyphens(truth, cascade.model.lexicon)
        )
        found += ((each.right, kind == RIGHT) for each, kind in zip(verdicts, labels, strict=True) if kind != UNKNOWN)
    return found


def setting(**options: object) -> Callable[[str, Texts], str]:
    return lambda lang, texts: with_options(lang, texts, **options)


TABLES: dict[str, dict[str, Callable[[str, Texts], str]]] = {
    "oracle": {"perfect chooser": with_perfect_chooser},
    "ablation": {"nothing": setting()} | {stage: setting(skip=[stage]) for stage in STAGES},
    "caution": {caution: setting(caution=caution) for caution in CAUTIONS},
    "presets": {preset: setting(preset=preset) for preset in ("rules", "lexicon", "smt", "light", "symspell")},
    "confidence": {
        f"{low} to {high}": partial(share_right, low=low, high=high) for low, high in ((0.4, 0.6), (0.85, 0.95))
    },
}

if __name__ == "__main__":
    if len(sys.argv) < 4 or sys.argv[2] not in TABLES:
        sys.exit(__doc__)
    sets = {name: read_set(Path(sys.argv[1]), name) for name in sys.argv[3:]}
    print("| |", " | ".join(sets), "|")
    for row, measure in TABLES[sys.argv[2]].items():
        print(f"| {row} |", " | ".join(measure(name[:2], texts) for name, texts in sets.items()), "|", flush=True)
