"""One unit of work, as a worker does it: a file, a METS package, or the pages of a work."""

import errno
import hashlib
import threading
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum, StrEnum
from pathlib import Path
from typing import TypeVar

from hybridocr.batch.readings import Found, ReadingFinder, open_readings
from hybridocr.batch.settings import Settings, load_corrector, load_rater
from hybridocr.errors import HybridOCRError, ServerError, UnsupportedFormatError
from hybridocr.formats.detect import FOREIGN_SUFFIXES, format_suffix
from hybridocr.formats.files import load_source, read_content
from hybridocr.formats.options import FormatOptions
from hybridocr.formats.output import copy_file
from hybridocr.formats.packages.checksum_list import is_checksum_list
from hybridocr.formats.packages.checksums import Mismatch
from hybridocr.formats.packages.fixity import find_mismatches, list_stage, relist
from hybridocr.formats.source import Source
from hybridocr.text.document import REVIEW, Document
from hybridocr.text.result import Result

# A Dask worker may have several threads, which share one corrector.
CORRECTING = threading.Lock()

Done = TypeVar("Done")


class Kind(IntEnum):
    CORRECT = 0
    RELIST_METS = 1
    RELIST = 2  # a bag, or a list of checksums


class Status(StrEnum):
    CORRECTED = "corrected"
    COPIED = "copied"
    VERIFIED = "verified"
    PASSED_OVER = "passed over"
    FAILED = "failed"


@dataclass(frozen=True)
class Job:
    name: str
    source: Path
    target: Path | None
    kind: Kind = Kind.CORRECT
    members: tuple[str, ...] = ()  # the other files of a package, relative to the folder of `source`
    in_package: bool = False  # if so, a file that is not corrected is copied
    named: bool = False  # the user named this file, so it is an error if it cannot be corrected
    whole_package: bool = False
    readings: tuple[Found, ...] = ()
    work: str = ""  # for a page of a work, the name of the first page
    pages: tuple["Job", ...] = ()  # for a work, all of them
    due: tuple[str, ...] = ()  # and the names of those that are to be written

    @property
    def stage(self) -> int:
        """Jobs run by stage, so that a file is written before any list that has its checksum."""
        return list_stage(self.source) if self.kind == Kind.RELIST else self.kind

    def is_foreign(self, formats: FormatOptions) -> bool:
        """Whether this is a scan or the like, which is not even opened."""
        suffix = format_suffix(self.source)
        is_read = self.named or self.kind != Kind.CORRECT or (suffix == ".pdf" and formats.to == "text")
        return suffix in FOREIGN_SUFFIXES and not is_read

    def inputs(self) -> list[Path]:
        return [self.source, *(self.source.parent / member for member in self.members)]

    def outputs(self) -> list[Path]:
        if self.target is None:
            return []
        return [self.target, *(self.target.parent / member for member in self.members if self.whole_package)]

    def signature(self, settings_fingerprint: str) -> str:
        """Changes when the job would write something else."""
        listed = [] if self.kind == Kind.CORRECT or not self.target else [self.target.parent / m for m in self.members]
        states = [settings_fingerprint, self.members, *map(_file_state, self.inputs() + listed)]
        states += ([_reading_state(file) for file in found.inputs()] for found in self.readings)
        return hashlib.sha256(repr(states).encode()).hexdigest()


def _reading_state(path: Path) -> object:
    return (path, _file_state(path)) if path.is_file() else None  # A pipe can be read only once.


def _file_state(path: Path) -> object:
    try:
        if format_suffix(path) in FOREIGN_SUFFIXES and not is_checksum_list(path):  # Scans are too large to read twice.
            status = path.stat()
            return status.st_size, status.st_mtime_ns
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").digest()
    except OSError:
        return None


@dataclass
class Outcome:
    status: Status
    messages: list[str] = field(default_factory=list)
    words: int = 0
    edits: int = 0
    reviewed: int = 0  # of those edits
    unanswered: int = 0  # passages, by the chat model
    langs: Counter[str] = field(default_factory=Counter)
    results: list[Result] | None = None
    mismatches: list[Mismatch] = field(default_factory=list)
    pages: dict[str, "Outcome"] = field(default_factory=dict)  # of a work, by name

    @classmethod
    def of(cls, source: Source, results: list[Result]) -> "Outcome":
        outcome = cls(Status.CORRECTED, list(source.notes))
        for document, result in zip(source.documents, results, strict=True):
            words = len(document.text.split())
            outcome.words += words
            outcome.edits += len(result.edits)
            outcome.reviewed += sum(REVIEW in edit.sources for edit in result.edits)
            outcome.langs += Counter({result.lang: words})
        return outcome


def with_readings(jobs: Iterable[Job], settings: Settings) -> Iterator[Job]:
    finder = ReadingFinder(settings.second_reading)
    for job in jobs:
        is_read = settings.second_reading and job.kind == Kind.CORRECT and not job.is_foreign(settings.formats)
        yield replace(job, readings=finder.find(job.source, Path(job.name))) if is_read else job


def correct_source(source: Source, settings: Settings, found: Sequence[Found] = ()) -> list[Result]:
    """What is wrong with a second reading is added to the source's notes."""
    notes: list[str] = []
    results: list[Result] = []
    misses: Counter[str] = Counter()
    with CORRECTING:
        corrector = load_corrector(settings)
        readings = list(open_readings(source.name, found, settings.formats.field, notes))
        for number, document in enumerate(source.documents):
            own = [reading.of(number, source.documents) for reading in readings]
            result, unrelated = corrector._correct(worth_correcting(document, settings), own)
            results.append(result)
            misses.update(unrelated)
    for reading in readings:
        if missed := misses[f"reading:{reading.name}"]:
            is_partly = missed < sum(bool(document.text.strip()) for document in source.documents)
            part = f", in {missed:,} of its {len(results):,} documents" if is_partly else ""
            notes.append(f"{source.name} is corrected without {reading.file}{part}: that is a reading of another text.")
    source.notes = [*source.notes, *notes]
    return writable(source, results)


def writable(source: Source, results: Sequence[Result]) -> list[Result]:
    """The text is left out: it follows from the edits, and results are sent between processes and stored."""
    return [replace(own, text="", edits=source.writable_edits(number, own.edits)) for number, own in enumerate(results)]


def worth_correcting(document: Document, settings: Settings) -> Document:
    if not settings.min_gain:
        return document
    low_gain = load_rater(settings).low_gain_spans(document, settings.min_gain)
    return replace(document, protected=tuple(sorted(document.protected + low_gain)))


def open_job(job: Job, settings: Settings) -> Source:
    if job.is_foreign(settings.formats):
        raise UnsupportedFormatError(job.name)
    return load_source(read_content(job.source), job.source, settings.formats)


def run_job(job: Job, settings: Settings, keep_results: bool, verify: bool = False) -> Outcome:
    mismatches: list[Mismatch] = []

    def run() -> Outcome:
        if verify or (job.target and settings.formats.to == "same"):
            mismatches.extend(find_mismatches(job.source, settings.formats.encoding))
        return _correct(job, settings, keep_results) if job.kind == Kind.CORRECT else _relist(job, settings)

    return replace(attempt(job, run), mismatches=mismatches)


def attempt(job: Job, action: Callable[[], Done]) -> Done | Outcome:
    """What is wrong with one file becomes its outcome. What would fail every later file too, raises."""
    try:
        return action()
    except ServerError:
        raise
    except HybridOCRError as error:
        cause = str(error)
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            raise
        cause = f"{error.filename or job.source}: {error.strerror or error}. Check the path and its permissions."
    except Exception as error:
        cause = f"hybridocr failed on it with {error!r}. Please report this, with the file."
    return Outcome(Status.FAILED, [cause if cause.startswith(str(job.source)) else f"{job.source}: {cause}"])


def _correct(job: Job, settings: Settings, keep_results: bool) -> Outcome:
    try:
        source = open_job(job, settings)
    except UnsupportedFormatError as error:
        return uncorrected(job, settings, error)
    return write_job(job, source, correct_source(source, settings, job.readings), keep_results)


def uncorrected(job: Job, settings: Settings, error: UnsupportedFormatError) -> Outcome:
    if job.named:
        raise error
    if not (job.in_package and job.target):
        is_unread_pdf = format_suffix(job.source) == ".pdf" and not job.is_foreign(settings.formats)
        return Outcome(Status.PASSED_OVER, [str(error)] if is_unread_pdf else [])
    copy_file(job.source, job.target)
    return Outcome(Status.COPIED)


def write_job(job: Job, source: Source, results: list[Result], keep_results: bool) -> Outcome:
    if job.target:
        source.write(job.target.parent if source.is_package else job.target, [result.edits for result in results])
    outcome = Outcome.of(source, results)
    outcome.results = results if keep_results else None
    return outcome


def _relist(job: Job, settings: Settings) -> Outcome:
    from hybridocr.formats.packages.mets_file import MetsFile

    if not job.target:
        return Outcome(Status.VERIFIED)
    if job.kind == Kind.RELIST:
        relist(job.source, job.target.parent)
        return Outcome(Status.COPIED)
    return Outcome(Status.COPIED, MetsFile.read(job.source, settings.formats.encoding).relist(job.target.parent))
