"""Replays edit logs on a folder or a METS package, writing the files that `correct` would write."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path

from hybridocr.batch.guard import Guard
from hybridocr.batch.job import Job, Kind, Status, open_job, run_job
from hybridocr.batch.plan import Plan
from hybridocr.batch.settings import Settings
from hybridocr.batch.walk import Walk
from hybridocr.errors import HybridOCRError
from hybridocr.formats.source import UnsupportedFormatError, copy_file
from hybridocr.review.replay import Tally, changes, entries_for, log_name, read_logs
from hybridocr.runtime.progress import notify, track
from hybridocr.text.document import Edit


def replay_collection(given: Path, log_files: Sequence[Path], output: Path, settings: Settings, force: bool) -> Tally:
    """Nothing is written unless every log fits. A text that no log names is written unchanged."""
    inputs = Guard([given, *log_files], output, may_replace=True)
    inputs.check_folder()
    earlier_outputs = Guard([], None, force)  # Given the folder, it would advise --resume, which `apply` lacks.
    logs = read_logs(log_files)
    with closing(Plan()) as plan:
        edits: dict[str, list[list[Edit]]] = {}
        for job in Walk(plan, output, settings.formats, [*log_files, output]).jobs([given]):
            if job.kind != Kind.CORRECT and settings.formats.to != "same":
                continue
            for source_file, target in zip(job.inputs(), job.outputs(), strict=False):
                inputs.check(target, source_file)
                earlier_outputs.check(target)
            if job.named or log_name(job.name) in logs:
                source = open_job(job, settings)
                entries = entries_for(source, logs) if job.named else logs.pop(log_name(job.name))
                edits[job.name] = changes(source, entries)
            plan.add(job, writes=False)
        if logs and given.is_dir():
            raise HybridOCRError(
                f"{given}: the edit log names {next(iter(logs))}, which is not in this folder. "
                "Give the folder that was corrected."
            )
        tally = Tally()
        for job in track(_in_order(plan), "Applying", plan.size):
            try:
                _replay(job, edits.get(job.name), settings, tally)
            except HybridOCRError as error:
                tally.failed += 1
                notify(f"Failed: {error}")
        return tally


def _in_order(plan: Plan) -> Iterator[Job]:
    return (job for kind in Kind for job in plan.jobs(kind))


def _replay(job: Job, edits: list[list[Edit]] | None, settings: Settings, tally: Tally) -> None:
    assert job.target
    if job.kind != Kind.CORRECT:
        outcome = run_job(job, settings, keep_results=False)
        tally.failed += outcome.status == Status.FAILED
        for message in outcome.messages:
            notify(message)
        return
    try:
        source = open_job(job, settings)
    except UnsupportedFormatError:
        if job.in_package:
            copy_file(job.source, job.target)
        return
    edits = edits or [[] for _ in source.documents]
    source.write(job.target.parent if source.is_package else job.target, edits)
    tally.add(edits)
