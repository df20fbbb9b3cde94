import gzip
import json
import signal
import unicodedata
from dataclasses import fields
from pathlib import Path

import pytest
from layouts import alto, block, strings

from hybridocr.cli.correct import command
from hybridocr.options import Options
from hybridocr.version import VERSION

NOISY, CLEAN = "De rninister van oorlog trad af.", "De minister van oorlog trad af."


def test_every_option_has_a_flag():
    python_only = {field.name for field in fields(Options)} - {parameter.name for parameter in command.params}
    assert python_only == {"known_names", "known_words"}


@pytest.mark.parametrize("end", ["", "\r\n", "\n\n\f"])
def test_standard_input_comes_out_with_nothing_added_or_trimmed(correct, end):
    assert correct("-", stdin=(NOISY + end).encode()).stdout_bytes == (CLEAN + end).encode()


def test_empty_input(correct):
    assert correct("-", stdin=b"").stdout_bytes == b""


def test_the_summary_names_version_language_model_and_options(correct):
    summary = correct("-", "--skip", "pages", "--keep-hyphens", stdin=NOISY, defaults=()).stderr.splitlines()[-1]
    assert summary.startswith(
        f"hybridocr {VERSION}: 1 edit to 6 words in 1 file; language nl (detected); model built-in"
    )
    assert summary.endswith("options --skip pages --keep-hyphens")


def test_the_log_the_report_and_the_diff(correct, folder):
    result = correct("in/a.txt", "--edits", "log.jsonl", "--report", "report.html", "--diff")
    record = json.loads(Path("log.jsonl").read_text())
    assert (record["file"], NOISY[: record["start"]] + record["after"] + NOISY[record["end"] :]) == ("a.txt", CLEAN)
    assert "rninister" in Path("report.html").read_text(encoding="utf-8")
    assert "[-rninister-]{+minister+}" in result.stdout


def test_min_gain_leaves_blocks_that_would_gain_too_little(correct):
    assert correct("-", "--min-gain", "0.0001", stdin=NOISY).stdout == CLEAN
    assert correct("-", "--min-gain", "0.9", stdin=NOISY).stdout == NOISY


def test_alto_as_itself_and_as_text(correct):
    Path("page.xml").write_text(alto(block(strings(NOISY))))
    correct("page.xml", "-o", "out.xml.gz")
    assert b'CONTENT="minister"' in gzip.decompress(Path("out.xml.gz").read_bytes())
    assert correct("page.xml", "--to", "text").stdout == CLEAN + "\n"


@pytest.mark.parametrize("table", ['{{"text": "{}", "title": "rninister"}}\n', "title,text\nrninister,{}\n"])
def test_a_data_set_on_standard_input(correct, table):
    assert correct("-", "--field", "text", stdin=table.format(NOISY)).stdout == table.format(CLEAN)


@pytest.mark.parametrize("option", ["--names", "--lexicon"])
@pytest.mark.parametrize(("encoding", "end"), [("utf-16", "\r\n"), ("utf-8-sig", "\r"), ("cp1252", "\n")])
def test_word_lists_however_saved(correct, option, encoding, end):
    Path("lijst één.TXT").write_bytes(f"rninister{end}Daniël{end}".encode(encoding))
    assert correct("-", option, "lijst één.TXT", stdin=NOISY).stdout == NOISY


def test_decomposed_accents_ligatures_and_long_s_are_no_errors(correct):
    rest = unicodedata.normalize("NFD", " De oﬃcier uit België was er ook, met één ſoldaat.")
    assert correct("-", stdin=NOISY + rest).stdout == CLEAN + rest


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["gone.txt"], "gone.txt: there is no such file"),
        (["in"], "Add -o"),
        (["in/a.txt", "-"], "only input"),
        (["in/a.txt", "-o", "in/a.txt", "--force"], "never replaced"),
        (["in/a.txt", "--edits", "in/../in/a.txt", "--force"], "never replaced"),
        (["in/a.txt", "--names", "in/b.TXT", "-o", "in/b.TXT", "--force"], "never replaced"),
        (["in/a.txt", "-o", "in/b.TXT"], "--force"),
        (["in/a.txt", "-o", "x", "--edits", "x"], "same file"),
        (["in/a.txt", "--encoding", "rot13"], "no encoding"),
        (["in/a.txt", "--lang", "xx"], "unknown"),
    ],
)
def test_a_mistake_gets_a_message_and_changes_nothing(correct, folder, arguments, message):
    assert message in correct(*arguments, code=1).stderr
    assert (folder / "a.txt").read_text() == (folder / "b.TXT").read_text() == NOISY + "\n"


def test_a_config_file_gives_defaults_with_paths_from_its_own_folder(correct, folder):
    (folder / "names.txt").write_text("rninister\n")
    (folder / "run.toml").write_text('names = "names.txt"\ncaution = "low"\nkeep-hyphens = true\n', encoding="utf-16")
    result = correct("in/a.txt", "--config", "in/run.toml", "--caution", "high")
    assert result.stdout == NOISY + "\n"
    assert "--caution high" in result.stderr
    assert "--keep-hyphens" in result.stderr


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ('cuation = "low"', "Did you mean 'caution'"),
        ('caution = "some"', "caution: 'some' is not one of"),
        ('reflow = "no"', "true or false"),
        ("lang = false", "text in quotes"),
        ('names = ["gone.txt"]', "does not exist"),
        ("force = true", "no setting 'force'"),
        ("lang = nl", "not valid TOML"),
    ],
)
def test_a_wrong_setting_is_named(correct, setting, message):
    Path("run.toml").write_text(setting)
    stderr = correct("-", "--config", "run.toml", stdin="", code=1).stderr
    assert "run.toml: " in stderr
    assert message in stderr


@pytest.mark.parametrize("flag", ["--report", "--edits"])
@pytest.mark.parametrize("place", ["in/a.txt/new/x.html", "x" * 300 + ".html"], ids=["in a file", "too long"])
@pytest.mark.parametrize("given", ["in/a.txt", "in"])
def test_a_place_that_cannot_be_written_is_refused_first(correct, folder, flag, place, given):
    assert "cannot be written" in correct(given, "-o", "out", flag, place, code=1).stderr
    assert [path.name for path in folder.parent.iterdir()] == ["in"]


def test_ctrl_c_exits_with_130(correct, folder, monkeypatch):
    monkeypatch.setattr("hybridocr.Corrector._correct", lambda *_: signal.raise_signal(signal.SIGINT))
    assert "Interrupted" in correct("in/a.txt", "-o", "out.txt", code=130).stderr
    assert not Path("out.txt").exists()


def test_the_language_has_a_short_flag(correct, folder):
    assert "language nl;" in correct("in/a.txt", defaults=("-l", "nl")).stderr
