"""The plugin, with the real OCRmyPDF and Tesseract."""

import subprocess
import sys

import pytest
from support import needs_module, needs_program

from hybridocr.formats.files import plain_text

pytestmark = [needs_module("ocrmypdf"), needs_program("tesseract"), needs_program("gs")]


def ocrmypdf(*arguments):
    command = [sys.executable, "-m", "ocrmypdf", "--plugin", "hybridocr.ocrmypdf", "--jobs", "1", "-l", "nld"]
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
