"""`hybridocr evaluate`: score systems' outputs against ground truth."""

import json
from collections.abc import Sequence
from pathlib import Path

import click

from hybridocr.errors import HybridOCRError
from hybridocr.evaluation.conventions import Ignore
from hybridocr.formats.files import pair_files, plain_text
from hybridocr.runtime.progress import track

_EXISTING = click.Path(exists=True, path_type=Path)
_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)


@click.command("evaluate", short_help="Score corrected text against ground truth.")
@click.argument("systems", metavar="[SYSTEM]...", nargs=-1, type=_EXISTING)
@click.option("--gt", required=True, type=_EXISTING, help="The ground truth.")
@click.option("--ocr", required=True, type=_EXISTING, help="The uncorrected OCR.")
@click.option(
    "--ignore",
    multiple=True,
    metavar="WHAT",
    type=click.Choice(["case", "punctuation", "conventions"]),
    help="case, punctuation or conventions; repeatable. Conventions are quote style, ligatures, line-end hyphens, "
    "spaces beside punctuation and, in word figures, case and punctuation.",
)
@click.option(
    "--names", multiple=True, type=_FILE, help="Names for name recall, one a line. Default: capitalised words."
)
@click.option("--json", "as_json", is_flag=True, help="Print JSON, with counts for each document.")
@click.option("--report", type=click.Path(dir_okay=False, path_type=Path), help="Also write an HTML page with charts.")
@click.option("--field", metavar="NAME", help="The field that holds the text in JSON Lines, CSV or TSV.")
@click.option("--gt-field", metavar="NAME", help="The field of the ground truth, if it is another.")
@click.option("--encoding", metavar="NAME", help="The files' encoding. Default: detected.")
def command(
    systems: tuple[Path, ...],
    gt: Path,
    ocr: Path,
    ignore: tuple[str, ...],
    names: tuple[Path, ...],
    as_json: bool,
    report: Path | None,
    field: str | None,
    gt_field: str | None,
    encoding: str | None,
) -> None:
    """Score the OCR and each SYSTEM's output side by side.

    Give files, or folders whose files are matched by name, in any supported format.

    \b
      hybridocr evaluate --gt gt/ --ocr ocr/ corrected/ other-system/
    """
    from hybridocr.batch.guard import Guard, check_writable
    from hybridocr.evaluation.evaluation import Evaluation
    from hybridocr.evaluation.periods import find_periods
    from hybridocr.evaluation.table import format_table
    from hybridocr.review.comparison import Comparison

    if report:
        # With the name forgotten, --report would take the first system's file for it.
        if report.suffix.lower() not in (".html", ".htm"):
            raise HybridOCRError(f"{report}: the report is a web page. Give --report a name that ends in .html.")
        Guard([gt, ocr, *systems, *names], None, may_replace=True).check(report)
        check_writable(report)
    partners = [dict(pair_files(gt, system)) for system in (ocr, *systems)]
    truths = {(file.relative_to(gt).as_posix() if gt.is_dir() else file.name): file for file in partners[0]}
    periods = find_periods(gt, list(truths))
    evaluation = Evaluation(
        _labels(systems), Ignore(**dict.fromkeys(ignore, True)), _read_names(names) if names else None
    )
    comparison = Comparison()
    for name, file in track(truths.items(), "Scoring", len(truths)):
        texts = [plain_text(own[file], encoding, field) for own in partners]
        compared = evaluation.add(name, periods[name], plain_text(file, encoding, gt_field or field), texts)
        if report:
            comparison.add(compared)
    figures = evaluation.figures()
    if not figures["truth"]["characters"]:
        raise HybridOCRError(f"{gt}: the ground truth holds no text. Check the path.")
    if report:
        comparison.write(report, figures)
    shown = json.dumps(figures, indent=2, ensure_ascii=False) if as_json else format_table(figures)
    click.echo(shown.encode(errors="backslashreplace"))


def _read_names(paths: Sequence[Path]) -> list[str]:
    from hybridocr.model.lexicon.wordlist import read_entries

    return list(read_entries(paths))


def _labels(systems: Sequence[Path]) -> list[str]:
    """Column headings: the paths' last parts where these tell the systems apart."""
    short = ["OCR", *(path.absolute().name for path in systems)]
    whole = ["OCR", *map(str, systems)]
    numbered = ["OCR", *(f"{number}:{path}" for number, path in enumerate(systems, 1))]
    return next(labels for labels in (short, whole, numbered) if len(set(labels)) == len(labels))
