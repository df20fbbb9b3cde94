"""The jobs of one run and how they ended. It is kept in a temporary database, so memory stays level."""

import os
import pickle
import sqlite3
from collections.abc import Iterable, Iterator
from pathlib import Path

from hybridocr.batch.job import Job, Outcome, Status
from hybridocr.errors import HybridOCRError

_SCHEMA = """
    PRAGMA cache_size = -512;
    CREATE TABLE jobs (name BLOB UNIQUE, target BLOB UNIQUE, stage INTEGER, job BLOB);
    CREATE INDEX by_stage ON jobs (stage);
    CREATE TABLE outcomes (name BLOB PRIMARY KEY, status TEXT, outcome BLOB);
    CREATE TABLE claimed (path BLOB PRIMARY KEY) WITHOUT ROWID;
"""


class Plan:
    def __init__(self) -> None:
        self._database = sqlite3.connect("")  # private to this process, and deleted when it ends
        self._database.executescript(_SCHEMA)
        self.size = 0
        self.tasks = 0  # a work's pages count as one

    def close(self) -> None:
        self._database.close()

    def add(self, job: Job, *, writes: bool = True) -> None:
        target = os.fsencode(job.target) if job.target and writes else None
        row = os.fsencode(job.name), target, job.stage, pickle.dumps(job)
        try:
            self._database.execute("INSERT INTO jobs VALUES (?, ?, ?, ?)", row)
        except sqlite3.IntegrityError:
            raise HybridOCRError(
                f"{job.source}: another input would also be written as {job.target or job.name}. "
                "Rename one of them, or correct them in separate runs."
            ) from None
        self.size += 1
        self.tasks += job.work in ("", job.name)

    def stages(self) -> list[Iterator[Job]]:
        """Each stage must be finished before the next begins."""
        stages = self._database.execute("SELECT DISTINCT stage FROM jobs ORDER BY stage").fetchall()
        return [self._jobs(stage) for (stage,) in stages]

    def _jobs(self, stage: int) -> Iterator[Job]:
        for (job,) in self._database.execute("SELECT job FROM jobs WHERE stage = ? ORDER BY rowid", [stage]):
            yield pickle.loads(job)

    def finish(self, job: Job, outcome: Outcome) -> None:
        row = os.fsencode(job.name), outcome.status, pickle.dumps(outcome)
        self._database.execute("INSERT INTO outcomes VALUES (?, ?, ?)", row)

    def finished(self, status: Status) -> Iterator[tuple[Job, Outcome]]:
        """In the order of the inputs, whichever ended first."""
        query = "SELECT job, outcome FROM jobs CROSS JOIN outcomes USING (name) WHERE status = ? ORDER BY jobs.rowid"
        for job, outcome in self._database.execute(query, [status]):
            yield pickle.loads(job), pickle.loads(outcome)

    def claim(self, paths: Iterable[Path]) -> None:
        """Mark files as part of a package, so that they get no job of their own."""
        self._database.executemany("INSERT OR IGNORE INTO claimed VALUES (?)", ([os.fsencode(p)] for p in paths))

    def is_claimed(self, path: Path) -> bool:
        return bool(self._database.execute("SELECT 1 FROM claimed WHERE path = ?", [os.fsencode(path)]).fetchone())
