"""The views of what a run changed: the edit log, the report and the diff."""

import sys
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from hybridocr.batch.settings import Settings
from hybridocr.formats.editlog import format_log
from hybridocr.formats.output import output_stream
from hybridocr.formats.source import Source
from hybridocr.text.result import Result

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

    def write(
        self, corrected: Iterable[Corrected], results: Iterable[Result], settings: Settings, *, is_collection: bool
    ) -> None:
        """Holds one file at a time. `results` are those of all files, which only a report goes through first."""
        with ExitStack() as stack:
            log = stack.enter_context(output_stream(self.log)) if self.log else None
            shown = (self._show(file, log) for file in corrected)
            if self.report:
                from hybridocr.batch.report import write_report

                write_report(self.report, self.images, shown, results, settings, is_collection=is_collection)
            else:
                deque(shown, maxlen=0)

    def _show(self, file: Corrected, log: BinaryIO | None) -> Corrected:
        name, source, results = file
        if self.collect:
            self.collect(source, results)
        if log:
            log.write(format_log(name, source.documents, [result.edits for result in results]))
        if self.diff:
            from hybridocr.review.diff import wants_colour, word_diff

            diff = word_diff(name, source.documents, results, colour=wants_colour(sys.stdout))
            sys.stdout.buffer.write(diff.encode(errors="replace"))
            sys.stdout.buffer.flush()
        return file
