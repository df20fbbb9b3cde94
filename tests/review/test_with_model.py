"""From `correct` to the report and back through `apply`, with the built-in Dutch model."""

from pathlib import Path

import pytest
from click.testing import CliRunner

from hybridocr.cli.main import main

TEXT = "De rninister van oorlog trad af, toen het voor-\nstel was verworpen.\n"


def hybridocr(arguments):
    done = CliRunner().invoke(main, arguments.split(), catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("FORCE_COLOR", raising=False)
    Path("ocr").mkdir()
    for name in "a.txt", "b.txt":
        Path("ocr", name).write_text(TEXT)


def test_diff():
    assert "De [-rninister-]{+minister+} van" in hybridocr("correct --lang nl ocr/a.txt --diff")


def test_a_reviewed_page_overrides_the_runs_log(tab, tmp_path):
    hybridocr("correct --lang nl --jobs 1 ocr -o corrected --edits run.jsonl --report all.html")
    tab.goto((tmp_path / "all.html").as_uri())
    tab.click("text=b.txt")
    tab.check("#with-layout")
    assert "voorstel" in tab.inner_text("#list")
    for reject in tab.locator("#list >> text=Reject").all():
        reject.click()
    with tab.expect_download() as download:
        tab.click("#download")
    download.value.save_as(tmp_path / "b.jsonl")
    hybridocr("apply ocr run.jsonl b.jsonl -o final")
    assert Path("final/a.txt").read_text() == Path("corrected/a.txt").read_text() != TEXT
    assert Path("final/b.txt").read_text() == TEXT
