import hashlib
from pathlib import Path

import pytest
from click.testing import CliRunner
from layouts import alto, block, package, strings

from hybridocr.cli.main import main
from hybridocr.formats.editlog import format_log
from hybridocr.formats.files import open_source, plain_text

TEXTS = {"a.txt": "zy kwam\r\n", "deel/b.txt": "op tyd", "c.txt": "goed"}


def hybridocr(arguments, stdin=None):
    return CliRunner().invoke(main, arguments.split(), input=stdin, catch_exceptions=False)


def contents(folder):
    files = (path for path in Path(folder).rglob("*") if path.is_file() and not path.name.startswith("."))
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


@pytest.fixture
def log(corrected):
    def lines(path, name, changes, **options):
        documents = open_source(path, **options).documents
        return format_log(name, documents, [corrected(own.text, changes).edits for own in documents])

    return lines


@pytest.fixture(autouse=True)
def collection(tmp_path, monkeypatch, log):
    monkeypatch.chdir(tmp_path)
    Path("ocr/deel").mkdir(parents=True)
    for name, text in TEXTS.items():
        Path("ocr", name).write_bytes(text.encode())
    Path("run.jsonl").write_bytes(b"".join(log(f"ocr/{name}", name, {"zy": "zij", "tyd": "tijd"}) for name in TEXTS))


def test_a_file_is_known_by_its_text_under_any_name():
    Path("renamed.txt").write_bytes(TEXTS["a.txt"].encode("utf-16"))
    assert hybridocr("apply renamed.txt run.jsonl").stdout_bytes == b"zij kwam\r\n"
    assert hybridocr("apply - run.jsonl", "op tyd").stdout_bytes == b"op tijd"


def test_a_folder_is_written_whole_and_a_later_log_replaces_an_earlier(log):
    Path("reviewed.jsonl").write_bytes(log("ocr/a.txt", "a.txt", {"kwam": "ging"}))
    done = hybridocr("apply ocr run.jsonl reviewed.jsonl -o out")
    assert contents("out") == {"a.txt": b"zy ging\r\n", "deel/b.txt": b"op tijd", "c.txt": b"goed"}
    assert done.stderr == "Applied 2 edits to 2 files; 1 written unchanged.\n"


def test_one_bad_file_is_named_and_the_rest_written():
    Path("ocr/broken.xml").write_text("<alto><Layout>")
    done = hybridocr("apply ocr run.jsonl -o out")
    assert done.exit_code == 1
    assert "broken.xml" in done.stderr
    assert set(contents("out")) == set(TEXTS)


@pytest.mark.parametrize("given", ["issue", "issue/mets.xml"])
def test_a_mets_package_comes_back_complete(log, given):
    mets = package(Path("issue"), [alto(block(strings("de kcrk")))])
    Path("issue.jsonl").write_bytes(log(mets, "mets.xml", {"kcrk": "kerk"}))
    assert hybridocr(f"apply {given} issue.jsonl -o out").exit_code == 0
    written = contents("out")
    assert set(written) == set(contents("issue"))
    assert plain_text("out/mets.xml") == "de kerk\n"
    assert hashlib.md5(written["text/1.xml"]).hexdigest().encode() in written["mets.xml"]


def test_a_log_that_joins_lines_needs_to_text(log):
    Path("p.xml").write_text(alto(block(strings("voor-"), strings("stel", "x"))))
    Path("p.jsonl").write_bytes(log("p.xml", "p.xml", {"voor-\nstel": "voorstel"}, to="text"))
    assert "--to text" in hybridocr("apply p.xml p.jsonl").stderr
    assert hybridocr("apply p.xml p.jsonl --to text").stdout == "voorstel\n"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("other.txt run.jsonl -o out", "made for another text"),
        ("ocr/deel run.jsonl -o out", "not in this folder"),
        ("ocr/a.txt other.txt -o out", "other.txt, line 1: not JSON"),
        ("ocr run.jsonl", "Add -o"),
        ("ocr/a.txt run.jsonl -o ocr/a.txt --force", "never replaced"),
        ("ocr/a.txt run.jsonl -o run.jsonl --force", "never replaced"),
        ("ocr run.jsonl -o ocr --force", "never replaced"),
        ("ocr/a.txt run.jsonl -o other.txt", "--force"),
    ],
)
def test_a_refusal_writes_nothing(arguments, message):
    Path("other.txt").write_text("zy kwam niet")
    before = contents(".")
    done = hybridocr(f"apply {arguments}")
    assert (done.exit_code, contents(".")) == (1, before)
    assert message in done.stderr


def test_one_changed_file_refuses_the_whole_folder():
    Path("ocr/deel/b.txt").write_text("op tyd!")
    assert "made for another text" in hybridocr("apply ocr run.jsonl -o out").stderr
    assert not Path("out").exists()


def test_existing_outputs_need_force():
    hybridocr("apply ocr run.jsonl -o out")
    assert hybridocr("apply ocr run.jsonl -o out").stderr.endswith("Add --force to replace it.\n")
    assert hybridocr("apply ocr run.jsonl -o out --force").exit_code == 0
