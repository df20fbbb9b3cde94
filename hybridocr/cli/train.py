"""`hybridocr train`."""

from pathlib import Path

import click

from hybridocr.cli.cascade_options import device_option
from hybridocr.runtime.cores import available_cores
from hybridocr.runtime.progress import notify

_PATH = click.Path(path_type=Path)
_STEPS = 5000


@click.command(short_help="Train a model from pairs, clean text, or OCR alone.")
@click.option("-l", "--lang", default="nl", show_default=True, help="The language's code.")
@click.option("--ocr", multiple=True, type=_PATH, help="OCR: a file or a folder. May be repeated.")
@click.option(
    "--gt", multiple=True, type=_PATH, help="Transcriptions or editions with the same file names, one for each --ocr."
)
@click.option("--text", multiple=True, type=_PATH, help="Clean text, also .gz. Repeat it for each period or genre.")
@click.option(
    "--reviewed", multiple=True, type=_PATH, metavar="LOG", help="A log from a report on --ocr, or a folder of them."
)
@click.option("--field", metavar="NAME", help="With --reviewed: the text's field in JSON Lines, CSV or TSV.")
@click.option("-o", "--output", required=True, type=_PATH, help="The new model's folder.")
@click.option("--model", type=_PATH, help="The model to build on, in place of the built-in one.")
@click.option("--from-scratch", is_flag=True, help="Use nothing of any earlier model.")
@click.option("--year", type=int, help="With --text alone: the year of print to imitate.")
@click.option(
    "--engine",
    type=click.Choice(["tesseract", "noise"]),
    default="tesseract",
    help="With --text alone: how to make errors. noise needs no Tesseract.",
)
@click.option(
    "--seed",
    type=click.IntRange(0, 2**31 - 1),
    default=1,
    show_default=True,
    help="The same seed gives the same model.",
)
@click.option("--jobs", type=click.IntRange(1), help="Processes to use.  [default: all cores]")
@click.option("--seq2seq", metavar="BASE", help="Fine-tune this T5, ByT5 or mBART instead, or go on from a checkpoint.")
@click.option("--steps", type=click.IntRange(1), help=f"With --seq2seq: batches to train on.  [default: {_STEPS}]")
@click.option(
    "--learning-rate",
    type=click.FloatRange(0, 1, min_open=True),
    metavar="X",
    help="With --seq2seq.  [default: 0.0003 for T5, else 0.00005]",
)
@device_option
def command(
    lang: str,
    ocr: tuple[Path, ...],
    gt: tuple[Path, ...],
    text: tuple[Path, ...],
    reviewed: tuple[Path, ...],
    field: str | None,
    output: Path,
    model: Path | None,
    from_scratch: bool,
    year: int | None,
    engine: str,
    seed: int,
    jobs: int | None,
    seq2seq: str | None,
    steps: int | None,
    learning_rate: float | None,
    device: str,
) -> None:
    """Train a model from what you have, and report how it does on data that was held back.

    \b
      --ocr DIR --gt DIR         pairs; an independent edition is aligned first
      --text DIR                 clean text, from which pairs are synthesised
      --ocr DIR                  OCR alone: adapt to the collection
      --ocr DIR --reviewed LOG   only the places that a reviewer decided; none is held back
    """
    if reviewed and (not ocr or gt or text or from_scratch or seq2seq):
        raise click.UsageError("--reviewed needs --ocr, and goes with no other data. Add that to a model with --model.")
    if field and not reviewed:
        raise click.UsageError("--field goes with --reviewed.")
    if not (ocr or text):
        raise click.UsageError("Give something to train on: --ocr with or without --gt, or --text.")
    if gt and len(gt) != len(ocr):
        raise click.UsageError("Give one --gt for each --ocr.")
    if from_scratch and (model or (engine == "noise" and not ocr)):
        raise click.UsageError(
            "--from-scratch uses no earlier model, so it goes with neither --model nor --engine noise."
        )
    if seq2seq and (from_scratch or (ocr and not gt)):
        raise click.UsageError("--seq2seq needs --ocr with --gt, or --text, and does not go with --from-scratch.")
    if not seq2seq and (steps or learning_rate or device != "auto"):
        raise click.UsageError("--steps, --learning-rate and --device go with --seq2seq.")

    from hybridocr.model.language_choice import chosen_language
    from hybridocr.training.pipeline import starting_models, train
    from hybridocr.training.plan import Plan

    lang = chosen_language(lang, model)
    base, lender = starting_models(lang, model, from_scratch=from_scratch)
    plan = Plan(lang, text, base, lender, seed, jobs or available_cores())
    usage = f"Wrote {output}. Use it with: hybridocr correct --model {output} INPUT"
    if reviewed:
        from hybridocr.batch.book_text import reviewable_texts
        from hybridocr.training.reviewed import train_on_reviews

        places = train_on_reviews(plan, reviewed, reviewable_texts(ocr, field), output)
        notify(f"Learnt from {places:,} decided place{'s' * (places != 1)}.\n{usage}")
        return
    if seq2seq:
        from hybridocr.training.finetuning.pipeline import train_seq2seq

        held = train_seq2seq(
            seq2seq, plan, ocr, gt, output,
            year=year, engine=engine, steps=steps or _STEPS, learning_rate=learning_rate, device=device,
        )  # fmt: skip
        notify(
            f"Alone, on {held.words:,} words held back: WER {held.wer_before:.1%} before, {held.wer_after:.1%} after.\n"
            f"Wrote {output}. Give it to `hybridocr correct` as --reranker or --seq2seq."
        )
        return
    report = train(plan, ocr, gt, output, year, engine)
    notify("\n".join([*report.lines(), usage]))
