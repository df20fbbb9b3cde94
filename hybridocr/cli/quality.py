"""`hybridocr quality`."""

from pathlib import Path

import click

from hybridocr.errors import HybridOCRError
from hybridocr.runtime.progress import notify, track


@click.command()
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path))
@click.option("--blocks", is_flag=True, help="Rate each block or paragraph instead of each document.")
@click.option("--json", "style", flag_value="json", help="Write JSON instead of a table.")
@click.option("--csv", "style", flag_value="csv", help="Write CSV instead of a table.")
@click.option("-l", "--lang", metavar="CODE", help="The language, such as nl, en, de or fr. Default: detected.")
@click.option("--model", type=click.Path(path_type=Path), metavar="DIR", help="A model from `hybridocr train`.")
@click.option("--encoding", metavar="NAME", help="The input's encoding. Default: detected.")
@click.option("--field", metavar="NAME", help="The text's field or column in JSON Lines or CSV.")
def command(
    inputs: tuple[Path, ...],
    blocks: bool,
    style: str | None,
    lang: str | None,
    model: Path | None,
    encoding: str | None,
    field: str | None,
) -> None:
    """Rate OCR without a transcription, worst first.

    INPUT is a file or a folder in any format that `correct` reads. Accuracy is the predicted share of characters that
    are right, and gain is what correction is predicted to add to it.
    """
    from hybridocr.errors import UnsupportedFormatError
    from hybridocr.evaluation.quality import survey
    from hybridocr.evaluation.quality.rating import Rater
    from hybridocr.formats.options import FormatOptions
    from hybridocr.model.language_choice import chosen_language

    lang = lang and chosen_language(lang, model)
    rater, options = Rater(lang, model), FormatOptions(encoding=encoding, field=field)
    rows: list[survey.Row] = []
    failures = 0
    for file in track([file for path in inputs for file in survey.files_to_rate(path, blocks)], "Rating"):
        try:
            rows += survey.rate_file(file, rater, options, blocks)
        except (HybridOCRError, OSError) as error:
            notify(str(error))
            failures += file in inputs or not isinstance(error, UnsupportedFormatError)
    rows.sort(key=lambda row: row["accuracy"])
    write = {"json": survey.as_json, "csv": survey.as_csv}.get(style or "", survey.as_table)
    click.echo(write(rows).encode(errors="replace"), nl=False)
    if failures:
        raise click.ClickException(f"{failures} of the files could not be rated; see above.")
