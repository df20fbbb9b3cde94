import json
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st
from support import ROOT, SAMPLES, needs_program, needs_samples

pytest.importorskip("cv2")

import numpy as np
from PIL import Image, ImageDraw

from hybridocr.cli.main import main
from hybridocr.errors import HybridOCRError
from hybridocr.scans.images import read_page
from hybridocr.scans.layout import find_articles
from hybridocr.scans.query import best_match

MEETING = ["A public meeting was held in the", "town hall on Monday, and the", "mayor spoke of the new school."]
SHIP = ["The ship came into the harbour", "with a cargo of wool and timber,", "and will sail again next week."]
needs_tesseract = needs_program("tesseract")


@pytest.fixture(scope="module")
def newspaper(typeset):
    """Two columns of two articles. The first article has a short rule inside it."""
    page = Image.new("L", (1000, 800), 255)
    for lines, corner in (MEETING, (30, 40)), (SHIP, (30, 190)), (SHIP * 3, (30, 360)):
        typeset(page, lines, corner)
    for lines, corner in (SHIP * 3, (520, 40)), (MEETING * 2, (520, 450)):
        typeset(page, lines, corner)
    for rule in (495, 30, 495, 740), (210, 170, 290, 170), (30, 330, 470, 330), (620, 420, 850, 420):
        ImageDraw.Draw(page).line(rule, 0, 2)
    return page


def extract(output, *arguments):
    result = CliRunner().invoke(main, ["extract", "-o", str(output), *map(str, arguments)], catch_exceptions=False)
    file = output / "articles.jsonl"
    return result, [json.loads(line) for line in file.read_bytes().splitlines()] if file.exists() else None


@pytest.mark.parametrize("angle", [0, -2, 1.5])
def test_long_rules_cut_and_short_ones_do_not(newspaper, angle):
    page = np.array(newspaper.rotate(angle, Image.BICUBIC, fillcolor=255))
    centres = [((a.box[0] + a.box[2]) / 2, (a.box[1] + a.box[3]) / 2) for a in find_articles(page)]
    assert np.array(centres) == pytest.approx(np.array([(240, 170), (240, 520), (730, 200), (730, 555)]), abs=40)


def test_a_page_without_rules_is_one_article_and_a_blank_one_none(typeset):
    assert len(find_articles(np.array(typeset((600, 400), SHIP * 2)))) == 1
    assert find_articles(np.full((400, 300), 240, np.uint8)) == []


@given(st.integers(1, 150), st.integers(1, 150), st.integers(0, 99), st.floats(0, 1))
def test_boxes_lie_on_the_page_whatever_it_shows(height, width, seed, ink):
    cells = np.random.default_rng(seed).random((height // 5 + 1, width // 5 + 1)) > ink
    page = (np.kron(cells, np.ones((5, 5))) * 255).astype(np.uint8)[:height, :width].copy()
    for left, top, right, bottom in (article.box for article in find_articles(page)):
        assert 0 <= left <= right <= width and 0 <= top <= bottom <= height


@needs_samples
def test_most_labelled_articles_of_a_real_page_are_found():
    name = "evening_star_1860-01-02_p1.jpg"
    labelled = np.array(json.loads((ROOT / "benchmarks/article_boxes.json").read_text())["pages"][name])
    found = np.array([article.box for article in find_articles(read_page(SAMPLES / "formats/images" / name))])
    assert (np.abs(labelled[:, None] - found).max(axis=2).min(axis=1) < 60).mean() > 0.8


def test_deep_and_transparent_images_keep_their_print(tmp_path):
    Image.fromarray(np.array([[9000, 60000]], np.uint16)).save(tmp_path / "deep.png")
    Image.fromarray(np.array([[[0, 0, 0, 255], [0, 0, 0, 0]]], np.uint8)).save(tmp_path / "clear.png")
    assert read_page(tmp_path / "deep.png").tolist() == read_page(tmp_path / "clear.png").tolist() == [[0, 255]]


def test_an_enormous_image_is_refused_before_it_is_decoded(tmp_path):
    (tmp_path / "huge.pnm").write_bytes(b"P5 13000 13000 255\n")
    with pytest.raises(HybridOCRError, match="million pixels"):
        read_page(tmp_path / "huge.pnm")


@pytest.mark.parametrize("text", ["a PUBLIC Meeting.", "pnblic rneeting", "publicmeeting", "pub lic meet-\ning"])
def test_a_query_finds_its_misreadings(text):
    assert best_match(f"There was {text} today", ["horse fair", "public meeting"], 0.8).query == "public meeting"


def test_a_query_does_not_find_other_phrases():
    assert best_match("The public house was a meeting place.", ["public meeting"], 0.8) is None


@needs_tesseract
def test_matching_articles_are_written_with_crops_and_bad_pages_are_passed(newspaper, tmp_path):
    newspaper.save(tmp_path / "page.png")
    (tmp_path / "torn.jpg").write_bytes(b"\xff\xd8 not a picture")
    pages = [tmp_path / name for name in ("torn.jpg", "absent.png", "page.png")]
    out = tmp_path / "out"
    result, records = extract(out, "--lang", "en", "--query", "public meeting", "--crops", "--overlay", *pages)
    assert result.exit_code == 1 and "torn.jpg" in result.stderr and "absent.png" in result.stderr
    assert [(record["page"], record["article"]) for record in records] == [(1, 1), (1, 4)]
    assert "town hall" in records[0]["text"] and records[1]["box"][0] > 480 and records[0]["match"]["similarity"] == 1
    assert (out / records[0]["crop"]).is_file() and (out / "overlays/page-p1.png").is_file()


@needs_tesseract
def test_each_page_of_a_pdf_is_read(typeset, tmp_path):
    first, second = (typeset((600, 200), lines) for lines in (SHIP, MEETING))
    first.save(tmp_path / "issue.pdf", save_all=True, append_images=[second], resolution=300)
    result, records = extract(tmp_path / "out", "--lang", "en", "--query", "mayor", tmp_path / "issue.pdf")
    assert result.exit_code == 0 and [record["page"] for record in records] == [2]


@needs_tesseract
def test_a_missing_tesseract_language_is_named(newspaper, tmp_path, monkeypatch):
    monkeypatch.setenv("TESSDATA_PREFIX", str(tmp_path))
    newspaper.save(tmp_path / "page.png")
    result, records = extract(tmp_path / "out", "--lang", "nl", tmp_path / "page.png")
    assert result.exit_code == 1 and "tesseract-ocr-nld" in result.stderr and records is None


def test_text_is_found_thanks_to_correction(tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in/a.txt").write_text("De rninister van oorlog trad af.")
    (tmp_path / "in/b.txt").write_text("Het schip kwam gisteren in de haven.")
    _, [record] = extract(tmp_path / "out", "--lang", "nl", "--query", "minister", tmp_path / "in")
    assert record["text"] == "De minister van oorlog trad af." and record["match"]["in_ocr"] is False


def test_an_existing_corpus_is_not_overwritten(tmp_path):
    (tmp_path / "articles.jsonl").write_text("{}\n")
    result, records = extract(tmp_path, Path(__file__))
    assert result.exit_code == 1 and records == [{}]


@needs_samples
@pytest.mark.parametrize("package", ["bnl_nautilus_1858-07-10", "bl_0002647_1824-02-17"])
def test_mets_articles_join_their_blocks_and_lose_no_word(package):
    from hybridocr.formats.files import plain_text
    from hybridocr.scans.text_articles import text_articles

    [mets] = (SAMPLES / "formats/mets_alto" / package).glob("*mets.xml")
    texts = [article.text for article in text_articles(mets, None)]
    assert any("\n\n" in text for text in texts)
    assert sorted(" ".join(texts).split()) == sorted(plain_text(mets).split())
