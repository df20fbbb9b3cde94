"""The report of a collection: a review page a file, and an index of them.

    write_page(page_path(report, name), name, documents, results, index=report)   # for each file, in any process
    write_index(report, names)                                                    # once, at the end

The index is made from the pages on disk, one at a time. So workers return nothing, memory does not grow with the
collection, and a resumed run also lists the pages of the run before.
"""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path, PurePath
from urllib.parse import quote

from hybridocr.review.html import read_note, write_html


def pages_folder(report: Path) -> Path:
    """Where the pages of the index `report` go: report.html has report-pages/."""
    return report.with_name(f"{report.stem}-pages")


def page_path(report: Path, name: str) -> Path:
    """The review page of the file that the edit log calls `name`."""
    path = PurePath(f"{name}.html")
    return pages_folder(report).joinpath(*("__" if part in ("..", path.anchor) else part for part in path.parts))


def shortlist_path(report: Path) -> Path:
    """The page with the most useful decisions of the whole collection."""
    return pages_folder(report) / "_most-useful.html"


def link(source: Path, target: Path) -> str:
    """The relative URL of one page from another."""
    return quote(os.fsencode(PurePath(os.path.relpath(target, source.parent)).as_posix()))


def write_index(report: Path, names: Iterable[str]) -> None:
    """List every file of the run. One without a page, because it failed, is listed as such."""
    data = {"shortlist": link(report, shortlist_path(report))}
    write_html(report, "Corrected files", "index", ["index"], data, _rows(report, names))


def _rows(report: Path, names: Iterable[str]) -> Iterator[dict[str, object]]:
    for name in names:
        page = page_path(report, name)
        try:
            words, changes, doubts = map(int, read_note(page).split())
        except (FileNotFoundError, ValueError):
            yield {"name": name}
        else:
            yield {"name": name, "link": link(report, page), "words": words, "changes": changes, "doubts": doubts}
