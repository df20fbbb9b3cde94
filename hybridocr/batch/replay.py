"""Replays edit logs on a folder or a METS package, writing the files that `correct` would write."""

from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path

from hybridocr.batch.guard import Guard
from hybridocr.batch.job import Job, Kind, Status, open_job, run_job
from hybridocr.batch.plan import Plan
from hybridocr.batch.settings import Settings
from hybridocr.batch.walk import Walk
from hybridocr.errors import HybridOCRError, UnsupportedFormatError
from hybridocr.formats.editlog import Entry
from hybridocr.formats.output import copy_file
from hybridocr.formats.packages.checksums import Mismatch
from hybridocr.formats.packages.fixity import find_mismatches, name_mismatches
from hybridocr.formats.source import Source
from hybridocr.review.replay import Tally, changes, entries_for, log_name, read_logs
from hybridocr.runtime.progress import notify, track
from hybridocr.text.document import Edit


def fit_log(
    read: Callable[[Settings], Source], entries: Callable[[Source], list[Entry]], settings: Settings
) -> tuple[Settings, Source, list[list[Edit]]]:
    """The source as it was read for the log, with its edits. An older log may have a page's lines in another order."""
    source = read(settings)
    try:
        return settings, source, changes(source, entries(source))
    except HybridOCRError:
        older = replace(settings, formats=replace(settings.formats, as_first_released=True))
        with suppress(HybridOCRError):
            source = read(older)
            return older, source, changes(source, entries(source))
        raise


def replay_collection(given: Path, log_files: Sequence[Path], output: Path, settings: Settings, force: bool) -> Tally:
    """Nothing is written unless every log fits. A text that no log names is written unchanged."""
    inputs = Guard([given, *log_files], output, may_replace=True)
    inputs.check_folder()
    earlier_outputs = Guard([], None, force)  # Given the folder, it would advise --resume, which `apply` lacks.
    logs = read_logs(log_files)
    with closing(Plan()) as plan:
        edits: dict[str, tuple[Settings, list[list[Edit]]]] = {}
        for job in Walk(plan, output, settings.formats, [*log_files, output]).jobs([given]):
            for source_file, target in zip(job.inputs(), job.outputs(), strict=False):
                inputs.check(target, source_file)
                earlier_outputs.check(target)
            if job.named or log_name(job.name) in logs:
                own = [] if job.named else logs.pop(log_name(job.name))
                entries = partial(entries_for, logs=logs) if job.named else partial(_given, own)
                fitting, _, found = fit_log(partial(open_job, job), entries, settings)
                edits[job.name] = fitting, found
            plan.add(job, writes=False)
        if logs and given.is_dir():
            raise HybridOCRError(
                f"{given}: the edit log names {next(iter(logs))}, which is not in this folder. "
                "Give the folder that was corrected."
            )
        tally = Tally()
        mismatches: list[Mismatch] = []
        for job in track(chain(*plan.stages()), "Applying", plan.size):
            try:
                fitting, known = edits.get(job.name) or (settings, None)
                _replay(job, fitting, known, tally, mismatches)
            except HybridOCRError as error:
                tally.failed += 1
                notify(f"Failed: {error}")
        name_mismatches(mismatches)
        return tally


def _given(entries: list[Entry], _source: Source) -> list[Entry]:
    return entries


def _replay(
    job: Job, settings: Settings, edits: list[list[Edit]] | None, tally: Tally, mismatches: list[Mismatch]
) -> None:
    assert job.target
    if job.kind != Kind.CORRECT:
        outcome = run_job(job, settings, keep_results=False)
        tally.failed += outcome.status == Status.FAILED
        mismatches += outcome.mismatches
        for message in outcome.messages:
            notify(message)
        return
    try:
        source = open_job(job, settings)
    except UnsupportedFormatError:
        if job.in_package:
            copy_file(job.source, job.target)
        return
    mismatches += find_mismatches(job.source, settings.formats.encoding) if source.is_package else []
    edits = edits or [[] for _ in source.documents]
    source.write(job.target.parent if source.is_package else job.target, edits)
    tally.add(edits)
