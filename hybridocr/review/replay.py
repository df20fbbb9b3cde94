"""Replaying edit logs on the texts that they were made for."""

import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from hybridocr.errors import HybridOCRError
from hybridocr.formats.editlog import Entry, edits_for, read_log, text_digest
from hybridocr.formats.source import Source
from hybridocr.text.document import Edit


@dataclass
class Tally:
    edits: int = 0
    changed: int = 0
    unchanged: int = 0
    failed: int = 0

    def add(self, edits: list[list[Edit]]) -> None:
        self.edits += sum(map(len, edits))
        self.changed += any(edits)
        self.unchanged += not any(edits)

    def __str__(self) -> str:
        others = {"written unchanged": self.unchanged, "failed": self.failed}
        return (
            f"Applied {self.edits:,} edit{'s' * (self.edits != 1)} to {self.changed:,} file{'s' * (self.changed != 1)}"
            + "".join(f"; {count:,} {what}" for what, count in others.items() if count)
            + "."
        )


def read_logs(paths: Iterable[Path]) -> dict[str, list[Entry]]:
    """The entries by file. Of several logs that name a file, the last one counts, or an excerpt where it has edits."""
    by_file: dict[str, list[Entry]] = {}
    for path in paths:
        latest: dict[str, list[Entry]] = {}
        for entry in read_log(path):
            latest.setdefault(log_name(entry.file), []).append(entry)
        for name, entries in latest.items():
            earlier = by_file.get(name, []) if all(entry.is_excerpt for entry in entries) else []
            by_file[name] = [*(old for old in earlier if not any(_overlap(old, new) for new in entries)), *entries]
    return by_file


def _overlap(one: Entry, other: Entry) -> bool:
    return one.document == other.document and one.edit.start < other.edit.end and other.edit.start < one.edit.end


def log_name(name: str) -> str:
    # macOS stores accents in names decomposed.
    return unicodedata.normalize("NFC", name)


def entries_for(source: Source, logs: Mapping[str, list[Entry]]) -> list[Entry]:
    """The entries for a file given alone. Its text identifies it, so it may have been renamed or moved."""
    if not logs:
        return []
    digests = set(enumerate(text_digest(document.text) for document in source.documents))
    fitting = [name for name, own in logs.items() if all((entry.document, entry.digest) in digests for entry in own)]
    if not fitting:
        made_for = next(iter(logs)) + (f" and {len(logs) - 1:,} more" if len(logs) > 1 else "")
        raise HybridOCRError(
            f"{source.name}: the edit log was made for another text ({made_for}). Give that text uncorrected, "
            "with the --field, --encoding and --to that `correct` had."
        )
    named = [name for name in fitting if Path(name).name == log_name(Path(source.name).name)]
    return logs[(named or fitting)[-1]]


def changes(source: Source, entries: Iterable[Entry]) -> list[list[Edit]]:
    """The edits for each document. Rejected changes are checked like the others, and then left out."""
    checked = edits_for(entries, source.documents, source.name)
    return [[edit for edit in edits if edit.after != edit.before] for edits in checked]
