"""`hybridocr correct`."""

from pathlib import Path
from typing import Any

import click

from hybridocr.batch.changes import Changes
from hybridocr.batch.job import Status
from hybridocr.batch.run import HOW_TO_RESUME, Run
from hybridocr.batch.settings import Settings
from hybridocr.cli.cascade_options import cascade_options
from hybridocr.cli.config import read_config
from hybridocr.cli.interruption import interruptible
from hybridocr.errors import HybridOCRError
from hybridocr.options import PRESET_HELP, STAGE_HELP
from hybridocr.runtime.progress import notify

_PATH = click.Path(path_type=Path, readable=False)
_LATER_SECTIONS = {
    "Seeing what changed": ("edits", "report", "images", "diff", "reviewed"),
    "Formats": ("to", "encoding", "field", "skip_type", "keep_original"),
    "Second readings": ("second_reading", "llm", "llm_model"),
    "Neural stages (the extra 'neural')": ("neural", "masked_lm", "reranker", "seq2seq", "n_best", "device"),
    "Collections": ("book", "jobs", "resume", "force", "verify", "min_gain", "scheduler"),
}


class _SectionedCommand(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {title: [] for title in ("Options", *_LATER_SECTIONS)}
        for option in self.get_params(ctx):
            if record := option.get_help_record(ctx) if isinstance(option, click.Option) else None:
                title = next((title for title, names in _LATER_SECTIONS.items() if option.name in names), "Options")
                sections[title].append(record)
        for title, records in sections.items():
            with formatter.section(title):
                formatter.write_dl(records)
        for title, texts in ("Stages, for --skip", STAGE_HELP), ("Presets", PRESET_HELP):
            with formatter.section(title):
                formatter.write_dl(list(texts.items()))


@click.command(cls=_SectionedCommand, short_help="Correct text, EPUB, DOCX, PDF, ALTO, METS, PAGE, TEI and more.")
@click.argument("inputs", nargs=-1, required=True, type=_PATH, metavar="INPUT...")
@click.option("-o", "--output", type=click.Path(), metavar="OUT", help="A file or folder. Default: standard output.")
@cascade_options
@click.option(
    "--config", type=_PATH, metavar="FILE", is_eager=True, callback=read_config, help="Read options from a TOML file."
)
@click.option(
    "--second-reading",
    type=_PATH,
    multiple=True,
    metavar="PATH",
    help="Another engine's or corrector's text of the same pages: a file, or a folder with the same names.",
)
@click.option("--edits", type=_PATH, metavar="FILE", help="Write every change as JSON Lines.")
@click.option("--report", type=_PATH, metavar="FILE.html", help="Write a page on which to review the changes.")
@click.option(
    "--images",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    metavar="DIR",
    help="The scans to show in the report. Default: those that the input names or that lie beside it.",
)
@click.option("--diff", is_flag=True, help="Print the changed words instead of the text.")
@click.option("--to", type=click.Choice(["same", "text"]), default="same", help="Write the same format, or plain text.")
@click.option("--encoding", metavar="NAME", help="The inputs' encoding. Default: detected.")
@click.option("--field", metavar="NAME", help="The text's field in JSON Lines, CSV or TSV.")
@click.option("--skip-type", multiple=True, metavar="TYPE", help="Leave such blocks alone: ADVERTISEMENT.")
@click.option("--keep-original", is_flag=True, help="Keep the OCR too, in ALTO and TEI; track changes in DOCX.")
@click.option("--book", is_flag=True, help="The files of each folder are the pages of one work. It repairs more.")
@click.option(
    "-j",
    "--jobs",
    type=click.IntRange(1),
    metavar="N",
    help="Processes. Default: one a core, or one with a neural model.",
)
@click.option("--resume", is_flag=True, help="Do only what is missing or has changed.")
@click.option("--force", is_flag=True, help="Replace existing outputs.")
@click.option("--verify", is_flag=True, help="Fail if an input does not match its recorded checksum.")
@click.option(
    "--min-gain",
    type=click.FloatRange(0, 1),
    metavar="X",
    help="Leave blocks whose predicted gain in accuracy is below X, such as 0.005.",
)
@click.option("--scheduler", metavar="ADDRESS", help="Run on Dask, as in tcp://HOST:8786.")
def command(
    inputs: tuple[Path, ...],
    output: str | None,
    config: Path | None,
    edits: Path | None,
    report: Path | None,
    images: Path | None,
    diff: bool,
    jobs: int | None,
    resume: bool,
    force: bool,
    verify: bool,
    scheduler: str | None,
    **flags: Any,
) -> None:
    """Correct OCR errors. INPUT is a file, a folder, or - for standard input.

    Plain text, Markdown, EPUB, DOCX, HTML, subtitles, ALTO, METS, PAGE, hOCR, ABBYY, TEI, JSON Lines, CSV and TSV
    come back in the format that they had. A PDF comes back as text.
    """
    source = click.get_current_context().get_parameter_source("images")
    if not report and source == click.core.ParameterSource.COMMANDLINE:
        raise HybridOCRError(f"{images}: the scans are shown in the report. Add --report FILE.html.")
    settings, changes = Settings.from_flags(**flags), Changes(edits, report, diff, images)
    run = Run(inputs, output, settings, changes, config, jobs, resume, force, verify, scheduler)
    with interruptible(f"Interrupted. {HOW_TO_RESUME}" if run.is_collection() else "Interrupted."):
        summary = run.finish()
    notify(summary.line(settings))
    if summary.files[Status.FAILED] or not summary.files[Status.CORRECTED] or (verify and summary.mismatches):
        raise click.exceptions.Exit(1)
