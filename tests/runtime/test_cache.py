import os
import subprocess
import sys
import textwrap

import numpy as np
import pytest
from support import ROOT

from hybridocr import HybridOCRError
from hybridocr.runtime import cache, narrow_path
from hybridocr.runtime.memory import release_pages

NUMBERS = np.arange(5000)


@pytest.fixture
def root(tmp_path, monkeypatch):
    monkeypatch.setenv("HYBRIDOCR_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("_HYBRIDOCR_SPARE_CACHE", "")
    return tmp_path / "cache"


def load(name="index"):
    return cache.cached_arrays(name, lambda: {"numbers": NUMBERS})["numbers"]


@pytest.mark.parametrize("place", [0, 20_000, -1])
def test_an_index_with_one_wrong_byte_is_built_again(root, place):
    load()
    (file,) = root.glob("index-*/numbers.npy")
    content = bytearray(file.read_bytes())
    content[place] ^= 1
    file.write_bytes(content)
    assert (load() == NUMBERS).all()


def test_a_cache_that_cannot_be_written_is_still_read_and_what_it_lacks_is_made_elsewhere(root, monkeypatch, capsys):
    load()
    monkeypatch.setattr(cache, "can_write", lambda folder: False)  # root may write anywhere
    assert (cache.cached_arrays("index", pytest.fail)["numbers"] == NUMBERS).all()
    assert (load("other") == NUMBERS).all() and not list(root.glob("other*"))
    assert "Set HYBRIDOCR_CACHE" in capsys.readouterr().err


def test_each_step_of_a_first_run_is_shown(root, capsys):
    cache.cached_arrays("index", lambda: {"numbers": NUMBERS}, "counting sheep")
    assert "counting sheep" in capsys.readouterr().err


def test_released_pages_come_back(root):
    numbers = load()
    release_pages()
    assert (numbers == NUMBERS).all()


def test_where_mapped_files_cannot_be_deleted_passing_indexes_are_not_mapped(root, tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "_CAN_DELETE_MAPPED_FILES", False)
    with cache.scratch_cache(tmp_path / "scratch"):
        assert not isinstance(load("passing").base, np.memmap)
    assert isinstance(load().base, np.memmap)


def test_where_paths_must_be_ascii_a_copy_is_opened(tmp_path, monkeypatch):
    monkeypatch.setattr(narrow_path, "_NEEDS_ASCII", True)
    (file := tmp_path / "Zoë.arpa").write_text("content")
    with narrow_path.narrow_path(file) as path:
        assert path.isascii() and type(file)(path.decode()).read_text() == "content"
    assert not type(file)(path.decode()).exists()
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "Zoë"))
    for name in "PROGRAMDATA", "PUBLIC":
        monkeypatch.delenv(name, raising=False)
    with pytest.raises(HybridOCRError, match="HYBRIDOCR_CACHE"), narrow_path.narrow_path(file):
        pass


def test_kernels_are_kept_and_compiled_again_when_stale_damaged_or_homeless(tmp_path):
    (package := tmp_path / "sums").mkdir()
    (package / "__init__.py").touch()
    (package / "amounts.py").write_text("STEP = 1")
    source = """
        from hybridocr.runtime.compiled import kernel
        from sums.amounts import STEP

        @kernel
        def add(number):
            return number + STEP
    """
    (package / "adding.py").write_text(textwrap.dedent(source))

    def answer_and_hits(folder=tmp_path / "cache"):
        script = "from sums.adding import add; print(add(1), add.stats.cache_hits.total())"
        variables = os.environ | {"HYBRIDOCR_CACHE": str(folder), "NUMBA_CACHE_DIR": "", "PYTHONPATH": str(ROOT)}
        return subprocess.check_output([sys.executable, "-B", "-c", script], cwd=tmp_path, env=variables).split()

    assert answer_and_hits() == [b"2", b"0"]
    assert answer_and_hits() == [b"2", b"1"]
    (stored,) = (tmp_path / "cache" / "kernels").iterdir()
    stored.write_bytes(stored.read_bytes()[:-100] + bytes(100))
    assert answer_and_hits() == [b"2", b"0"]
    (package / "amounts.py").write_text("STEP = 2")
    assert answer_and_hits() == [b"3", b"0"]
    assert answer_and_hits(stored / "under a file") == [b"3", b"0"]


@pytest.mark.parametrize(
    "change",
    [
        "numba.core.codegen.JITCodeLibrary._finalize_dynamic_globals = lambda self, new=None, old=numba.core.codegen."
        "JITCodeLibrary._finalize_dynamic_globals: old(self)",
        "del numba.core.caching.NullCache",
    ],
)
def test_where_numbas_private_parts_have_changed_its_own_cache_is_used(tmp_path, change):
    script = f"""
import numba.core.caching, numba.core.ccallback, numba.core.codegen, numpy as np
{change}
from hybridocr.model import trie
from hybridocr.runtime.compiled import USES_INTERNALS
rows = trie.Trie(trie.build_trie(["aap", "noot"], np.ones(2))).rows(["noot", "mies"])
print(USES_INTERNALS, *rows, trie.find_rows.stats.cache_hits.total())
"""
    variables = os.environ | {"HYBRIDOCR_CACHE": str(tmp_path / "ours"), "NUMBA_CACHE_DIR": str(tmp_path / "theirs")}
    runs = [subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, env=variables).split() for _ in range(2)]
    assert runs == [[b"False", b"1", b"-1", hits] for hits in (b"0", b"1")]
    assert list((tmp_path / "theirs").rglob("*.nbi")) and not (tmp_path / "ours").exists()
