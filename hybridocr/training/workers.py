"""Runs a few large tasks side by side."""

import gc
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import TypeVar

from hybridocr.runtime.progress import track

Task = TypeVar("Task")
Answer = TypeVar("Answer")


def in_workers(work: Callable[[Task], Answer], tasks: Sequence[Task], jobs: int, description: str) -> list[Answer]:
    if min(jobs, len(tasks)) <= 1:
        return [work(task) for task in track(tasks, description)]
    with ProcessPoolExecutor(min(jobs, len(tasks)), get_context("spawn"), _collect_seldom) as pool:
        return list(track(pool.map(work, tasks), description, len(tasks)))


def _collect_seldom() -> None:
    """The cascade makes millions of small objects and next to no cycles."""
    gc.set_threshold(2_000_000)
