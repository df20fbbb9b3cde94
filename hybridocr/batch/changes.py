"""The views of what a run changed: the edit log, the report and the diff."""

from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from hybridocr.document import Result
from hybridocr.editlog import format_log
from hybridocr.formats.source import Source, output_stream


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

    def write(self, corrected: Iterable[tuple[str, Source, Sequence[Result]]]) -> None:
        """Takes each file's name, source and results, and holds one file at a time."""
        with ExitStack() as stack:
            log = stack.enter_context(output_stream(self.log)) if self.log else None
            for name, source, results in corrected:
                if log:
                    log.write(format_log(name, source.documents, [result.edits for result in results]))
