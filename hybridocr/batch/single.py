"""Corrects one file or standard input, into one file or standard output."""

import sys
from dataclasses import replace
from pathlib import Path

from hybridocr.batch.changes import Changes
from hybridocr.batch.job import Outcome, correct_source, writable
from hybridocr.batch.readings import ReadingFinder
from hybridocr.batch.settings import Settings
from hybridocr.batch.summary import Summary
from hybridocr.batch.work import Page, correct_pages
from hybridocr.errors import HybridOCRError
from hybridocr.formats.detect import format_suffix
from hybridocr.formats.encoding import read_stream
from hybridocr.formats.files import check_output, load_source, read_content
from hybridocr.formats.packages.fixity import find_mismatches, name_mismatches
from hybridocr.formats.source import Source
from hybridocr.runtime.progress import notify
from hybridocr.text.result import Result

STANDARD_STREAM = Path("-")


def read_given(path: Path) -> bytes | None:
    return read_stream(sys.stdin.buffer, "standard input") if path == STANDARD_STREAM else read_content(path)


def load_given(data: bytes | None, path: Path, settings: Settings) -> Source:
    return load_source(data, Path("standard input") if path == STANDARD_STREAM else path, settings.formats)


def refuse_pdf_output(output: Path | None) -> None:
    if output and format_suffix(output) == ".pdf":
        raise HybridOCRError(
            f"{output}: PDFs are read, but not written. Give -o a name that ends in .txt, or make a searchable PDF "
            "with: ocrmypdf --plugin hybridocr.ocrmypdf --redo-ocr IN.pdf OUT.pdf"
        )


def correct_single(
    path: Path, output: Path | None, settings: Settings, changes: Changes, verify: bool = False
) -> Summary:
    refuse_pdf_output(output)
    source = load_given(read_given(path), path, settings)
    if output or not changes.diff:
        check_output(source, output)
    mismatches = find_mismatches(path, settings.formats.encoding) if verify else []
    found = ReadingFinder(settings.second_reading).find(None if path == STANDARD_STREAM else path, Path(path.name))
    if settings.book and not source.is_package:  # The records of a data set may be pages.
        source.notes = list(source.notes)
        page = Page(source.name, source.documents, found, source.notes)
        results = writable(source, correct_pages([page], settings)[0])
    else:
        results = correct_source(source, settings, found)
    deliver(path.name, source, results, output, settings, changes)
    name_mismatches(mismatches)
    summary = Summary()
    summary.add(replace(Outcome.of(source, results), mismatches=mismatches))
    return summary


def deliver(
    name: str, source: Source, results: list[Result], output: Path | None, settings: Settings, changes: Changes
) -> None:
    edits = [result.edits for result in results]
    if output:
        source.write(output, edits)
    elif not changes.diff:
        sys.stdout.buffer.write(source.render(edits))
        sys.stdout.buffer.flush()
    changes.write([(name, source, results)], results, settings, is_collection=False)
    for note in source.notes:
        notify(note)
