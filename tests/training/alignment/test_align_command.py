from collections import Counter

import pytest
from click.testing import CliRunner
from support import ROOT

from hybridocr.cli.main import main
from hybridocr.training.alignment.collection import assign_splits

OCR, EDITION = ROOT / "examples/page.txt", ROOT / "examples/page.truth.txt"


def align(ocr, gt, output, *options):
    return CliRunner().invoke(main, ["align", "--ocr", str(ocr), "--gt", str(gt), "-o", str(output), *options])


def lines(file):
    return file.read_text(encoding="utf-8").splitlines()


def folder_of(folder, texts):
    folder.mkdir()
    for number, text in enumerate(texts, 1):
        (folder / f"{number}.txt").write_text(text, encoding="utf-8")
    return folder


def test_writes_a_pair_a_line_and_reports_it(tmp_path):
    result = align(OCR, EDITION, tmp_path)
    assert "kept 14 of 14 sentences" in result.stderr
    assert len(lines(tmp_path / "ocr/page.txt")) == len(lines(tmp_path / "gt/page.txt")) == 14
    assert lines(tmp_path / "index.tsv")[1].startswith("page\t14\t14\t0\t0")
    assert "a new or empty folder" in align(OCR, EDITION, tmp_path).stderr


def test_a_folder_of_pages_is_one_book_in_the_order_of_its_numbers(tmp_path):
    pages = folder_of(tmp_path / "pages", lines(OCR))
    assert "kept 14 of 14 sentences" in align(pages, EDITION, tmp_path / "out").stderr


def test_splits_hold_whole_documents_and_share_no_sentence(tmp_path):
    books = folder_of(tmp_path / "books", [f"{text} Einde van dit verhaal." for text in lines(EDITION)])
    assert align(books, books, tmp_path / "out", "--split").exit_code == 0
    files = list((tmp_path / "out").glob("*/gt/*.txt"))
    assert Counter(file.parts[-3] for file in files) == {"train": 3, "dev": 1, "test": 1}
    assert sum(lines(file).count("Einde van dit verhaal.") for file in files) == 1


def test_shares_are_followed_whatever_the_order_of_the_names():
    names = [f"book{number}" for number in range(40)]
    splits = assign_splits(names, [75, 25, 0])
    assert Counter(splits.values()) == {"train": 30, "dev": 10}
    assert splits == assign_splits(names[::-1], [75, 25, 0])


def test_one_wrong_edition_among_several_is_named_and_left_out(tmp_path):
    first, second, third, *_ = lines(EDITION)
    result = align(
        folder_of(tmp_path / "a", [first, second]), folder_of(tmp_path / "b", [first, third]), tmp_path / "c"
    )
    assert "2.txt: left out" in result.stderr
    assert [file.name for file in (tmp_path / "c/gt").iterdir()] == ["1.txt"]


@pytest.mark.parametrize(
    ("gt", "options", "advice"),
    [
        (ROOT / "LICENSE", [], "Check that they hold the same work"),
        (EDITION, ["--split"], "at least 3"),
        (EDITION, ["--split", "50/10/10"], "add up to 100"),
        (EDITION, ["--embedder", "./absent"], "no such folder"),
    ],
)
def test_bad_input_gets_advice_and_no_folder(tmp_path, gt, options, advice):
    result = align(OCR, gt, tmp_path / "out", *options)
    assert result.exit_code != 0
    assert advice in result.stderr
    assert not list(tmp_path.iterdir())
