"""`hybridocr apply`: replay edit logs."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import click

from hybridocr.batch.book_text import is_one_text, open_book
from hybridocr.batch.guard import Guard
from hybridocr.batch.replay import fit_log, replay_collection
from hybridocr.batch.settings import Settings
from hybridocr.batch.single import STANDARD_STREAM, load_given, read_given, refuse_pdf_output
from hybridocr.errors import HybridOCRError
from hybridocr.formats.detect import is_mets
from hybridocr.formats.files import check_output
from hybridocr.formats.source import Source
from hybridocr.review.replay import Tally, entries_for, read_logs
from hybridocr.runtime.progress import notify


@click.command("apply", short_help="Replay an edit log, as written by correct or saved from a report.")
@click.argument("given", metavar="INPUT", type=click.Path(exists=True, allow_dash=True, path_type=Path))
@click.argument(
    "logs", metavar="EDITS...", nargs=-1, required=True, type=click.Path(exists=True, dir_okay=False, path_type=Path)
)
@click.option("-o", "--output", type=click.Path(), metavar="OUT", help="A file or folder. Default: standard output.")
@click.option("--to", type=click.Choice(["same", "text"]), default="same", help="Write the same format, or plain text.")
@click.option("--encoding", metavar="NAME", help="The input's encoding. Default: detected.")
@click.option("--field", metavar="NAME", help="The text's field in JSON Lines, CSV or TSV.")
@click.option("--keep-original", is_flag=True, help="Keep the OCR too: in ALTO as ALTERNATIVE, in TEI as <sic>.")
@click.option("--book", is_flag=True, help="With --to text: the log is of a folder that was written as one text.")
@click.option("--force", is_flag=True, help="Replace existing outputs.")
def command(given: Path, logs: tuple[Path, ...], output: str | None, force: bool, **formats: Any) -> None:
    """Apply the edit log EDITS to INPUT, the uncorrected file or folder that it was made for.

    A log comes from `hybridocr correct --edits`, or from the download button of a report. Of several logs that
    name one file, the last counts. A log made for another text is refused.

    \b
      hybridocr apply novel.txt novel.txt.edits.jsonl -o reviewed.txt
      hybridocr apply ocr/ run.jsonl reviewed/*.jsonl -o final/
    """
    settings = Settings.from_flags(**formats)
    target = Path(output) if output and output != "-" else None
    from_stream = given == STANDARD_STREAM
    into_folder = bool(output and target and (target.is_dir() or output.endswith(("/", "\\"))))
    as_one = is_one_text([given], output or ("-" if settings.formats.to == "text" else None), settings)
    is_several = into_folder or given.is_dir() or (settings.formats.to == "same" and is_mets(given))
    if is_several and not (from_stream or as_one):
        if not target:
            raise HybridOCRError(f"{given}: a folder or a METS package needs an output folder. Add -o.")
        tally = replay_collection(given, logs, target, settings, force)
    else:
        if target:
            Guard([given, *logs], None, force).check(target, given)
        tally = _replay_file(given, logs, target, settings)
    notify(str(tally))
    if tally.failed:
        raise click.exceptions.Exit(1)


def _replay_file(given: Path, logs: tuple[Path, ...], target: Path | None, settings: Settings) -> Tally:
    refuse_pdf_output(target)
    read: Callable[[Settings], Source]
    if given != STANDARD_STREAM and given.is_dir():
        read = partial(open_book, [given], ignored=[*logs, *([target] if target else [])])
    else:
        read = partial(load_given, read_given(given), given)
    _, source, edits = fit_log(read, partial(entries_for, logs=read_logs(logs)), settings)
    check_output(source, target)
    if target:
        source.write(target, edits)
    else:
        click.echo(source.render(edits), nl=False)
    tally = Tally()
    tally.add(edits)
    return tally
