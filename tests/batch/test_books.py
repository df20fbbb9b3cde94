"""--book: the files of a folder are read as one text, and each comes back as itself."""

import json
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st
from layouts import alto, block, package, strings
from support import needs_module

from hybridocr import correct_file
from hybridocr.batch.book import natural_order
from hybridocr.batch.settings import Settings
from hybridocr.batch.state import STATE_FILE
from hybridocr.batch.work import Page, correct_pages
from hybridocr.cli.main import main
from hybridocr.formats.files import plain_text
from hybridocr.text import sections
from hybridocr.text.document import Document, apply_edits

# Only together do they show what the broken word is.
FIRST, SECOND = "De rninister sprak lang over de vergacle-", "ring van den vorigen avond."
MENDED = "De minister sprak lang over de vergade-"
LINES = [
    "De oude molenaar stond voor zijn deur en keek naar de lucht, want",
    "het had den geheelen nacht geregend en de wegen waren zeer",
    "slecht geworden, zoodat niemand uit het dorp naar de stad",
    "kon gaan om daar op de markt zijn koren te verkoopen, en",
    "daarom bleven de zakken in de schuur staan tot de volgende",
]
FORMATS = {
    ".txt": lambda line: line + "\n",
    ".md": lambda line: line + "\n",
    ".xml": lambda line: alto(block(strings(line))),
    ".page": lambda line: (
        '<PcGts xmlns="http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15"><Page><TextRegion id="r">'
        f"<TextLine><TextEquiv><Unicode>{line}</Unicode></TextEquiv></TextLine></TextRegion></Page></PcGts>"
    ),
    ".hocr": lambda line: (
        '<html xmlns="http://www.w3.org/1999/xhtml"><body><div class="ocr_page">'
        f'<span class="ocr_line" title="bbox 0 0 90 9">{line}</span></div></body></html>'
    ),
    ".abbyy.xml": lambda line: (
        '<document><page width="900" height="900"><block blockType="Text"><text><par><line l="0" t="5" r="9" b="25">'
        f"<formatting>{line}</formatting></line></par></text></block></page></document>"
    ),
}


def write(files):
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_bytes(text.encode() if isinstance(text, str) else text)


def two_pages(folder="in", suffix=".txt"):
    write({f"{folder}/p{n}{suffix}": FORMATS[suffix](line) for n, line in ((2, FIRST), (10, SECOND))})


def printed_book(head="rninis-", tail="ter"):
    """Five pages with a running head and a number, and a word broken between the second and the third."""
    bodies = ["\n".join(LINES[at:] + LINES[:at]) for at in range(5)]
    bodies[1], bodies[2] = f"{bodies[1]} {head}", f"{tail} {bodies[2]}"
    write({f"in/{n}.txt": f"DE MOLEN AAN DE VAART\n\n{body}\n\n{n + 20}\n" for n, body in enumerate(bodies, 1)})


def contents(folder):
    files = (path for path in Path(folder).rglob("*") if path.is_file() and path.name != STATE_FILE)
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def apply(*arguments):
    done = CliRunner().invoke(main, ["apply", *arguments], catch_exceptions=False)
    assert done.exit_code == 0, done.stderr


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_broken_word_is_repaired_across_files_and_the_log_replays(correct, suffix):
    two_pages(suffix=suffix)
    correct("in", "--book", "-o", "out", "--edits", "log.jsonl", "--report", "all.html")
    assert [plain_text(f"out/p{n}{suffix}").strip() for n in (2, 10)] == [MENDED, SECOND]
    assert Path(f"all-pages/p10{suffix}.html").exists()
    apply("in", "log.jsonl", "-o", "again")
    assert contents("again") == contents("out")


def test_each_folder_and_each_version_is_a_work_for_any_number_of_jobs(correct):
    two_pages("in/a")
    two_pages("in/a", ".xml")
    write({"in/a/p3/1.txt": "Een ander boek.\n", "in/b/1.txt": FIRST, "in/c/1.txt": SECOND, "in/a/p2.png": bytes(9)})
    package(Path("in/issue"), [alto(block(strings("De rninister sprak.")))])
    for jobs in 1, 2:
        correct("in", "--book", "-o", f"out{jobs}", "--jobs", jobs)
    assert contents("out1") == contents("out2")
    assert contents("out1").keys() == contents("in").keys() - {"a/p2.png"}
    assert plain_text("out1/a/p2.txt").strip() == plain_text("out1/a/p2.xml").strip() == MENDED
    assert plain_text("out1/b/1.txt").endswith("vergacle-")
    assert "De minister" in plain_text("out1/issue/mets.xml")


def test_text_closes_its_lines_beside_alto_that_may_not(correct):
    write(
        {
            "in/1.txt": "De minis-\nter sprak.\n",
            "in/2.xml": alto(block(strings("De rninis-"), strings("ter zweeg.", "x"))),
        }
    )
    correct("in", "--book", "-o", "out")
    assert [plain_text(f"out/{name}") for name in ("1.txt", "2.xml")] == [
        "De minister\nsprak.\n",
        "De minis-\nter zweeg.\n",
    ]


def test_heads_and_numbers_are_found_across_files(correct):
    printed_book()
    correct("in", "--book", "--preset", "novel", "-o", "out")
    pages = [Path(f"out/{n}.txt").read_text() for n in range(1, 6)]
    assert pages[0] == "\n".join(LINES) + "\n"
    assert pages[1].endswith(" minis-\n")
    assert pages[2].startswith("ter slecht")
    assert not any("MOLEN" in page or "2" in page for page in pages)


@pytest.mark.xfail(strict=True, reason="beyond a running head, a second half that is a word is taken for a new word")
def test_a_misread_first_half_is_repaired_whatever_the_second(correct):
    printed_book("vergacle-", "ring")
    correct("in", "--book", "-o", "out")
    assert " vergade-\n" in Path("out/2.txt").read_text()


def test_a_work_as_one_text_and_its_log(correct):
    printed_book()
    flags = "--book", "--to", "text"
    done = correct("in", *flags, "--preset", "novel", "--reflow", "-o", "book.txt", "--edits", "log.jsonl")
    book = Path("book.txt").read_text()
    assert " minister slecht " in book
    assert "volgende het had" in book
    assert (book.count("\n"), book.count("molenaar"), "MOLEN" in book) == (1, 5, False)
    assert "in 5 files" in done.stderr
    assert correct("in", *flags, "--preset", "novel", "--reflow").stdout == book
    apply("in", "log.jsonl", *flags, "-o", "again.txt")
    assert Path("again.txt").read_text() == book


@pytest.mark.parametrize("number", ["", "\n{}\n"])
def test_a_footnote_stays_on_its_page_or_follows_its_paragraph(correct, number):
    note = "1) Zoo heette toen de molen aan de vaart."
    pages = f"{LINES[0]}\n{LINES[1].replace('nacht', 'nacht 1)')}\n\n{note}\n", f"{LINES[2]}\nkon gaan.\n"
    write({f"in/{n}.txt": page + number.format(n + 20) for n, page in enumerate(pages)})
    flags = "in", "--book", "--reflow", "--preset", "novel"
    book = correct(*flags, "--to", "text").stdout
    assert "zeer slecht" in book
    assert book.endswith(f"kon gaan.\n\n{note}\n")
    correct(*flags, "-o", "out")
    assert [Path(f"out/{n}.txt").read_text().split() for n in (0, 1)] == [page.split() for page in pages]


def test_one_text_needs_one_work_and_says_which_page_it_lacks(correct):
    two_pages()
    assert "add --to text" in correct("in", "--book", "-o", "book.txt", code=1).stderr
    write({"in/p1.txt": bytes(50)})
    assert "p1.txt: a binary" in correct("in", "--book", "--to", "text", "-o", "book.txt", code=1).stderr
    assert "vergadering" in Path("book.txt").read_text()
    two_pages("in/more")
    assert "several works" in correct("in", "--book", "--to", "text", "-o", "other.txt", code=1).stderr


def test_resume_does_the_work_of_a_changed_page_and_no_other(correct):
    for work in "ab":
        two_pages(f"in/{work}")
    write({"in/b/p1.txt": bytes(50), "in/b/about.xml": "<?xml version='1.0'?><record/>"})
    assert "p1.txt: a binary" in correct("in", "--book", "-o", "out", code=1).stderr
    assert Path("out/b/p2.txt").read_text().strip() == MENDED
    write({"out/a/p2.txt": "stale", "out/b/p2.txt": "by hand", "in/a/p10.txt": "ring van heden.\n"})
    assert "4 files (2 done before)" in correct("in", "--book", "-o", "out", "--resume", code=1).stderr
    assert [Path(f"out/{work}/p2.txt").read_text().strip() for work in "ab"] == [MENDED, "by hand"]
    Path("out/a/p2.txt").unlink()
    assert "(3 done before)" in correct("in", "--book", "-o", "out", "--resume", code=1).stderr
    assert Path("out/a/p2.txt").read_text().strip() == MENDED


@pytest.mark.parametrize("reading", ["other", "edition.txt"])
def test_a_second_reading_is_of_each_page_or_of_the_whole(correct, reading):
    two_pages()
    write(
        {
            "in/p11.txt": "Einde.\n",
            "other/p2.txt": MENDED,
            "other/p10.txt": SECOND,
            "edition.txt": f"{MENDED}\n{SECOND}",
        }
    )
    done = correct("in", "--book", "--second-reading", reading, "-o", "out", "--edits", "log.jsonl")
    edits = [json.loads(line) for line in Path("log.jsonl").read_text().splitlines()]
    assert [f"reading:{Path(reading).stem}" in edit["sources"] for edit in edits] == [True, True]
    assert done.stderr.count("p11.txt is corrected without") == (reading == "other")


@needs_module("distributed")
def test_works_run_on_a_cluster(correct):
    from distributed import LocalCluster

    for work in "ab":
        two_pages(f"in/{work}")
    with LocalCluster(
        n_workers=1, processes=False, host="127.0.0.1", protocol="tcp", dashboard_address=None
    ) as cluster:
        correct("in", "--book", "-o", "out", "--scheduler", cluster.scheduler_address)
    assert [Path(f"out/{work}/p2.txt").read_text().strip() for work in "ab"] == [MENDED] * 2


def test_the_hint_is_for_short_numbered_files(correct, folder):
    assert "--book" not in correct("in", "-o", "out").stderr
    printed_book()
    assert correct("in", "-o", "out", "--force").stderr.count("add --book") == 1
    assert "add --book" not in correct("in", "-o", "out", "--force", "--book").stderr


def test_python_gets_a_result_for_each_page_or_record(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    two_pages()
    write({"set.jsonl": "".join(json.dumps({"text": line}) + "\n" for line in (FIRST, SECOND))})
    for path, options in ("in", {}), ("set.jsonl", {"field": "text"}):
        results = correct_file(path, f"out-{path}", lang="nl", book=True, **options)
        assert [result.text.strip() for result in results] == [MENDED, SECOND]


def test_natural_order():
    names = ["1.txt", "2.txt", "10.txt", "p1.txt", "P2.alto.xml", "p2a.txt", "p010.txt", "p².txt"]
    assert sorted(names[4:] + names[:4], key=lambda name: natural_order(Path(name))) == names


PIECES = st.sampled_from(
    ["De minister ", "sprak ", "minis-\n", "ter ", "\n", "\r\n", "\f", "\n12\n", "de koning.", " "]
)


@given(st.lists(st.lists(PIECES, max_size=6).map("".join), min_size=1, max_size=5), st.booleans())
def test_no_letter_leaves_its_page_also_where_a_section_ends(texts, reflow):
    pages = [Page(str(number), [Document(text)], (), []) for number, text in enumerate(texts)]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sections, "LONGEST_SECTION", 60)
        results = correct_pages(pages, Settings.from_flags(lang="nl", preset="rules", reflow=reflow))
    for text, (result,) in zip(texts, results, strict=True):
        assert all(text[edit.start : edit.end] == edit.before for edit in result.edits)
        assert [*filter(str.isalnum, apply_edits(text, result.edits))] == [*filter(str.isalnum, text)]
