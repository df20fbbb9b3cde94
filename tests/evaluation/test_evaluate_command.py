import gzip
import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from hybridocr.cli.main import main

TRUTH, OCR = "De minister van Oorlog trad af.\n", "De rninister van Oorlog trad at.\n"


def evaluate(*arguments):
    return CliRunner().invoke(main, ["evaluate", *arguments], catch_exceptions=False)


@pytest.fixture(autouse=True)
def folders(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for folder, text in {"gt": TRUTH, "ocr": OCR, "a/out": TRUTH, "b/out": TRUTH.lower()}.items():
        Path(folder).mkdir(parents=True)
        Path(folder, "page.txt").write_text(text)


def test_the_table_has_a_column_a_system():
    lines = evaluate("--gt", "gt", "--ocr", "ocr", "a/out", "b/out").stdout.splitlines()
    cells = [line.split() for line in lines]
    assert ["OCR", "a/out", "b/out"] in cells
    assert ["WER", "%", "33.33", "0.00", "33.33"] in cells
    assert ["Words", "broken", "0", "2"] in cells
    assert lines[-1].startswith("Signature: hybridocr:")


def test_json_with_options():
    Path("names.txt").write_text("Oorlog\t12\n", encoding="utf-16")
    done = evaluate("--gt", "gt", "--ocr", "ocr", "b/out", "--json", "--ignore", "case", "--names", "names.txt")
    result = json.loads(done.stdout)
    system = result["systems"][1]
    assert (system["name"], system["cer"], system["name_recall"]) == ("out", 0, 1)
    assert system["documents"][0]["name"] == "page.txt"
    assert "ignore:case" in result["signature"]


def test_the_ocr_can_be_scored_alone():
    shown = evaluate("--gt", "gt/page.txt", "--ocr", "ocr/page.txt").stdout
    assert "33.33" in shown
    assert "Words fixed" not in shown


def test_files_are_matched_whatever_their_extension_and_encoding():
    Path("a/out/page.txt").unlink()
    Path("a/out/page.TXT.gz").write_bytes(gzip.compress(TRUTH.replace("\n", "\r\n").encode("utf-16")))
    assert json.loads(evaluate("--gt", "gt", "--ocr", "ocr", "a/out", "--json").stdout)["systems"][1]["cer"] == 0


def test_truth_and_ocr_may_be_two_fields_of_one_data_set():
    Path("set.jsonl").write_text(json.dumps({"read": OCR, "true": TRUTH}) + "\n")
    done = evaluate("--gt", "set.jsonl", "--ocr", "set.jsonl", "--field", "read", "--gt-field", "true", "--json")
    assert json.loads(done.stdout)["systems"][0]["word_errors"] == 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--gt gt --ocr ocr nowhere", "nowhere"),
        ("--gt gt --ocr ocr empty", "has no file of this name"),
        ("--gt gt --ocr ocr/page.txt", "two files or two folders"),
        ("--gt blank.html --ocr ocr/page.txt --report blank.html", "never replaced"),
        ("--gt blank.txt --ocr ocr/page.txt", "holds no text"),
        ("--gt gt/page.txt --ocr ocr/page.txt --report a/out/page.txt", ".html"),
    ],
)
def test_bad_input_is_named(arguments, message):
    Path("empty").mkdir()
    Path("blank.txt").touch()
    Path("blank.html").touch()
    done = evaluate(*arguments.split())
    assert done.exit_code != 0
    assert message in done.stderr
    assert Path("a/out/page.txt").read_text() == TRUTH


def test_neutral_figures_stand_beside_the_plain_ones_where_conventions_explain_much():
    arguments = "--gt", "gt", "--ocr", "ocr", "a/out"
    assert "Neutral" not in evaluate(*arguments).stdout
    for folder in "gt", "ocr":
        page = Path(folder, "page.txt")
        page.write_text(page.read_text().replace("Oorlog", "Oor-\nlog"))
    cells = [line.split() for line in evaluate(*arguments).stdout.splitlines()]
    assert ["Word", "errors", "cut", "%", "0.0"] in cells
    assert ["Neutral", "word", "errors", "cut", "%", "100.0"] in cells
    neutral = json.loads(evaluate(*arguments, "--json").stdout)["neutral"]
    ignoring = json.loads(evaluate(*arguments, "--json", "--ignore", "conventions").stdout)
    assert neutral["matters"]
    assert ignoring["neutral"] is None
    assert [system.pop("conventions_share") for system in neutral["systems"]] == [0, 1]
    assert all(own.items() <= other.items() for own, other in zip(neutral["systems"], ignoring["systems"], strict=True))


@pytest.mark.parametrize(
    ("ocr", "output", "broken"),
    [
        ("Ja, zei de zee-man.", "Ja zei de zee-man,", 2),
        ("Ja. zei de zee-man.", "Ja; zei de zee-man.", 0),
        ("Ja, zei de zee-man.", "Ja , zei de zeeman.", 0),
    ],
)
def test_a_mark_is_broken_if_the_ocr_had_it_right_and_it_is_no_hyphen(ocr, output, broken):
    for folder, text in {"gt": "Ja, zei de zee-man.", "ocr": ocr, "a/out": output}.items():
        Path(folder, "page.txt").write_text(text)
    arguments = "--gt", "gt", "--ocr", "ocr", "a/out"
    system = json.loads(evaluate(*arguments, "--json").stdout)["systems"][1]
    assert system["marks_broken"] == system["documents"][0]["marks_broken"] == broken
    assert ["Marks", "broken", str(broken)] in [line.split() for line in evaluate(*arguments).stdout.splitlines()]
