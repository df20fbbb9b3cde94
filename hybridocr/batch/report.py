"""Writes the report of a run: one page, or for a collection an index, a page a file and a shortlist."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from hybridocr.batch.settings import Settings, load_corrector
from hybridocr.formats.packages.scan_finder import ScanFinder
from hybridocr.formats.source import Source
from hybridocr.review.collection import page_path, write_index
from hybridocr.review.page import write_page
from hybridocr.review.pictures import take_pictures
from hybridocr.review.shortlist import Shortlist
from hybridocr.review.usefulness import Usefulness
from hybridocr.runtime.progress import notify
from hybridocr.text.result import Result


def write_report(
    report: Path,
    images: Path | None,
    files: Iterable[tuple[str, Source, Sequence[Result]]],
    results: Iterable[Result],
    settings: Settings,
    *,
    is_collection: bool,
) -> None:
    finder, usefulness = ScanFinder(images), Usefulness(results, load_corrector(settings)._settles)

    def write(page: Path, name: str, source: Source, own: Sequence[Result]) -> None:
        pictures = take_pictures(source.parts(), finder, page)
        # Many people have no scans. They read why there are none in the report alone.
        if images and (faults := pictures.faults):
            notify(f"{source.name}: the report lacks {len(faults):,} scan(s). {faults[0]}")
        write_page(page, name, source.documents, own, report if is_collection else None, pictures, usefulness)

    def names(shortlist: Shortlist) -> Iterator[str]:
        for name, source, own in files:
            write(page_path(report, name), name, source, own)
            shortlist.add(name, source.documents, own)
            yield name
        shortlist.write()

    if is_collection:
        write_index(report, names(Shortlist(report, usefulness)))
    else:
        for file in files:
            write(report, *file)
