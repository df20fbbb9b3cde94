"""Corrects one file or standard input, into one file or standard output."""

import sys
from pathlib import Path

from hybridocr.batch.changes import Changes
from hybridocr.batch.job import Outcome, correct_source
from hybridocr.batch.settings import Settings
from hybridocr.batch.summary import Summary
from hybridocr.formats.encoding import read_bytes, read_stream
from hybridocr.formats.files import load_source
from hybridocr.formats.source import Source
from hybridocr.runtime.progress import notify

STANDARD_STREAM = Path("-")


def read_single(path: Path, settings: Settings) -> Source:
    if path == STANDARD_STREAM:
        return load_source(read_stream(sys.stdin.buffer, "standard input"), Path("standard input"), settings.formats)
    return load_source(read_bytes(path), path, settings.formats)


def correct_single(path: Path, output: Path | None, settings: Settings, changes: Changes) -> Summary:
    source = read_single(path, settings)
    source.check_writable()
    results = correct_source(source, settings)
    edits = [result.edits for result in results]
    if output:
        source.write(output, edits)
    elif not changes.diff:
        sys.stdout.buffer.write(source.render(edits))
        sys.stdout.buffer.flush()
    changes.write([(path.name, source, results)], is_collection=False)
    for note in source.notes:
        notify(note)
    summary = Summary()
    summary.add(Outcome.of(source, results))
    return summary
