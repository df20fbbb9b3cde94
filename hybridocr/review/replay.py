"""Replaying edit logs on the texts that they were made for."""

import unicodedata
from collections.abc import Iterable, Mapping
from pathlib import Path

from hybridocr.document import Edit
from hybridocr.editlog import Entry, edits_for, read_log, text_digest
from hybridocr.errors import HybridOCRError
from hybridocr.formats.source import Source


def read_logs(paths: Iterable[Path]) -> dict[str, list[Entry]]:
    """The entries by file. Of several logs that name a file, the last one counts."""
    by_file: dict[str, list[Entry]] = {}
    for path in paths:
        latest: dict[str, list[Entry]] = {}
        for entry in read_log(path):
            latest.setdefault(log_name(entry.file), []).append(entry)
        by_file |= latest
    return by_file


def log_name(name: str) -> str:
    # macOS stores accents in names decomposed.
    return unicodedata.normalize("NFC", name)


def entries_for(source: Source, logs: Mapping[str, list[Entry]]) -> list[Entry]:
    """The entries for a file given alone. Its text identifies it, so it may have been renamed or moved."""
    digests = set(enumerate(text_digest(document.text) for document in source.documents))
    fitting = [name for name, own in logs.items() if all((entry.document, entry.digest) in digests for entry in own)]
    named = [name for name in fitting or logs if Path(name).name == log_name(Path(source.name).name)]
    if logs and not fitting and not named and len(logs) > 1:
        raise HybridOCRError(
            f"{source.name}: the edit log was made for {len(logs)} other texts. Give one of them, or their folder."
        )
    return logs[(named or fitting or list(logs))[-1]] if logs else []


def changes(source: Source, entries: Iterable[Entry]) -> list[list[Edit]]:
    """The edits for each document. Rejected changes are checked like the others, and then left out."""
    checked = edits_for(entries, source.documents, source.name)
    return [[edit for edit in edits if edit.after != edit.before] for edits in checked]
