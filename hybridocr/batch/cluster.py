"""Runs jobs on the workers of a Dask scheduler, which must see the same files under the same paths."""

from collections.abc import Iterable, Iterator
from concurrent.futures import CancelledError
from itertools import islice
from typing import Any

from hybridocr.batch.job import Job, Outcome
from hybridocr.batch.settings import Settings, load_corrector, load_rater
from hybridocr.batch.workers import Work, worker_died
from hybridocr.errors import HybridOCRError, require_extra
from hybridocr.runtime.progress import notify

_CONNECT_SECONDS = 10
_checked_fingerprints: set[str] = set()


class Cluster:
    def __init__(self, address: str, settings: Settings) -> None:
        require_extra("cluster", "--scheduler", "distributed")
        from distributed import Client

        self._address = address
        self._settings = settings
        self._fingerprint = settings.fingerprint()
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise HybridOCRError(
                f"{address}: no Dask scheduler answers here ({error}). Give the address that `dask scheduler` "
                "prints, such as tcp://HOST:8786."
            ) from None
        if not self._client.nthreads():
            notify(f"{address} has no workers yet; waiting for them.")

    def run(self, work: Work, jobs: Iterable[Job]) -> Iterator[tuple[Job, Outcome]]:
        from distributed import KilledWorker, as_completed

        waiting = iter(jobs)
        running: dict[Any, Job] = {}
        finishing = as_completed(loop=self._client.loop)
        try:
            while True:
                # Workers come and go, and an adaptive cluster grows only while jobs are waiting.
                ahead = 64 + 4 * sum(self._client.nthreads().values())
                for job in islice(waiting, max(ahead - len(running), 0)):
                    future = self._client.submit(
                        _work_checked, work, job, self._settings, self._fingerprint, pure=False
                    )
                    running[future] = job
                    finishing.add(future)
                if not running:
                    return
                for future in finishing.next_batch():
                    job = running.pop(future)
                    try:
                        outcome = future.result()
                    except KilledWorker:
                        outcome = worker_died(job)
                    yield job, outcome
        except HybridOCRError:
            raise
        except (Exception, CancelledError) as error:
            raise HybridOCRError(
                f"{self._address}: the cluster failed ({type(error).__name__}: {error}). Check the scheduler, the "
                "free space, and that each worker has this release of hybridocr; then run again with --resume."
            ) from None

    def close(self) -> None:
        self._client.close()


def _work_checked(work: Work, job: Job, settings: Settings, fingerprint: str) -> Outcome:
    """A worker that outlives a run may hold an older model, or have another release installed."""
    if fingerprint not in _checked_fingerprints:
        load_corrector.cache_clear()
        load_rater.cache_clear()
        if settings.fingerprint() != fingerprint:
            raise HybridOCRError(
                "A worker has another release of hybridocr, or other model files. Install the same one everywhere, "
                "and restart the workers."
            )
        _checked_fingerprints.clear()
        _checked_fingerprints.add(fingerprint)
    return work(job)
