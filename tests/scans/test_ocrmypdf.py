"""The plugin, with the real OCRmyPDF and Tesseract."""

import subprocess
import sys
from pathlib import Path

import pytest
from support import needs_module, needs_program

from hybridocr.formats.files import plain_text

pytestmark = [needs_module("ocrmypdf"), needs_program("tesseract"), needs_program("gs")]


def ocrmypdf(*arguments, lang="nld"):
    command = [sys.executable, "-m", "ocrmypdf", "--plugin", "hybridocr.ocrmypdf", "--jobs", "1", "-l", lang]
    return subprocess.run([*command, *map(str, arguments)], capture_output=True, text=True)


def test_a_search_finds_the_repaired_word_on_its_place(tmp_path):
    import pypdfium2
    from PIL import Image, ImageDraw, ImageFont

    # The misread is printed, so that every version of Tesseract makes it.
    page, font = Image.new("L", (1800, 400), 255), ImageFont.load_default(60)
    ImageDraw.Draw(page).text((100, 150), "De minister sprak met de koniug van het land.", 0, font)
    page.save(tmp_path / "scan.pdf", save_all=True, append_images=[Image.new("L", page.size, 255)], resolution=300)
    done = ocrmypdf("--sidecar", tmp_path / "out.txt", tmp_path / "scan.pdf", tmp_path / "out.pdf")
    assert done.returncode == 0, done.stderr
    for name in "out.pdf", "out.txt":
        assert "De minister sprak met de koning van het land." in plain_text(tmp_path / name)
    layer = pypdfium2.PdfDocument(tmp_path / "out.pdf")[0].get_textpage()
    start, _ = layer.search("koning").get_next()
    left = (100 + font.getlength("De minister sprak met de ")) * 72 / 300
    assert layer.get_charbox(start)[0] == pytest.approx(left, abs=4)


def scanned(path, *lines):
    """A page for each line."""
    from PIL import Image, ImageDraw, ImageFont

    pages = [Image.new("L", (1800, 400), 255) for _ in lines]
    for page, line in zip(pages, lines, strict=True):
        ImageDraw.Draw(page).text((100, 150), line, 0, ImageFont.load_default(60))
    pages[0].save(path, save_all=True, append_images=pages[1:], resolution=300)
    return path


def test_a_page_is_corrected_with_the_next_also_in_other_processes(tmp_path):
    scan = scanned(tmp_path / "scan.pdf", "De minister sprak lang over de vergacle-", "ring van den vorigen avond.")
    done = ocrmypdf("--jobs", "2", "--no-use-threads", "--output-type", "pdf", scan, tmp_path / "out.pdf")
    assert done.returncode == 0, done.stderr
    first, second = plain_text(tmp_path / "out.pdf").split("\f")[:2]
    assert first.split()[-1] == "vergade-"
    assert second.split()[0] == "ring"


def test_a_language_without_a_model_passes_through(tmp_path, monkeypatch):
    listing = subprocess.run(["tesseract", "--list-langs"], capture_output=True, text=True).stdout
    data = Path(listing.split('"')[1])
    (tmp_path / "data").mkdir()
    for name, target in ("configs", "configs"), ("zul.traineddata", "nld.traineddata"):  # Dutch, under another name
        (tmp_path / "data" / name).symlink_to(data / target)
    monkeypatch.setenv("TESSDATA_PREFIX", str(tmp_path / "data"))
    scan = scanned(tmp_path / "scan.pdf", "De minister sprak met de koniug van het land.")
    done = ocrmypdf("--output-type", "pdf", scan, tmp_path / "out.pdf", lang="zul")
    assert done.returncode == 0, done.stderr
    assert "no model for the language 'zu'" in done.stderr
    assert "koniug" in plain_text(tmp_path / "out.pdf")


def test_a_renderer_that_would_not_be_corrected_is_refused(tmp_path):
    done = ocrmypdf("--pdf-renderer", "sandwich", tmp_path / "scan.pdf", tmp_path / "out.pdf")
    assert done.returncode
    assert "Leave that option out" in done.stderr


@pytest.mark.parametrize(
    ("models", "lang"),
    [(["nld"], "nl"), (["fra"], "fr"), (["deu_latf", "frk"], "de"), (["eng", "osd"], "en"), (["nld", "eng"], None)],
)
def test_the_language_follows_tesseract(models, lang):
    from hybridocr.ocrmypdf import _language

    assert _language(models) == lang
