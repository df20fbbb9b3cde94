"""Runs that are cut short, and workers that die."""

import operator
import os
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from pathlib import Path

import pytest
from support import needs_module

from hybridocr.batch.job import Outcome, Status
from hybridocr.batch.workers import Pool
from hybridocr.runtime.atomic import PARTIAL_PREFIX

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="these use Linux's signals and devices")
CLEAN = "De minister van oorlog trad af.\n" + "Hij ging die avond naar huis.\n" * 20
NOISY = CLEAN.replace("minister", "rninister")
FILES = 200


@pytest.fixture
def many(correct):
    Path("in").mkdir()
    for number in range(FILES):
        Path(f"in/{number}.txt").write_text(NOISY)


@contextmanager
def started(module, *arguments):
    command = [sys.executable, "-m", module, *arguments]
    with open(f"{module}.log", "ab") as log:  # noqa: PTH123
        process = subprocess.Popen(command, stderr=log, start_new_session=True)
    try:
        yield process
    finally:
        process.kill()
        process.wait()


def wait_until(condition):
    deadline = time.monotonic() + 600
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def outputs():
    return [path.read_text() for path in Path("out").glob("*.txt")]


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except OSError:
        return False


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_run_leaves_whole_files_and_resumes(correct, many, stop):
    with started("hybridocr", "correct", "--lang", "nl", "--jobs", "2", "in", "-o", "out") as run:
        wait_until(lambda: len(outputs()) > 20 or run.poll() is not None)
        workers = Path(f"/proc/{run.pid}/task/{run.pid}/children").read_text().split()
        (os.killpg if stop == signal.SIGINT else os.kill)(run.pid, stop)  # A terminal signals the whole group.
        assert run.wait() == (130 if stop == signal.SIGINT else -stop)
    wait_until(lambda: not any(map(is_running, workers)))
    assert "Traceback" not in Path("hybridocr.log").read_text()
    assert set(outputs()) == {CLEAN}
    Path(f"out/{PARTIAL_PREFIX}0").touch()
    assert "done before" in correct("in", "-o", "out", "--resume").stderr
    assert outputs() == [CLEAN] * FILES
    assert not list(Path("out").glob(f"{PARTIAL_PREFIX}*"))


def test_a_full_disk_stops_the_run(correct, folder):
    Path("out").mkdir()
    Path("out/b.TXT").symlink_to("/dev/full")
    assert "b.TXT: No space left" in correct("in", "-o", "out", code=1).stderr
    Path("out/b.TXT").unlink()
    assert "3 files (1 done before)" in correct("in", "-o", "out", "--resume").stderr


def test_a_job_that_kills_its_worker_fails_alone():
    jobs = [partial(Outcome, Status.CORRECTED) for _ in range(12)]
    jobs[3] = partial(os._exit, 1)
    jobs[3].source = "huge.txt"
    with closing(Pool(2)) as pool:
        outcomes = dict(pool.run(operator.call, jobs))
    assert "huge.txt: the worker died" in outcomes.pop(jobs[3]).messages[0]
    assert [outcome.status for outcome in outcomes.values()] == [Status.CORRECTED] * 11


@needs_module("distributed")
def test_a_cluster_finishes_when_one_of_two_workers_is_killed(many):
    from distributed import Client

    local = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
    with ExitStack() as stack:
        stack.enter_context(
            started("distributed.cli.dask_scheduler", *local, "--port", "0", "--scheduler-file", "s.json")
        )
        worker = "distributed.cli.dask_worker", *local, "--no-nanny", "--nthreads", "1", "--scheduler-file", "s.json"
        workers = [stack.enter_context(started(*worker)) for _ in range(2)]
        with Client(scheduler_file="s.json", timeout=300) as client:
            client.wait_for_workers(2)
            address = client.scheduler.address
        run = stack.enter_context(
            started("hybridocr", "correct", "--lang", "nl", "--scheduler", address, "in", "-o", "out")
        )
        wait_until(lambda: len(outputs()) > 20 or run.poll() is not None)
        workers[0].kill()
        assert len(outputs()) < FILES
        assert run.wait(600) == 0, Path("hybridocr.log").read_text()
    assert outputs() == [CLEAN] * FILES


@needs_module("distributed")
def test_a_wrong_scheduler_address(correct, folder):
    assert "no Dask scheduler" in correct("in", "-o", "out", "--scheduler", "tcp://", code=1).stderr
