"""The views of what a run changed: the edit log, the report and the diff."""

import sys
from collections import deque
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from hybridocr.formats.editlog import format_log
from hybridocr.formats.source import Source, output_stream
from hybridocr.text.document import Result

Corrected = tuple[str, Source, Sequence[Result]]  # with the file's name in the log


@dataclass(frozen=True)
class Changes:
    log: Path | None = None
    report: Path | None = None
    diff: bool = False

    @property
    def files(self) -> list[Path]:
        return [path for path in (self.log, self.report) if path]

    @property
    def wanted(self) -> bool:
        return bool(self.files) or self.diff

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

    def _show(
        self, name: str, source: Source, results: Sequence[Result], log: BinaryIO | None, is_collection: bool
    ) -> str:
        if log:
            log.write(format_log(name, source.documents, [result.edits for result in results]))
        if self.report:
            from hybridocr.review.collection import page_path
            from hybridocr.review.page import write_page

            page, index = (page_path(self.report, name), self.report) if is_collection else (self.report, None)
            write_page(page, name, source.documents, results, index)
        if self.diff:
            from hybridocr.review.diff import wants_colour, word_diff

            diff = word_diff(name, source.documents, results, colour=wants_colour(sys.stdout))
            sys.stdout.buffer.write(diff.encode(errors="replace"))
            sys.stdout.buffer.flush()
        return name
