import hashlib
import json
import shutil
from contextlib import closing
from pathlib import Path

import pytest
from layouts import alto, block, package, strings

from hybridocr.batch.state import STATE_FILE, RunState

NOISY, CLEAN = "De rninister van oorlog trad af.\n", "De minister van oorlog trad af.\n"
NAMES = ["a.txt", "b.TXT", "deel één/c.txt"]


def contents(folder):
    files = (path for path in Path(folder).rglob("*") if path.is_file() and path.name != STATE_FILE)
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def rewritten(correct, *arguments):
    """The outputs that a run with --resume replaces."""
    Path("kept").mkdir(exist_ok=True)
    before = {}
    for name in contents("out"):  # A second link keeps the inode from being used again.
        before[name] = Path("kept", str(len(list(Path("kept").iterdir()))))
        before[name].hardlink_to(Path("out", name))
    correct("in", "-o", "out", "--resume", *arguments)
    return sorted(
        name for name in contents("out") if name not in before or not before[name].samefile(Path("out", name))
    )


def test_a_folder_gives_the_same_names_and_bytes_for_any_number_of_jobs(correct, folder):
    package(folder / "issue", [alto(block(strings(NOISY)))])
    for jobs in 1, 3:
        correct("in", "-o", f"out{jobs}", "--jobs", jobs, "--edits", f"{jobs}.jsonl")
    assert contents("out1") == contents("out3")
    assert contents("out1").keys() == contents("in").keys()
    assert contents("out1")["deel één/c.txt"] == CLEAN.encode()
    assert Path("1.jsonl").read_bytes() == Path("3.jsonl").read_bytes()
    assert [json.loads(line)["file"] for line in Path("1.jsonl").read_bytes().splitlines()] == [
        *NAMES,
        "issue/mets.xml",
    ]


def test_bad_files_are_named_at_the_end_and_scans_passed_over(correct, folder):
    (folder / "0.txt").write_bytes(bytes(50))
    (folder / "1.xml").write_text("<alto>")
    (folder / "2.png").write_bytes(bytes(50))
    (folder / "3.txt").symlink_to("gone")
    stderr = correct("in", "-o", "out", code=1).stderr
    assert sorted(contents("out")) == NAMES
    assert all(part in stderr for part in ("0.txt: a binary", "1.xml: not well", "2.png", "3.txt", "3 failed"))


def test_resume_does_what_is_missing_or_changed(correct, folder):
    Path("words.txt").write_text("kwispedoor\n")
    correct("in", "-o", "out")
    (folder / "a.txt").touch()
    assert rewritten(correct) == []
    Path("out/a.txt").unlink()
    (folder / "b.TXT").write_text(NOISY.replace("af.", "op."))
    assert rewritten(correct) == ["a.txt", "b.TXT"]
    assert rewritten(correct, "--lexicon", "words.txt") == NAMES
    assert rewritten(correct, "--lexicon", "words.txt") == []


def test_resume_notices_a_changed_word_list(correct, folder):
    Path("words.txt").write_text("kwispedoor\n")
    correct("in", "-o", "out", "--lexicon", "words.txt")
    Path("words.txt").write_text("rninister\n")
    assert rewritten(correct, "--lexicon", "words.txt") == NAMES


def test_a_resumed_run_writes_the_whole_log_and_report(correct, folder):
    correct("in", "-o", "out", "--edits", "first.jsonl")
    Path("out/a.txt").unlink()
    assert rewritten(correct, "--edits", "second.jsonl", "--report", "report.html") == ["a.txt"]
    assert Path("first.jsonl").read_bytes() == Path("second.jsonl").read_bytes()
    assert sorted(contents("report-pages")) == [f"{name}.html" for name in ("_most-useful", *NAMES)]


def test_existing_outputs_are_refused_before_any_work(correct, folder):
    Path("out").mkdir()
    Path("out/b.TXT").write_text("mijn werk")
    assert "--resume" in correct("in", "-o", "out", code=1).stderr
    assert contents("out") == {"b.TXT": b"mijn werk"}
    correct("in", "-o", "out", "--force")
    assert Path("out/b.TXT").read_text() == CLEAN


@pytest.mark.parametrize(
    "arguments", [("in", "-o", "in"), ("in", "-o", "in/deel één"), ("in/a.txt", "in/b.TXT", "-o", "in")]
)
def test_inputs_are_never_replaced(correct, folder, arguments):
    before = contents("in")
    assert "never replaced" in correct(*arguments, "--force", code=1).stderr
    assert contents("in") == before


def test_an_output_folder_inside_the_input_is_not_read(correct, folder):
    for _ in range(2):
        correct("in", "-o", "in/out", "--force", "--edits", "in/out/log.jsonl")
    assert sorted(contents("in/out")) == [*NAMES, "log.jsonl"]


def test_several_inputs_keep_their_names_and_may_not_collide(correct, folder):
    correct("in/a.txt", "in/deel één", "-o", "out")
    assert sorted(contents("out")) == ["a.txt", "deel één/c.txt"]
    (folder / "a.xml").write_text(alto())
    assert "another input" in correct("in", "--to", "text", "-o", "other", code=1).stderr


def test_a_second_run_into_the_same_folder_is_refused(correct, folder):
    with closing(RunState(Path("out"))):
        assert "Another run" in correct("in", "-o", "out", "--resume", code=1).stderr


def test_damaged_run_state_says_what_to_do(correct, folder):
    Path("out").mkdir()
    Path("out", STATE_FILE).write_text("beschadigd " * 99)
    assert "Delete this file" in correct("in", "-o", "out", "--resume", code=1).stderr


def test_a_package_as_its_folder_or_its_mets_file(correct):
    package(Path("in"), [alto(block(strings(NOISY)))])
    correct("in/mets.xml", "-o", "by-file")
    shutil.copy("in/mets.xml", "in/second.xml")
    Path("in/cover.pdf").write_bytes(b"%PDF-")
    correct("in", "-o", "out")
    written = contents("out")
    assert hashlib.md5(written["text/1.xml"]).hexdigest().encode() in written["mets.xml"]
    assert written == contents("by-file") | {"second.xml": written["mets.xml"], "cover.pdf": b"%PDF-"}
    assert correct("in/mets.xml", "--to", "text").stdout == CLEAN
    Path("out/text/1.xml").unlink()
    assert "text/1.xml" in rewritten(correct)
