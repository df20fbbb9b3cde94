"""The Python API, as notebooks and pipelines use it."""

import json
import multiprocessing
import pickle
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor

import pytest
from click.testing import CliRunner
from lxml import html

from hybridocr import Corrector, Edit, HybridOCRError, Result, correct, correct_file
from hybridocr.cli.main import COMMANDS, main
from hybridocr.runtime.notices import notify_once

OCR = "De rninister van oorlog trad gisteren af."
RIGHT = OCR.replace("rninister", "minister")


def test_importing_loads_no_format_and_no_model():
    check = "import sys, hybridocr; sys.exit(bool({'numpy', 'lxml', 'hybridocr.batch'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", check]).returncode == 0


def test_second_readings_are_named_in_the_edits(capsys):
    corrector = Corrector("nl")
    assert [edit.stage for edit in corrector.correct(OCR, [RIGHT]).edits] == ["reading:1"]
    assert [edit.stage for edit in corrector.correct(OCR, {"abbyy": RIGHT}).edits] == ["reading:abbyy"]
    assert "without" not in capsys.readouterr().err
    assert corrector.correct(OCR, "Het schip voer de haven uit.") == corrector.correct(OCR)
    assert "without reading:1" in capsys.readouterr().err


@pytest.mark.parametrize("options", [{"lang": "nl", "preset": "symspell"}, {"lang": "xx", "known_words": ["oorlog"]}])
def test_what_cannot_use_a_reading_says_so(capsys, options):
    notify_once.cache_clear()
    corrector = Corrector(**options)
    assert corrector.correct(OCR, [RIGHT]) == corrector.correct(OCR)
    assert "no second reading" in capsys.readouterr().err


def test_a_pickled_corrector_works_in_a_new_process_and_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "names.txt").write_text("rninister")
    corrector = Corrector("nl", names="names.txt")
    monkeypatch.chdir(tmp_path.parent)
    assert len(pickle.dumps(corrector)) < 2000
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert pool.submit(corrector.correct, OCR).result().text == OCR


def test_many_texts_come_back_in_order():
    corrector, texts = Corrector("nl"), [OCR * 9, "", RIGHT, OCR]
    assert corrector.correct_many(iter(texts), jobs=2) == [corrector.correct(text) for text in texts]
    with pytest.raises(TypeError):
        corrector.correct_many(OCR)


@pytest.mark.parametrize(("files", "words"), [("names", "known_names"), ("lexicon", "known_words")])
def test_words_can_be_given_themselves(files, words):
    with pytest.raises(HybridOCRError, match=words):
        Corrector("nl", **{files: ["rninister"]})
    assert Corrector("nl", **{words: ["rninister"]}).correct(OCR).text == OCR


def test_a_file_comes_back_in_its_format_and_nothing_is_overwritten(tmp_path):
    source, output = tmp_path / "in.jsonl", tmp_path / "out.jsonl"
    source.write_text(2 * (json.dumps({"id": OCR, "text": OCR}) + "\n"))
    results = correct_file(source, str(output), lang="Dutch", field="text")
    assert [(result.text, result.lang) for result in results] == [(RIGHT, "nl")] * 2
    assert json.loads(output.read_text().splitlines()[1]) == {"id": OCR, "text": RIGHT}
    for target, options in (output, {}), (source, {"force": True}):
        with pytest.raises(HybridOCRError, match="replace"):
            correct_file(source, target, lang="nl", field="text", **options)


def test_a_failure_in_a_folder_is_raised_after_the_rest_is_written(tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in/a.xml").write_text("<alto><Layout")
    (tmp_path / "in/b.txt").write_text(OCR)
    with pytest.raises(HybridOCRError, match=r"a\.xml"):
        correct_file(tmp_path / "in", tmp_path / "out", lang="nl")
    assert (tmp_path / "out/b.txt").read_text() == RIGHT


def test_a_notebook_shows_the_changes_as_text():
    edits = Edit(0, 3, "<b>", "<img>", '"><script>'), Edit(6, 8, "rn", "m", "smt")
    page = html.fromstring(Result("<img> & m <i>", edits, "nl")._repr_html_())
    assert {element.tag for element in page.iter()} == {"div", "p", "span", "del", "ins"}
    assert page[1].text_content() == "<b><img> & rnm <i>"


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_takes_l_for_lang_and_exits_130_on_ctrl_c(name, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    command = main.get_command(None, name)
    assert all("-l" in option.opts for option in command.params if "--lang" in option.opts)
    monkeypatch.setattr(command, "parse_args", interrupt)
    assert CliRunner().invoke(main, [name]).exit_code == 130


def test_the_summary_shows_the_code_of_an_alias():
    assert "language nl;" in CliRunner().invoke(main, ["correct", "-", "-l", "nl-BE"], OCR).stderr


def test_without_a_language_plain_english_is_english_and_what_is_unsure_dutch():
    english = "He said that tbe house had been empty for many years."
    assert correct(english) == english.replace("tbe", "the")
    for unsure in "rninister", "in de rninister", "":
        assert correct(unsure) == correct(unsure, lang="nl")
    assert correct(english, lang="nl") == Corrector("nl").correct(english).text
