"""`train --seq2seq`, from the paths given to the model's folder."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

from hybridocr.errors import HybridOCRError
from hybridocr.evaluation.counts import Counts
from hybridocr.neural.sources import locate
from hybridocr.progress import notify
from hybridocr.synth.pipeline import synthesize
from hybridocr.training.inputs import read_pairs
from hybridocr.training.pairs import Pair
from hybridocr.training.plan import Plan


def require_empty(output: Path) -> None:
    if output.exists() and (not output.is_dir() or any(output.iterdir())):
        raise HybridOCRError(f"{output}: already exists and is not an empty folder. Name a new folder for the model.")


def train_seq2seq(
    base: str,
    plan: Plan,
    ocr: Sequence[Path],
    truth: Sequence[Path],
    output: Path,
    *,
    year: int | None,
    engine: str,
    steps: int,
    learning_rate: float | None,
    device: str,
) -> Counts:
    require_empty(output)
    source = locate(base, "--seq2seq")
    pairs = read_pairs(ocr, truth) if truth else []

    from hybridocr.finetuning.seq2seq import Schedule, fine_tune, steps_done
    from hybridocr.neural.loading import SEQ2SEQ, load_network
    from hybridocr.neural.seq2seq import Seq2Seq

    writer = Seq2Seq(load_network(source, "--seq2seq", (SEQ2SEQ,), device), plan.lang)
    if done := steps_done(Path(source.place)):
        notify(f"Going on from step {done:,}.")
    output.mkdir(parents=True, exist_ok=True)  # An unwritable place shows now, not after the training.
    # Real pairs come last, so that they are the ones held back.
    pairs = (_synthetic_pairs(plan, year, engine) if plan.texts else []) + pairs
    return fine_tune(writer, pairs, Schedule(steps, learning_rate, plan.seed, done), output)


def _synthetic_pairs(plan: Plan, year: int | None, engine: str) -> list[Pair]:
    notify("Making synthetic pairs from the clean text.")
    model = plan.base.paths.root if plan.base else None
    with tempfile.TemporaryDirectory(prefix="hybridocr-") as temporary:
        folder = Path(temporary) / "synthetic"
        synthesize(plan.texts, folder, plan.lang, year=year, seed=plan.seed, engine=engine, model=model, jobs=plan.jobs)
        return read_pairs([folder / "ocr"], [folder / "gt"])
