import pytest
from click.testing import CliRunner

from hybridocr.batch.settings import load_corrector
from hybridocr.cli.main import main


@pytest.fixture
def correct(tmp_path, monkeypatch):
    """Runs `hybridocr correct` in this process, in an empty folder. Dutch and one job, unless the call says more."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments, stdin=None, code=0, defaults=("--lang", "nl", "--jobs", "1")):
        load_corrector.cache_clear()  # as in a new process
        result = CliRunner().invoke(main, ["correct", *defaults, *map(str, arguments)], stdin, catch_exceptions=False)
        assert result.exit_code == code, result.stderr
        return result

    return call


@pytest.fixture
def folder(tmp_path):
    """The folder `in`, with three texts that each have one blatant error."""
    for name in "a.txt", "b.TXT", "deel één/c.txt":
        (tmp_path / "in" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "in" / name).write_bytes(b"De rninister van oorlog trad af.\n")
    return tmp_path / "in"
