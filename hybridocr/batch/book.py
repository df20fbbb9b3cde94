"""--book: the files of a folder as the pages of one work, which is one job."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from hybridocr.batch.job import Job, Kind, Outcome, Status, attempt, open_job, run_job, uncorrected, writable, write_job
from hybridocr.batch.settings import Settings, take_unanswered
from hybridocr.batch.work import Page, correct_pages
from hybridocr.errors import HybridOCRError, UnsupportedFormatError
from hybridocr.formats.detect import format_suffix, is_mets
from hybridocr.formats.files import bare_name
from hybridocr.formats.options import FormatOptions
from hybridocr.text.result import Result

_NUMBER = re.compile(r"(\d+)")
_MOST_WORDS_A_PAGE, _FEWEST_PAGES = 1000, 3


def in_works(jobs: Iterable[Job], formats: FormatOptions) -> Iterator[Job]:
    """The same jobs, with the pages of each work in a row and in their order. A METS package is a work already."""
    waiting: dict[Path, list[Job]] = {}
    for job in jobs:
        for folder in [folder for folder in waiting if not (job.named or job.source.is_relative_to(folder))]:
            yield from _as_pages(waiting.pop(folder))
        if job.kind != Kind.CORRECT or job.is_foreign(formats) or is_mets(job.source):
            yield job
        else:
            waiting.setdefault(job.source.parent, []).append(job)
    for pages in waiting.values():
        yield from _as_pages(pages)


def _as_pages(jobs: Sequence[Job]) -> Iterator[Job]:
    """Where a folder has its pages in several formats, as p1.xml and p1.txt, each format is a work."""
    has_versions = len({bare_name(job.source) for job in jobs}) < len(jobs)
    works: dict[str, list[Job]] = {}
    for job in sorted(jobs, key=lambda job: natural_order(job.source)):
        works.setdefault(job.source.name.removeprefix(bare_name(job.source)).lower() * has_versions, []).append(job)
    for pages in works.values():
        yield from (replace(page, work=pages[0].name) for page in pages)


def natural_order(file: Path) -> tuple[list[str | int], str]:
    """p2 comes before p2a, and both before p10."""
    parts = _NUMBER.split(bare_name(file).casefold())
    return [int(part) if at % 2 else part for at, part in enumerate(parts)], file.name


def work_signature(pages: Sequence[Job], settings_fingerprint: str) -> str:
    """Changes when any page does, since each is corrected with what the others show."""
    return hashlib.sha256(repr([page.signature(settings_fingerprint) for page in pages]).encode()).hexdigest()


def work_job(pages: Sequence[Job], due: Sequence[Job]) -> Job:
    return Job(pages[0].name, pages[0].source.parent, None, pages=tuple(pages), due=tuple(page.name for page in due))


def run_job_or_work(job: Job, settings: Settings, keep_results: bool, verify: bool = False) -> Outcome:
    if job.pages:
        outcome = attempt(job, partial(_run_work, job, settings, keep_results))
    else:
        outcome = run_job(job, settings, keep_results, verify)
    next(iter(outcome.pages.values()), outcome).unanswered = take_unanswered(settings)
    return outcome


def _run_work(work: Job, settings: Settings, keep_results: bool) -> Outcome:
    """Each file is opened twice, to be read and to be written, so that only one is open at a time."""
    due = set(work.due)
    read = {job.name: read_page(job, settings) for job in work.pages if job.name in due}
    outcomes = {name: page for name, page in read.items() if isinstance(page, Outcome)}
    if len(outcomes) < len(due):  # A page that stays unreadable is no reason to do its work again.
        everything = ((job, read.get(job.name) or read_page(job, settings, may_copy=False)) for job in work.pages)
        pages = [(job, page) for job, page in everything if isinstance(page, Page)]
        for (job, page), results in zip(pages, correct_pages([page for _, page in pages], settings), strict=True):
            if job.name in due:
                outcomes[job.name] = attempt(job, partial(_write, job, page, results, settings, keep_results))
    return Outcome(Status.CORRECTED, pages=outcomes)


def read_page(job: Job, settings: Settings, *, may_copy: bool = True) -> Page | Outcome:
    """The outcome, of a file that takes no part in its work."""

    def read() -> Page | Outcome:
        try:
            source = open_job(job, settings)
        except UnsupportedFormatError as error:
            return uncorrected(job if may_copy else replace(job, target=None), settings, error)
        return Page(source.name, source.documents, job.readings, list(source.notes))

    return attempt(job, read)


def _write(job: Job, page: Page, results: list[Result], settings: Settings, keep_results: bool) -> Outcome:
    source = open_job(job, settings)
    if source.documents != page.documents:
        raise HybridOCRError(f"{job.source}: this file changed during the run. Run again with --resume.")
    source.notes = page.notes
    return write_job(job, source, writable(source, results), keep_results)


class PageSpotter:
    """Notices a folder of short, numbered files, for which --book may have been meant."""

    def __init__(self) -> None:
        self._counts: Counter[tuple[Path, str]] = Counter()
        self._folder: Path | None = None

    def add(self, job: Job, outcome: Outcome) -> None:
        is_short = outcome.status == Status.CORRECTED and outcome.words <= _MOST_WORDS_A_PAGE and not job.members
        if is_short and not self._folder and _NUMBER.search(bare_name(job.source)):
            self._counts[kind := (job.source.parent, format_suffix(job.source))] += 1
            self._folder = job.source.parent if self._counts[kind] >= _FEWEST_PAGES else None

    def hint(self) -> str | None:
        if not self._folder:
            return None
        return f"If the numbered files in {self._folder} are pages of one work, add --book: it repairs more."
