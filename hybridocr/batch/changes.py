"""The views of what a run changed: the edit log, the report and the diff."""

import sys
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from hybridocr.formats.editlog import format_log
from hybridocr.formats.output import output_stream
from hybridocr.formats.source import Source
from hybridocr.runtime.progress import notify
from hybridocr.text.result import Result

if TYPE_CHECKING:
    from hybridocr.formats.packages.scan_finder import ScanFinder
    from hybridocr.review.pictures import Pictures

Corrected = tuple[str, Source, Sequence[Result]]  # with the file's name in the log


@dataclass(frozen=True)
class Changes:
    log: Path | None = None
    report: Path | None = None
    diff: bool = False
    images: Path | None = None
    collect: Callable[[Source, Sequence[Result]], None] | None = None

    @property
    def files(self) -> list[Path]:
        return [path for path in (self.log, self.report) if path]

    @property
    def wanted(self) -> bool:
        return bool(self.files or self.diff or self.collect)

    def write(self, corrected: Iterable[Corrected], *, is_collection: bool) -> None:
        """Holds one file at a time."""
        with ExitStack() as stack:
            log = stack.enter_context(output_stream(self.log)) if self.log else None
            names = (self._show(*file, log, is_collection) for file in corrected)
            if self.report and is_collection:
                from hybridocr.review.collection import write_index

                write_index(self.report, names)
            else:
                deque(names, maxlen=0)

    @cached_property
    def _finder(self) -> "ScanFinder":
        from hybridocr.formats.packages.scan_finder import ScanFinder

        return ScanFinder(self.images)

    def _pictures(self, source: Source, results: Sequence[Result]) -> "Pictures | None":
        if not source.layouts():
            return None
        from hybridocr.review.pictures import take_pictures

        pictures = take_pictures(source, results, self._finder)
        # Many people have no scans. They read why there are none in the report alone.
        if self.images and pictures.faults:
            notify(f"{source.name}: the report lacks {len(pictures.faults):,} scan(s). {pictures.faults[0]}")
        return pictures

    def _show(
        self, name: str, source: Source, results: Sequence[Result], log: BinaryIO | None, is_collection: bool
    ) -> str:
        if self.collect:
            self.collect(source, results)
        if log:
            log.write(format_log(name, source.documents, [result.edits for result in results]))
        if self.report:
            from hybridocr.review.collection import page_path
            from hybridocr.review.page import write_page

            page, index = (page_path(self.report, name), self.report) if is_collection else (self.report, None)
            write_page(page, name, source.documents, results, index, self._pictures(source, results))
        if self.diff:
            from hybridocr.review.diff import wants_colour, word_diff

            diff = word_diff(name, source.documents, results, colour=wants_colour(sys.stdout))
            sys.stdout.buffer.write(diff.encode(errors="replace"))
            sys.stdout.buffer.flush()
        return name
