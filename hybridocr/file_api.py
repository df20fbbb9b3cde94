"""The public entry point for files."""

import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from hybridocr.errors import HybridOCRError
from hybridocr.text.document import apply_edits
from hybridocr.text.result import Result

AnyPath = str | os.PathLike[str]


def correct_file(
    path: AnyPath,
    output: AnyPath,
    *,
    second_readings: AnyPath | Iterable[AnyPath] = (),
    edits: AnyPath | None = None,
    report: AnyPath | None = None,
    images: AnyPath | None = None,
    force: bool = False,
    resume: bool = False,
    verify: bool = False,
    jobs: int = 1,
    **options: Any,
) -> list[Result]:
    """As `hybridocr correct PATH -o OUTPUT`, for a file of any format, a METS package or a folder.

    Returns a Result for each document: most files have one, and a data set has one for each record.
    """
    # Imported here, so that `import hybridocr` stays quick.
    from hybridocr.batch.changes import Changes
    from hybridocr.batch.job import Status
    from hybridocr.batch.run import Run
    from hybridocr.batch.settings import Settings, load_corrector, load_rater
    from hybridocr.formats.source import Source

    results: list[Result] = []

    def collect(source: Source, own: Iterable[Result]) -> None:
        for document, result in zip(source.documents, own, strict=True):
            results.append(replace(result, text=apply_edits(document.text, result.edits)))

    load_corrector.cache_clear()  # A list or a model may have changed since the last call.
    load_rater.cache_clear()
    readings = [second_readings] if isinstance(second_readings, str | os.PathLike) else second_readings
    settings = Settings.from_flags(second_reading=tuple(map(Path, readings)), **options)
    log, page, scans = (Path(given) if given else None for given in (edits, report, images))
    changes = Changes(log, page, images=scans, collect=collect)
    run = Run([Path(path)], os.fspath(output), settings, changes, jobs=jobs, resume=resume, force=force, verify=verify)
    summary = run.finish()
    if failed := summary.files[Status.FAILED]:
        raise HybridOCRError(f"{path}: {failed:,} file(s) failed; any others are written. {summary.first_failure}")
    if not summary.files[Status.CORRECTED]:
        raise HybridOCRError(f"{path}: nothing here is in a format that is corrected. Check the path.")
    if verify and summary.mismatches:
        raise HybridOCRError(f"{next(iter(summary.mismatches))}: it does not match its checksum. Restore it.")
    return results
