"""--book --to text: a work as one text."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import groupby
from pathlib import Path

from hybridocr.batch.book import in_works, read_page
from hybridocr.batch.changes import Changes
from hybridocr.batch.job import Job, Outcome, Status, open_job, with_readings
from hybridocr.batch.plan import Plan
from hybridocr.batch.settings import Settings
from hybridocr.batch.single import deliver, refuse_pdf_output
from hybridocr.batch.summary import Summary
from hybridocr.batch.walk import Walk
from hybridocr.batch.work import Page, correct_as_one, join
from hybridocr.errors import HybridOCRError
from hybridocr.formats.detect import format_suffix
from hybridocr.formats.options import FormatOptions
from hybridocr.formats.packages.fixity import find_mismatches, name_mismatches
from hybridocr.formats.source import EditsPerDocument, Part, Source
from hybridocr.runtime.progress import notify
from hybridocr.text.document import apply_edits


class BookText(Source):
    """Its name in an edit log is that of its folder."""

    def __init__(self, jobs: Sequence[Job], settings: Settings) -> None:
        self._settings = settings
        read = [(job, read_page(job, settings)) for job in jobs]
        self._jobs = [job for job, page in read if isinstance(page, Page)]
        self.pages = [page for _, page in read if isinstance(page, Page)]
        self.left_out = [page for _, page in read if isinstance(page, Outcome)]
        self.joined = join(self.pages)
        self.name = jobs[0].source.parent.name
        self.documents = [replace(self.joined.document, seams=())]

    def render(self, edits: EditsPerDocument) -> bytes:
        return apply_edits(self.documents[0].text, edits[0]).encode(errors="replace")

    def parts(self) -> Iterator[Part]:
        first = 0
        for job, page in zip(self._jobs, self.pages, strict=True):
            for part in open_job(job, self._settings).parts():
                yield part._replace(document=0, offset=self.joined.starts[first + part.document] + part.offset)
            first += len(page.documents)


def is_one_text(inputs: Sequence[Path], output: str | None, settings: Settings) -> bool:
    """Whether `output`, as it was typed, asks for a book's pages in one file."""
    if not (settings.book and output and (len(inputs) > 1 or inputs[0].is_dir())):
        return False
    is_folder = Path(output).is_dir() or output.endswith(("/", "\\"))
    if is_folder or not (output == "-" or format_suffix(Path(output)) in (".txt", ".pdf")):
        return False
    if settings.formats.to != "text":
        raise HybridOCRError(f"{output}: --book writes a file for each page. Name a folder, or add --to text.")
    return True


def open_works(inputs: Sequence[Path], settings: Settings, ignored: Sequence[Path] = ()) -> Iterator[BookText]:
    """Each work that has a page in a format that is corrected."""
    jobs = in_works(with_readings(_walk(inputs, settings, ignored), settings), settings.formats)
    texts = (job for job in jobs if not job.is_foreign(settings.formats))
    for _, pages in groupby(texts, lambda job: job.work or job.name):
        book = BookText(list(pages), settings)
        if book.pages or any(outcome.status == Status.FAILED for outcome in book.left_out):
            yield book


def open_book(inputs: Sequence[Path], settings: Settings, ignored: Sequence[Path]) -> BookText:
    works = open_works(inputs, settings, ignored)
    if not (book := next(works, None)):
        raise HybridOCRError(f"{inputs[0]}: nothing here is in a format that is corrected. Check the path.")
    if next(works, None):
        raise HybridOCRError(
            f"{inputs[0]}: this holds several works, or one in several formats, and -o names one file. "
            "Give one folder, or the pages themselves, as in pages/*.xml."
        )
    if not book.pages:
        raise HybridOCRError(next(each for each in book.left_out if each.status == Status.FAILED).messages[0])
    return book


def correct_book_text(
    inputs: Sequence[Path], output: Path | None, settings: Settings, changes: Changes, verify: bool
) -> Summary:
    refuse_pdf_output(output)
    ignored = [*changes.files, *settings.second_reading, *settings.options.reviewed, *([output] if output else [])]
    book = open_book(inputs, settings, ignored)
    checked = _walk(inputs, settings, ignored, verify=True) if verify else ()
    mismatches = [each for job in checked for each in find_mismatches(job.source, settings.formats.encoding)]
    results = [correct_as_one(book.pages, book.joined, settings)]
    book.notes = [note for page in book.pages for note in page.notes]
    deliver(book.name, book, results, output, settings, changes)
    summary = Summary()
    summary.add(replace(Outcome.of(book, results), mismatches=mismatches), files=len(book.pages))
    for outcome in book.left_out:
        summary.add(outcome)
        for message in outcome.messages:
            notify(f"Failed: {message}" if outcome.status == Status.FAILED else message)
    name_mismatches(mismatches)
    return summary


def _walk(inputs: Sequence[Path], settings: Settings, ignored: Sequence[Path], verify: bool = False) -> Iterator[Job]:
    with closing(Plan()) as plan:
        yield from Walk(plan, None, settings.formats, ignored, verify).jobs(inputs)


def reviewable_texts(inputs: Sequence[Path], field: str | None) -> Iterator[str]:
    """Each text that a log may have been made for: a file's documents, or a work as one text."""
    for given in inputs:
        if not given.exists():
            raise HybridOCRError(f"{given}: there is no such file or folder. Check the path.")
    for to in "same", "text":
        for book in open_works(inputs, Settings(formats=FormatOptions(field=field, to=to))):
            for outcome in book.left_out if to == "same" else ():
                for message in outcome.messages:
                    notify(message)
            yield from (document.text for document in (*book.joined.pages, *book.documents))
