"""Worker processes that leave Ctrl-C to their parent, and end with it."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor


class Processes(ProcessPoolExecutor):
    def __init__(self, size: int, prepare: Callable[[], object] = int, *, may_fork: bool = True) -> None:
        # Forked workers start at once and share the loaded model, but PyTorch's threads do not survive a fork.
        method = "fork" if may_fork and sys.platform == "linux" and "torch" not in sys.modules else "spawn"
        self._others = set(multiprocessing.active_children())
        super().__init__(size, multiprocessing.get_context(method), _start_worker, (prepare,))

    def close(self) -> None:
        """Does not wait for the work under way."""
        for worker in set(multiprocessing.active_children()) - self._others:
            worker.terminate()
        self.shutdown(cancel_futures=True)


def _start_worker(prepare: Callable[[], object]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    prepare()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
