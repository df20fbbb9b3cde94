"""The hidden file in an output folder that says which outputs are finished, and from what they were made."""

import json
import os
import sqlite3
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import astuple
from pathlib import Path
from typing import Any

from hybridocr.batch.job import Outcome, Status
from hybridocr.errors import HybridOCRError, require_known_format
from hybridocr.formats.packages.checksums import Mismatch
from hybridocr.runtime.atomic import PARTIAL_PREFIX
from hybridocr.text.document import Edit
from hybridocr.text.result import Result

STATE_FILE = ".hybridocr-run.sqlite"
FORMAT_VERSION = 1
# The exclusive lock keeps a second run out, and lets the log work without shared memory, so on network disks too.
_SETUP = """
    PRAGMA locking_mode = EXCLUSIVE;
    PRAGMA journal_mode = WAL;
    PRAGMA synchronous = NORMAL;
    PRAGMA cache_size = -512;
    BEGIN EXCLUSIVE;
    CREATE TABLE IF NOT EXISTS finished (output BLOB PRIMARY KEY, signature TEXT, outcome TEXT);
    COMMIT;
"""


class RunState:
    def __init__(self, folder: Path) -> None:
        self._folder = folder.absolute()
        self._path = folder / STATE_FILE
        ran_before = self._path.exists()
        folder.mkdir(parents=True, exist_ok=True)
        with self._explained():
            self._database = sqlite3.connect(self._path, timeout=0, isolation_level=None)
            version = self._database.execute("PRAGMA user_version").fetchone()[0]
            require_known_format(self._path, version, FORMAT_VERSION)
            self._database.executescript(f"{_SETUP} PRAGMA user_version = {FORMAT_VERSION};")
        if ran_before:
            _remove_partial_files(folder)

    def close(self) -> None:
        self._database.close()

    def take(self, output: Path, signature: str) -> Outcome | None:
        """The outcome of an earlier run that wrote this output from the same input, model and options."""
        query = "SELECT outcome FROM finished WHERE output = ? AND signature = ?"
        with self._explained():
            row = self._database.execute(query, [self._key(output), signature]).fetchone()
        return _decode(row[0]) if row else None

    def forget(self, output: Path) -> None:
        """Call before an output is replaced: the run may be killed before it can record the new one."""
        with self._explained():
            self._database.execute("DELETE FROM finished WHERE output = ?", [self._key(output)])

    def record(self, output: Path, signature: str, outcome: Outcome) -> None:
        with self._explained():
            row = self._key(output), signature, _encode(outcome)
            self._database.execute("INSERT OR REPLACE INTO finished VALUES (?, ?, ?)", row)

    def _key(self, output: Path) -> bytes:
        return os.fsencode(output.relative_to(self._folder).as_posix())

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            if "locked" in str(error):
                remedy = "Another run is writing to this folder: wait for it, or choose another."
            elif isinstance(error, sqlite3.OperationalError):
                remedy = "Check the free space and the folder's permissions, then run again with --resume."
            else:
                remedy = "Delete this file; the next run then corrects every input again."
            raise HybridOCRError(f"{self._path}: {error}. {remedy}") from None


def _remove_partial_files(folder: Path) -> None:
    with os.scandir(folder) as entries:
        for entry in entries:
            if entry.is_dir(follow_symlinks=False):
                if os.access(entry, os.R_OK) and not Path(entry, STATE_FILE).exists():  # not another run's folder
                    _remove_partial_files(Path(entry))
            elif entry.name.startswith(PARTIAL_PREFIX):
                Path(entry).unlink(missing_ok=True)


def _encode(outcome: Outcome) -> str:
    results = [
        {"lang": result.lang, "edits": list(map(astuple, result.edits)), "doubts": list(map(astuple, result.doubts))}
        for result in outcome.results or ()
    ]
    return json.dumps(vars(outcome) | {"results": None if outcome.results is None else results}, default=float)


def _decode(stored: str) -> Outcome:
    def edits(rows: list[list[Any]]) -> tuple[Edit, ...]:
        """Older rows have no sources."""
        return tuple(Edit(*row[:6], *map(tuple, row[6:])) for row in rows)

    outcome = json.loads(stored)
    results = outcome["results"] and [
        Result("", edits(result["edits"]), result["lang"], edits(result["doubts"])) for result in outcome["results"]
    ]
    outcome["mismatches"] = [Mismatch(*row) for row in outcome.get("mismatches", ())]
    restored = {"status": Status(outcome["status"]), "langs": Counter(outcome["langs"]), "results": results}
    return Outcome(**outcome | restored)
