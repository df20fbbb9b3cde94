"""`hybridocr align`."""

import re
from pathlib import Path

import click

from hybridocr.runtime.progress import notify

_INPUT = click.Path(exists=True, path_type=Path)


def _shares(_context: click.Context, _option: click.Parameter, value: str | None) -> list[int] | None:
    if value is None:
        return None
    given = re.fullmatch(r"(\d{1,3})[/,:](\d{1,3})[/,:](\d{1,3})", value)
    if not given or sum(map(int, given.groups())) != 100:
        raise click.BadParameter("give the percentages of train, dev and test, which add up to 100, such as 80/10/10.")
    return [int(share) for share in given.groups()]


@click.command()
@click.option("--ocr", required=True, type=_INPUT, help="A book's OCR, a folder of its pages, or a folder of books.")
@click.option("--gt", required=True, type=_INPUT, help="The edition, or a folder of editions named as the books are.")
@click.option("-o", "--output", required=True, type=click.Path(path_type=Path), metavar="DIR", help="A new folder.")
@click.option(
    "--split",
    is_flag=False,
    flag_value="80/10/10",
    callback=_shares,
    metavar="[80/10/10]",
    help="Divide the documents over DIR/train, DIR/dev and DIR/test.",
)
@click.option("--embedder", metavar="MODEL", help="Also match by sentence embeddings: a model's folder or hub name.")
def command(ocr: Path, gt: Path, output: Path, split: list[int] | None, embedder: str | None) -> None:
    """Make training pairs from OCR and an independent edition.

    The two may differ in line breaks, running heads, front matter, missing pages and the order of blocks.
    DIR/ocr and DIR/gt get a sentence a line, ready for `hybridocr train`.
    """
    from hybridocr.training.alignment.collection import align_collection

    reports = align_collection(ocr, gt, output, split, embedder)
    for report in reports:
        place = f" ({report.split})" if report.split else ""
        embedded = f", {report.by_embedding:,} by embedding" if embedder else ""
        notify(
            f"{report.document}{place}: kept {report.kept:,} of {report.sentences:,} sentences{embedded} "
            f"({report.words:,} words, {report.cer:.1%} CER); "
            f"{report.unmatched:,} without a match within 40% CER, {report.repeats:,} repeats."
        )
    notify(f"{output}: {sum(each.kept for each in reports):,} pairs, {sum(each.words for each in reports):,} words.")
