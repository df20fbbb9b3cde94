"""--second-reading: which file serves which input, and what happens when none does."""

import json
from pathlib import Path

import pytest

from hybridocr.batch.readings import ReadingFinder

OCR = "De rninister van oorlog trad gisteren af, en de koning nam zijn ontslag aan.\n"
RIGHT = OCR.replace("rninister", "minister")
OTHER = "Het schip voer bij het vallen van den avond de haven uit.\n"
ALTO = "<alto><Layout><Page><TextBlock><TextLine>{}</TextLine></TextBlock></Page></Layout></alto>"
METS = (
    '<mets xmlns:xlink="http://www.w3.org/1999/xlink"><fileSec><fileGrp>'
    '<file ID="f"><FLocat xlink:href="alto/1.xml"/></file></fileGrp></fileSec></mets>'
)


def write(name, text=RIGHT):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text, "utf-8")


def alto(text):
    return ALTO.format("<SP/>".join(f'<String CONTENT="{word}"/>' for word in text.split()))


def stages(log="log.jsonl"):
    return [json.loads(line)["stage"] for line in Path(log).read_text("utf-8").splitlines()]


def test_standard_input_takes_a_reading_in_another_format(correct):
    write("abbyy.alto.xml", alto(RIGHT))
    done = correct("-", "--second-reading", "abbyy.alto.xml", "--edits", "log.jsonl", stdin=OCR)
    assert (done.stdout, stages()) == (RIGHT, ["reading:abbyy"])


@pytest.mark.parametrize("content", [None, OTHER, "", "<?xml version='1.0'?><alto"])
def test_a_missing_unrelated_or_broken_reading_is_left_out(correct, content):
    if content is not None:
        write("other.txt", content)
    done = correct("-", "--second-reading", "other.txt", stdin=OCR)
    assert done.stdout == RIGHT
    assert "is corrected without" in done.stderr and "other.txt" in done.stderr


def test_workers_match_by_name_and_a_changed_reading_is_done_again(correct):
    for name in "in/a.txt", "in/sub/a.txt", "in/lonely.txt":
        write(name, OCR)
    write("other/a.md")
    write("other/sub/a.xml", alto(RIGHT))
    write("run.toml", 'second-reading = ["other"]')
    arguments = "in", "-o", "out", "--config", "run.toml", "--edits", "log.jsonl", "--resume"
    done = correct(*arguments, "--jobs", "2")
    assert [stage == "reading:other" for stage in stages()] == [True, False, True]
    assert done.stderr.count("is corrected without") == 1 and "--second-reading" in done.stderr
    assert "(3 done before)" in correct(*arguments).stderr
    write("other/a.md", OTHER)
    write("other/lonely.txt")
    assert "(1 done before)" in correct(*arguments).stderr
    assert [stage == "reading:other" for stage in stages()] == [False, True, True]


@pytest.mark.parametrize("reading", ["issue.txt", "issue/mets.txt", "issue/alto/1.txt", "issue/1.txt", "1.txt", None])
def test_a_package_finds_its_reading(correct, reading):
    write("in/issue/mets.xml", METS)
    write("in/issue/alto/1.xml", alto(OCR))
    if reading:
        write(f"other/{reading}")
    else:
        write("other/issue/another.xml", METS)
        write("other/issue/alto/1.xml", alto(RIGHT))
    correct("in", "-o", "out", "--second-reading", "other", "--edits", "log.jsonl")
    assert stages() == ["reading:other"]
    assert 'CONTENT="minister"' in Path("out/issue/alto/1.xml").read_text()


@pytest.mark.parametrize("rows", [[OTHER, RIGHT], [RIGHT, OTHER], [RIGHT, OTHER, OTHER]])
def test_records_find_their_reading_in_any_order(correct, rows):
    for name, texts in ("in.jsonl", [OTHER, OCR]), ("other.jsonl", rows):
        write(name, "".join(json.dumps({"text": text}) + "\n" for text in texts))
    done = correct("in.jsonl", "--field", "text", "--second-reading", "other.jsonl", "--edits", "log.jsonl")
    assert stages() == ["reading:other"] and "without" not in done.stderr


@pytest.mark.parametrize(
    ("given", "output"), [("other/a.txt", "other/a.txt"), ("other", "other/a.txt"), ("other", "other")]
)
def test_a_reading_is_never_overwritten(correct, given, output):
    write("a.txt", OCR)
    write("other/a.txt", OTHER)
    assert "never replaced" in correct("a.txt", "--second-reading", given, "-o", output, "--force", code=1).stderr
    assert Path("other/a.txt").read_text() == OTHER


def test_readings_of_one_name_are_told_apart():
    found = ReadingFinder([Path("x/a.txt"), Path("y/a.txt"), Path("b.txt")]).find(None, Path())
    assert [each.name for each in found] == ["a-1", "a-2", "b"]
