"""What released versions offered and stored, in `released/`, still works. Those files were written by them."""

import shutil
import sqlite3

from support import ROOT, run
from surface import surface

from hybridocr.batch.state import STATE_FILE, RunState

RELEASED = ROOT / "tests" / "released"
READ, CORRECTED = "De rninister sprak.\n", "De minister sprak.\n"


def test_every_released_name_argument_and_flag_remains():
    assert set((RELEASED / "surface.txt").read_text().splitlines()) - set(surface()) == set()


def test_a_released_edit_log_applies(tmp_path):
    (tmp_path / "page.txt").write_text(READ)
    done = run("apply", "page.txt", RELEASED / "edits-1.jsonl", cwd=tmp_path)
    assert done.stdout.decode() == CORRECTED, done.stderr


def test_released_run_state_opens_whole(tmp_path):
    shutil.copy(RELEASED / "run-1.sqlite", tmp_path / STATE_FILE)
    database = sqlite3.connect(tmp_path / STATE_FILE)
    ((signature,),) = database.execute("SELECT signature FROM finished").fetchall()
    database.close()
    state = RunState(tmp_path)
    outcome = state.take(tmp_path / "page.txt", signature)
    state.close()
    assert (outcome.words, outcome.edits) == (3, 1)
