"""`hybridocr synth`."""

from pathlib import Path
from typing import Any

import click

from hybridocr.runtime.progress import notify

_HIGHEST_CER = 0.4
_FOLDER = click.Path(exists=True, file_okay=False, path_type=Path)


def _error_rate(_context: click.Context, _option: click.Parameter, value: str) -> float:
    try:
        number = float(value.removesuffix("%"))
    except ValueError:
        number = -1
    fraction = number / 100 if value.endswith("%") or number >= 1 else number
    if not 0 <= fraction <= _HIGHEST_CER:
        raise click.BadParameter(f"give a rate from 0% to {_HIGHEST_CER:.0%}, such as 5%, 0.5% or 0.05.")
    return fraction


@click.command()
@click.argument("texts", metavar="TEXT...", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path))
@click.option("-o", "--output", required=True, type=click.Path(path_type=Path), metavar="DIR", help="A new folder.")
@click.option("-l", "--lang", default="nl", show_default=True, help="The language of the text.")
@click.option(
    "--year",
    type=click.IntRange(1400, 2100),
    metavar="YEAR",
    help="Print in the type of this year.  [default: the years in the text's index.tsv]",
)
@click.option("--words", type=click.IntRange(1), metavar="N", default=40_000, help="Words to make.  [default: 40000]")
@click.option(
    "--cer",
    default="5%",
    show_default=True,
    callback=_error_rate,
    metavar="RATE",
    help="Character error rate to reach.",
)
@click.option("--seed", type=click.IntRange(0), metavar="N", default=1, help="The same seed gives the same pairs.")
@click.option(
    "--engine",
    type=click.Choice(["tesseract", "ocrad", "gocr", "noise"]),
    default="tesseract",
    help="The program that reads the pages (default: tesseract). noise samples errors from a model's confusions.",
)
@click.option("--read-as", metavar="LANG", help="Have Tesseract expect another language, as often happens.")
@click.option(
    "--wear",
    type=click.Choice(["age", "photocopy", "fax", "low-resolution", "phone", "scan"]),
    multiple=True,
    help="What happened to the pages. Several take turns. A scan stays under 1% of errors.  [default: age]",
)
@click.option("--model", type=_FOLDER, metavar="DIR", help="The model for --engine noise.  [default: built in]")
@click.option("--fonts", type=_FOLDER, metavar="DIR", help="Use these fonts instead of the installed ones.")
@click.option(
    "--paper", type=click.Path(exists=True, path_type=Path), metavar="SCANS", help="Take the paper from these scans."
)
@click.option("--keep-images", is_flag=True, help="Keep the pages, in DIR/images.")
@click.option("--jobs", type=click.IntRange(1), metavar="N", help="OCR processes.  [default: one a core]")
def command(texts: tuple[Path, ...], output: Path, **options: Any) -> None:
    """Make training pairs from clean text.

    Sentences from TEXT (files or folders) are printed in the type of a period, worn, and read by an OCR program.
    DIR/ocr and DIR/gt are ready for `hybridocr train`.
    """
    from hybridocr.model.language_choice import chosen_language
    from hybridocr.training.synth.pipeline import synthesize

    foreign = ("fonts", "paper", "keep_images", "wear") if options["engine"] == "noise" else ("model",)
    for name in foreign + ("read_as",) * (options["engine"] != "tesseract"):
        if options[name]:
            raise click.UsageError(f"--{name.replace('_', '-')} does not go with --engine {options['engine']}.")
    options["lang"] = chosen_language(options["lang"], options["model"])
    made = synthesize(texts, output, **options)
    notify(f"{output}: {made.words:,} words in {made.documents:,} pairs of files, at {made.cer:.1%} CER.")
    if options["engine"] != "noise" and made.cer > 1.3 * options["cer"] + 0.002:
        notify(f"That is above the {options['cer']:.1%} asked for: the engine misreads this type on clean pages too.")
