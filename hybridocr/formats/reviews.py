"""Finds edit logs, and in them the places that a reviewer decided."""

import json
from collections.abc import Iterable
from pathlib import Path

from hybridocr.errors import HybridOCRError
from hybridocr.formats.detect import format_suffix
from hybridocr.formats.editlog import FORMAT_VERSION, Entry, read_log
from hybridocr.formats.files import find_files

STORED_REVIEWS = "reviewed.jsonl"  # in a model's moses-configs/


def log_files(given: Iterable[Path]) -> list[Path]:
    """A folder stands for the JSON Lines files in and below it."""
    files: list[Path] = []
    for path in given:
        found = [file for file in find_files(path) if file == path or format_suffix(file) == ".jsonl"]
        if not found:
            raise HybridOCRError(f"{path}: this folder holds no edit log (.jsonl). Check the path.")
        files += found
    return files


def read_decisions(files: Iterable[Path]) -> list[Entry]:
    """Of several decisions on one place, the last counts."""
    decided = (entry for file in files for entry in read_log(file) if entry.review)
    return list({(entry.digest, entry.edit.start, entry.edit.end): entry for entry in decided}.values())


def format_decisions(decisions: Iterable[Entry]) -> str:
    """As a log, without the names of the files."""
    records = (
        {"file": "", "digest": entry.digest, "review": entry.review, "version": FORMAT_VERSION}
        | {key: getattr(entry.edit, key) for key in ("start", "end", "before", "after", "stage")}
        | ({} if entry.proposed is None else {"proposed": entry.proposed})
        for entry in decisions
    )
    return "".join(json.dumps(record) + "\n" for record in records)
