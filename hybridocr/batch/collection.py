"""Corrects many files into a folder, doing only what an earlier run left undone."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial
from itertools import groupby
from pathlib import Path

from hybridocr.batch.book import PageSpotter, in_works, run_job_or_work, work_job, work_signature
from hybridocr.batch.changes import Changes
from hybridocr.batch.guard import Guard
from hybridocr.batch.job import Job, Kind, Outcome, Status, open_job, with_readings
from hybridocr.batch.plan import Plan
from hybridocr.batch.settings import Settings, load_corrector
from hybridocr.batch.state import RunState
from hybridocr.batch.summary import Summary
from hybridocr.batch.walk import Walk
from hybridocr.batch.workers import Pool, ThisProcess, Workers
from hybridocr.errors import HybridOCRError
from hybridocr.formats.options import FormatOptions
from hybridocr.formats.packages.fixity import find_mismatches, name_mismatches
from hybridocr.runtime.cores import available_cores
from hybridocr.runtime.progress import notify, track


def correct_collection(
    inputs: Sequence[Path],
    output: Path | None,
    settings: Settings,
    changes: Changes,
    guard: Guard,
    *,
    resume: bool = False,
    verify: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Summary:
    """Without `output`, only the changes are written."""
    guard.check_folder()
    with ExitStack() as stack:
        plan = stack.enter_context(closing(Plan()))
        ignored = [*changes.files, *settings.second_reading, *settings.options.reviewed, *([output] if output else [])]
        walk = Walk(plan, output, settings.formats, ignored, verify=verify)
        found = with_readings(walk.jobs(inputs), settings)
        _fill(plan, in_works(found, settings.formats) if settings.book else found, guard, changes, settings.formats)
        if not plan.size:
            raise HybridOCRError(f"{inputs[0]}: this folder holds no files. Check the path.")
        load_corrector(settings)._prepare()
        workers = stack.enter_context(
            closing(_start_workers(settings, min(jobs or available_cores(), plan.tasks), scheduler))
        )
        state = stack.enter_context(closing(RunState(output))) if output else None
        run = _Run(plan, state, settings, resume, keep_results=changes.wanted, verify=verify)
        for _ in track(run.finish_jobs(workers), "Correcting", plan.size):
            pass
        if changes.wanted:
            corrected = plan.finished(Status.CORRECTED)
            files = ((job.name, open_job(job, settings), outcome.results or []) for job, outcome in corrected)
            results = (result for _, outcome in plan.finished(Status.CORRECTED) for result in outcome.results or ())
            changes.write(files, results, settings, is_collection=True)
        _name_the_rest(plan, run.summary)
        if not settings.book and (hint := run.spotter.hint()):
            notify(hint)
        return run.summary


def _fill(plan: Plan, jobs: Iterator[Job], guard: Guard, changes: Changes, formats: FormatOptions) -> None:
    logs = {path.absolute() for path in changes.files}
    for job in jobs:
        writes = job.in_package or not job.is_foreign(formats)
        for source, output in zip(job.inputs(), job.outputs() if writes else [], strict=False):
            guard.check(output, source)
            if output in logs:
                raise HybridOCRError(f"{output}: a corrected file gets this name. Change --edits or --report.")
        plan.add(job, writes=writes)


def _start_workers(settings: Settings, size: int, scheduler: str | None) -> Workers:
    if scheduler:
        from hybridocr.batch.cluster import Cluster

        return Cluster(scheduler, settings)
    return Pool(size) if size > 1 else ThisProcess()


class _Run:
    def __init__(
        self, plan: Plan, state: RunState | None, settings: Settings, resume: bool, keep_results: bool, verify: bool
    ) -> None:
        self.summary = Summary()
        self.spotter = PageSpotter()
        self._plan = plan
        self._state = state
        self._resume = resume
        self._keep_results = keep_results
        self._work = partial(run_job_or_work, settings=settings, keep_results=keep_results, verify=verify)
        self._verify = verify
        self._encoding = settings.formats.encoding
        self._fingerprint = settings.fingerprint()
        self._signatures: dict[str, str] = {}  # of the jobs under way

    def finish_jobs(self, workers: Workers) -> Iterator[None]:
        """Yields once for each job of the plan."""
        reported = 0
        for stage in self._plan.stages():
            for job, outcome in workers.run(self._work, self._due(stage)):
                due = set(job.due)
                for file in [page for page in job.pages if page.name in due] or [job]:
                    self._record(file, outcome.pages.get(file.name, outcome))  # A work may fail as a whole.
                finished = self.summary.files.total()
                yield from (None for _ in range(reported, finished))
                reported = finished

    def _record(self, job: Job, outcome: Outcome) -> None:
        signature = self._signatures.pop(job.name, None)
        if signature and job.kind == Kind.RELIST:  # Its signature covers files that it has just written.
            signature = job.signature(self._fingerprint)
        if self._state and job.target and signature and outcome.status in (Status.CORRECTED, Status.COPIED):
            self._state.record(job.target, signature, outcome)
        self._finish(job, outcome)

    def _due(self, jobs: Iterator[Job]) -> Iterator[Job]:
        for work, members in groupby(jobs, lambda job: job.work):
            if not work:
                yield from filter(self._is_due, members)
                continue
            pages = list(members)
            signature = work_signature(pages, self._fingerprint) if self._state else ""
            if due := [page for page in pages if self._is_due(page, signature)]:
                yield work_job(pages, due)

    def _is_due(self, job: Job, signature: str = "") -> bool:
        if not (self._state and job.target):
            return True
        signature = signature or job.signature(self._fingerprint)
        earlier = self._state.take(job.target, signature) if self._resume else None
        if earlier and all(path.exists() for path in job.outputs()) and not self._lacks_results(earlier):
            self.summary.resumed += earlier.status == Status.CORRECTED
            # A scan that rots keeps its size and its time, so the signature does not show it.
            mismatches = find_mismatches(job.source, self._encoding) if self._verify else earlier.mismatches
            self._finish(job, replace(earlier, messages=[], mismatches=mismatches))
            return False
        self._state.forget(job.target)
        self._signatures[job.name] = signature
        return True

    def _lacks_results(self, outcome: Outcome) -> bool:
        return self._keep_results and outcome.status == Status.CORRECTED and outcome.results is None

    def _finish(self, job: Job, outcome: Outcome) -> None:
        self._plan.finish(job, outcome)
        self.summary.add(outcome)
        self.spotter.add(job, outcome)
        if outcome.status != Status.FAILED:
            for message in outcome.messages:
                notify(message)


def _name_the_rest(plan: Plan, summary: Summary) -> None:
    if passed_over := summary.files[Status.PASSED_OVER]:
        first = next(plan.finished(Status.PASSED_OVER))[0].name
        others = f" and {passed_over - 1:,} more" if passed_over > 1 else ""
        notify(f"Passed over, as not in a format that is corrected: {first}{others}.")
    for message, _ in groupby(outcome.messages[0] for _, outcome in plan.finished(Status.FAILED)):  # once for a work
        notify(f"Failed: {message}")
    name_mismatches(summary.mismatches.items())
