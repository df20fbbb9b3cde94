"""Runs jobs in this process, or in a pool that outlives the death of a worker."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from itertools import islice
from typing import Protocol

from hybridocr.batch.job import Job, Outcome, Status
from hybridocr.runtime.processes import Processes

Work = Callable[[Job], Outcome]


class Workers(Protocol):
    def run(self, work: Work, jobs: Iterable[Job]) -> Iterator[tuple[Job, Outcome]]:
        """Each job with its outcome, as they finish. Only a few jobs are taken ahead."""

    def close(self) -> None: ...


class ThisProcess:
    def run(self, work: Work, jobs: Iterable[Job]) -> Iterator[tuple[Job, Outcome]]:
        return ((job, work(job)) for job in jobs)

    def close(self) -> None:
        pass


class Pool:
    def __init__(self, size: int) -> None:
        self._size = size
        self._start(may_fork=True)

    def _start(self, *, may_fork: bool) -> None:
        self._executor = Processes(self._size, may_fork=may_fork)
        self._executor.submit(int).result()  # Forks now, before the progress bar has a thread.

    def run(self, work: Work, jobs: Iterable[Job]) -> Iterator[tuple[Job, Outcome]]:
        waiting = iter(jobs)
        running: dict[Future[Outcome], Job] = {}
        while True:
            running |= {self._submit(work, job): job for job in islice(waiting, 4 * self._size - len(running))}
            if not running:
                return
            done = wait(running, return_when=FIRST_COMPLETED).done
            if any(map(_is_lost, done)):
                done = wait(running).done
            lost = [running.pop(future) for future in done if _is_lost(future)]
            yield from ((running.pop(future), future.result()) for future in done if future in running)
            if lost:
                yield from self._one_by_one(work, lost)

    def _submit(self, work: Work, job: Job) -> Future[Outcome]:
        try:
            return self._executor.submit(work, job)
        except BrokenExecutor as error:
            future: Future[Outcome] = Future()
            future.set_exception(error)
            return future

    def _one_by_one(self, work: Work, jobs: list[Job]) -> Iterator[tuple[Job, Outcome]]:
        """A dead worker takes the pool with it. Alone, only the job that caused it fails."""
        self._restart()
        for job in jobs:
            future = self._submit(work, job)
            if _is_lost(future):
                self._restart()
                yield job, worker_died(job)
            else:
                yield job, future.result()

    def _restart(self) -> None:
        self.close()
        self._start(may_fork=False)

    def close(self) -> None:
        self._executor.close()


def worker_died(job: Job) -> Outcome:
    message = f"{job.source}: the worker died on this file, perhaps for lack of memory. Split it, or use fewer jobs."
    return Outcome(Status.FAILED, [message])


def _is_lost(future: Future[Outcome]) -> bool:
    return isinstance(future.exception(), BrokenExecutor)
