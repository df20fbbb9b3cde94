"""`train --seq2seq`, from the paths given to the model's folder."""

from collections.abc import Sequence
from pathlib import Path

from hybridocr.evaluation.counts import Counts
from hybridocr.model.neural.sources import locate
from hybridocr.runtime.atomic import require_new_folder
from hybridocr.runtime.progress import notify
from hybridocr.training.inputs import read_pairs, synthetic_pairs
from hybridocr.training.plan import Plan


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
    require_new_folder(output)
    source = locate(base, "--seq2seq")
    pairs = read_pairs(ocr, truth) if truth else []

    from hybridocr.model.neural.loading import SEQ2SEQ, load_network
    from hybridocr.model.neural.seq2seq import Seq2Seq
    from hybridocr.training.finetuning.seq2seq import Schedule, fine_tune, steps_done

    writer = Seq2Seq(load_network(source, "--seq2seq", (SEQ2SEQ,), device), plan.lang)
    if done := steps_done(Path(source.place)):
        notify(f"Going on from step {done:,}.")
    output.mkdir(parents=True, exist_ok=True)  # An unwritable place shows now, not after the training.
    # Real pairs come last, so that they are the ones held back.
    pairs = (synthetic_pairs(plan, year, engine) if plan.texts else []) + pairs
    return fine_tune(writer, pairs, Schedule(steps, learning_rate, plan.seed, done), output)
