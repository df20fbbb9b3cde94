"""`hybridocr tune`."""

from pathlib import Path
from typing import Any

import click

from hybridocr.cli.cascade_options import neural_options
from hybridocr.errors import require_extra
from hybridocr.options import CAUTIONS, Options
from hybridocr.runtime.progress import notify

_PATH = click.Path(path_type=Path)
_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)


@click.command(short_help="Set the weights of the neural stages on a validation set.")
@click.option("--ocr", required=True, type=_PATH, help="OCR that no model was trained on: a file or a folder.")
@click.option("--gt", required=True, type=_PATH, help="Its transcriptions, with the same file names.")
@click.option("-o", "--output", required=True, type=_PATH, help="A new folder, for the model with its weights.")
@click.option("-l", "--lang", metavar="CODE", help="The language. Default: that of --model, or nl.")
@click.option("--model", type=_PATH, metavar="DIR", help="The model to tune, in place of the built-in one.")
@neural_options
@click.option("--names", type=_FILE, multiple=True, help="Names for the dictionary match, one a line.")
@click.option("--lexicon", type=_FILE, multiple=True, help="More valid words, one a line.")
@click.option("--caution", type=click.Choice(CAUTIONS), default="normal", help="The level that you will correct with.")
@click.option("--trials", type=click.IntRange(2), default=100, show_default=True, help="How many settings to try.")
@click.option("--seed", type=click.IntRange(0, 2**31 - 1), default=1, show_default=True, help="Seeds the search.")
def command(
    ocr: Path, gt: Path, output: Path, lang: str | None, model: Path | None, trials: int, seed: int, **flags: Any
) -> None:
    """Find the weights that give the lowest word error rate, and store them in a copy of the model.

    \b
      hybridocr tune --ocr ocr/ --gt gt/ --reranker MODEL -o tuned
      hybridocr correct --model tuned --reranker MODEL INPUT
    """
    options = Options(**flags)
    if not options.revises:
        raise click.UsageError(
            "There is nothing to tune. Give --neural, --reranker, --masked-lm, --seq2seq or --names."
        )
    require_extra("neural", "Tuning", "optuna")

    from hybridocr.model.folder import load_model, model_languages
    from hybridocr.model.lexicon.codes import language_code
    from hybridocr.training.finetuning.tuning import tune

    languages = model_languages(model)
    lang = language_code(lang or (languages[0] if model and len(languages) == 1 else "nl"), languages)
    if lang not in languages:
        raise click.UsageError(f"There is no model for {lang!r} to tune. Make one with `hybridocr train`.")
    tuned = tune(load_model(lang, model), options, ocr, gt, output, trials=trials, seed=seed)
    notify(f"On the {tuned.after.words:,} words tuned on, where the OCR has a WER of {tuned.after.wer_before:.2%}:")
    for label, counts in ("cascade alone", tuned.without), ("earlier weights", tuned.before), ("tuned", tuned.after):
        notify(f"  {label:16} WER {counts.wer_after:.2%}, {counts.broken:,} words broken")
    notify("Weights: " + ", ".join(f"{name} {value:.2f}" for name, value in tuned.weights.items()))
    notify(f"Wrote {output}. Use it with the same options and: hybridocr correct --model {output} INPUT")
