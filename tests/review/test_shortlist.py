"""The most useful decisions of a whole collection, from the report to the next run."""

import json

from click.testing import CliRunner

from hybridocr import correct_file
from hybridocr.cli.main import main
from hybridocr.formats.editlog import format_log
from hybridocr.review import shortlist as shortlisting
from hybridocr.review.collection import page_path, write_index
from hybridocr.review.page import write_page
from hybridocr.review.usefulness import Usefulness
from hybridocr.text.document import Document

CHANGES = {"Tjalkerna": ("Tjalkerna", 0.3, "Tjalkema"), "bet": ("het", 0.5), "rninister": "minister"}
TEXTS = {
    "a.txt": "De rninister las bet stuk, en bet was goed.\n",
    "b.txt": "𝔇e molen stond stil.\n" * 20 + "Toen kwam Tjalkerna met de rninister.\n",
    "c.txt": "Ook Tjalkerna zweeg.\n",
}


def test_one_place_stands_for_a_series_in_all_files(tab, tmp_path, corrected, monkeypatch):
    monkeypatch.setattr(shortlisting, "MOST_SERIES", 2)
    monkeypatch.chdir(tmp_path)
    report, results = tmp_path / "all.html", {name: corrected(text, CHANGES) for name, text in TEXTS.items()}
    usefulness = Usefulness(results.values(), lambda read, _: read != "bet")
    shortlist, log = shortlisting.Shortlist(report, usefulness), b""
    (tmp_path / "in").mkdir()
    for name, text in TEXTS.items():
        (tmp_path / "in" / name).write_text(text)
        write_page(page_path(report, name), name, [Document(text)], [results[name]], report, usefulness=usefulness)
        shortlist.add(name, [Document(text)], [results[name]])
        log += format_log(name, [Document(text)], [results[name].edits])
    shortlist.write()
    write_index(report, TEXTS)
    (tmp_path / "run.jsonl").write_bytes(log)

    tab.goto(report.as_uri())
    tab.click("#shortlist")
    assert tab.locator("#list .show").all_inner_texts() == ["Tjalkerna", "bet → het"]
    assert tab.inner_text("#facts").startswith("b.txt · line 21")
    tab.click("#in-file")
    assert (tab.title(), tab.inner_text("#change")) == ("b.txt", "Tjalkerna")
    tab.go_back()
    tab.keyboard.press("1")
    tab.reload()
    with tab.expect_download() as download:
        tab.click("#download")
    download.value.save_as(tmp_path / "useful.jsonl")
    assert json.loads((tmp_path / "useful.jsonl").read_text())["review"] == "typed"

    done = CliRunner().invoke(main, ["apply", "in", "run.jsonl", "useful.jsonl", "-o", "applied"])
    assert (tmp_path / "applied/b.txt").read_text().endswith("Tjalkema met de minister.\n"), done.output
    assert correct_file("in", "out", lang="nl", reviewed="useful.jsonl")[2].text == "Ook Tjalkema zweeg.\n"


def test_the_command_counts_a_non_word_in_all_files(tab, tmp_path):
    (tmp_path / "in").mkdir()
    for name in "ab":
        (tmp_path / f"in/{name}.txt").write_text("De rninister sprak.\n")
    correct_file(tmp_path / "in", tmp_path / "out", lang="nl", report=tmp_path / "all.html")
    tab.goto(page_path(tmp_path / "all.html", "a.txt").as_uri())
    tab.select_option("#order", "useful")
    assert "settles 2 places" in tab.inner_text("#facts")
