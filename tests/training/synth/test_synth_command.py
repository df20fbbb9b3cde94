import csv
import subprocess
import sys

import pytest
from click.testing import CliRunner
from support import ROOT, needs_module, needs_program

from hybridocr.cli.main import main
from hybridocr.errors import HybridOCRError
from hybridocr.evaluation.counts import count_errors
from hybridocr.runtime import tesseract

PAGE = ROOT / "examples/page.truth.txt"
TRUTH = PAGE.read_text(encoding="utf-8")


def needs_press(test):
    return needs_program("tesseract")(needs_module("cv2")(test))


def synth(output, *arguments, text=PAGE):
    return CliRunner().invoke(main, ["synth", str(text), "-o", str(output), *map(str, arguments)])


def side(folder, name):
    return "".join(file.read_text(encoding="utf-8") for file in sorted((folder / name).iterdir()))


def index(folder):
    return list(csv.DictReader((folder / "index.tsv").read_text().splitlines(), delimiter="\t"))


@needs_press
def test_long_s_is_printed_but_the_truth_is_the_source(tmp_path):
    assert synth(tmp_path, "--year", 1780, "--cer", 0, "--keep-images").exit_code == 0
    assert side(tmp_path, "gt") == TRUTH
    assert "fch" in side(tmp_path, "ocr")
    first_page = min((tmp_path / "images").iterdir())
    [words] = tesseract.read_words([first_page], "nl")
    assert [word.text for word in words[:2]] == ["Op", "een"]
    assert words[0].line == words[1].line != words[-1].line
    assert words[0].left + words[0].width < words[1].left


@needs_press
def test_wear_reaches_the_rate_asked_for(tmp_path):
    assert synth(tmp_path, "--year", 1930, "--cer", "8%").exit_code == 0
    ocr = side(tmp_path, "ocr")
    assert 0.04 < count_errors(ocr, ocr, TRUTH).cer_before < 0.14
    assert not (tmp_path / "images").exists()


@needs_press
def test_years_come_from_the_index_and_jobs_do_not_change_the_result(tmp_path):
    texts = tmp_path / "texts"
    texts.mkdir()
    for number, paragraph in enumerate(TRUTH.splitlines()):
        (texts / f"{number}.txt").write_text(paragraph.split(". ")[0] + ".")
    (texts / "index.tsv").write_text("file\tyear\n" + "".join(f"{n}.txt\t{1650 + 75 * n}\n" for n in range(5)))
    for jobs in (1, 2):
        assert synth(tmp_path / str(jobs), "--jobs", jobs, text=texts).exit_code == 0
    assert side(tmp_path / "1", "ocr") == side(tmp_path / "2", "ocr")
    assert sorted(row["year"] for row in index(tmp_path / "1")) == ["1650", "1725", "1800", "1875", "1950"]


@needs_press
def test_german_is_set_in_fraktur_and_read_as_such(tmp_path):
    text = tmp_path / "de.txt"
    text.write_text("Der Müller saß am Wasser und sah den schönen Schiffen nach.", encoding="utf-8")
    assert synth(tmp_path / "out", "--lang", "de", "--year", 1860, "--cer", 0, text=text).exit_code == 0
    assert index(tmp_path / "out")[0]["reader"] == tesseract.blackletter_model()
    assert "Wasser" in side(tmp_path / "out", "ocr")


def test_the_noise_engine_needs_neither_tesseract_nor_imaging(tmp_path):
    without_extra = "import sys; sys.modules.update(PIL=None, cv2=None); from hybridocr.cli.main import main; main()"
    arguments = ["synth", PAGE, "--engine", "noise", "--cer", "10", "-o", tmp_path / "a"]
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PATH", "")
        subprocess.run([sys.executable, "-c", without_extra, *arguments], check=True)
    ocr = side(tmp_path / "a", "ocr")
    assert 0.07 < count_errors(ocr, ocr, TRUTH).cer_before < 0.13
    assert synth(tmp_path / "b", "--engine", "noise", "--cer", "0.1").exit_code == 0
    assert side(tmp_path / "b", "ocr") == ocr


@needs_module("cv2")
def test_a_missing_tesseract_says_what_to_install(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", "")
    result = synth(tmp_path / "out", "--year", 1780)
    assert result.exit_code == 1
    assert "apt install tesseract-ocr" in result.stderr
    assert "--engine noise" in result.stderr
    assert not list(tmp_path.iterdir())


@needs_press
def test_a_missing_language_names_its_package(tmp_path, monkeypatch):
    monkeypatch.setenv("TESSDATA_PREFIX", str(tmp_path))
    assert "apt install tesseract-ocr-swe" in synth(tmp_path / "out", "--lang", "sv").stderr


@needs_program("tesseract")
def test_a_damaged_image_is_an_error(tmp_path):
    (tmp_path / "torn.png").write_bytes(b"not an image at all")
    with pytest.raises(HybridOCRError, match=r"torn\.png"):
        tesseract.read_text(tmp_path / "torn.png", "nl")


@needs_press
def test_text_without_sentences_leaves_no_folder(tmp_path):
    (tmp_path / "list.txt").write_text("Appel. Peer. Pruim.")
    assert "no sentences of 5 to 50 words" in synth(tmp_path / "out", text=tmp_path / "list.txt").stderr
    assert [file.name for file in tmp_path.iterdir()] == ["list.txt"]


def test_a_folder_with_files_is_left_alone(tmp_path):
    (tmp_path / "mine.txt").write_text("mine")
    assert "a new or empty folder" in synth(tmp_path).stderr
    assert [file.name for file in tmp_path.iterdir()] == ["mine.txt"]


@pytest.mark.parametrize("options", ["--cer 0.5", "--cer nan", "--cer some", "--engine noise --keep-images"])
def test_senseless_options_are_refused(tmp_path, options):
    assert synth(tmp_path, *options.split()).exit_code == 2


@needs_press
@pytest.mark.parametrize("wear", ["photocopy", "fax", "low-resolution", "phone", "scan"])
def test_each_kind_of_copy_is_misread_but_legible(tmp_path, wear):
    assert synth(tmp_path, "--year", 2010, "--wear", wear, "--cer", "3%", "--words", 120).exit_code == 0
    ocr, truth = side(tmp_path, "ocr"), side(tmp_path, "gt")
    cer = count_errors(ocr, ocr, truth).cer_before
    assert cer < 0.01 if wear == "scan" else 0 < cer < 0.2
    assert {row["wear"] for row in index(tmp_path)} == {wear}


@needs_module("cv2")
@pytest.mark.parametrize("engine", [pytest.param(name, marks=needs_program(name)) for name in ("ocrad", "gocr")])
def test_other_engines_read_the_pages(tmp_path, engine):
    assert synth(tmp_path, "--year", 2010, "--engine", engine, "--words", 120).exit_code == 0
    ocr = side(tmp_path, "ocr")
    assert 0 < count_errors(ocr, ocr, side(tmp_path, "gt")).cer_before < 0.3
    assert {row["reader"] for row in index(tmp_path)} == {engine}


@needs_press
def test_french_that_is_read_as_english_loses_its_circumflexes(tmp_path):
    (tmp_path / "fr.txt").write_text("Le maître rêvait même de fêter la fenêtre du château.", encoding="utf-8")
    options = "--lang", "fr", "--read-as", "en", "--year", 2010, "--wear", "scan"
    assert synth(tmp_path / "pairs", *options, text=tmp_path / "fr.txt").exit_code == 0
    ocr = side(tmp_path / "pairs", "ocr")
    assert "Le ma" in ocr
    assert not set(ocr) & set("âêî")
