"""Each scan is white but for a black patch where "tyd" stands, so a box is right if it frames that patch."""

import base64
import io
import sys

import pytest
from click.testing import CliRunner
from layouts import alto, block, package, strings

from hybridocr.cli.main import main
from hybridocr.formats.files import open_source
from hybridocr.formats.packages.scan_finder import ScanFinder
from hybridocr.review import pictures as picturing
from hybridocr.review.page import write_page

Image = pytest.importorskip("PIL.Image", reason="the package Pillow is not installed")

WORDS = {"op": (0, 20), "tyd": (30, 60), "thuis": (70, 120)}
ALTO = alto(block(strings(" ".join(WORDS))))
UNSIZED = ALTO.replace('NR="1" WIDTH="900" HEIGHT="900"', 'NR="1"')
PAGE = (
    '<PcGts><Page imageFilename="C:\\scans\\leaf.tif" imageWidth="900" imageHeight="900"><TextRegion id="r"><TextLine>'
    '<Coords points="0,5 120,25"/>{}</TextLine></TextRegion></Page></PcGts>'
)
EQUIV = "<TextEquiv><Unicode>{}</Unicode></TextEquiv>"
HOCR = (
    "<html><body><div class='ocr_page' title='image \"leaf.png\"; bbox 0 0 900 900'><span class='ocr_line'"
    " title='bbox 0 5 120 25'>"
    + " ".join(f"<span class='ocrx_word' title='bbox {a} 5 {b} 25'>{word}</span>" for word, (a, b) in WORDS.items())
    + "</span></div></body></html>"
)
ABBYY_PAGE = (
    '<page width="900" height="900"><block blockType="Text"><text><par><line l="0" t="5" r="120" b="25"><formatting>'
    + "".join(
        f'<charParams l="{10 * at}" t="5" r="{10 * at + 10}" b="25">{letter}</charParams>'
        for at, letter in enumerate(" ".join(WORDS))
    )
    + "</formatting></line></par></text></block></page>"
)
BOOK = f'<document><page width="900" height="900"/>{ABBYY_PAGE}</document>'
FORMATS = {
    "alto": ALTO,
    "page": PAGE.format(
        "".join(f'<Word><Coords points="{a},5 {b},25"/>{EQUIV.format(word)}</Word>' for word, (a, b) in WORDS.items())
    ),
    "page without words": PAGE.format(EQUIV.format(" ".join(WORDS))),
    "hocr": HOCR,
    "abbyy": f"<document>{ABBYY_PAGE}</document>",
}


def scan(path, scale=1, blank=False, **options):
    image = Image.new("L", (round(900 * scale),) * 2, 255)
    if not blank:
        image.paste(0, [round(edge * scale) for edge in (30, 5, 60, 25)])
    path.parent.mkdir(parents=True, exist_ok=True)
    image.save(path, **options)
    return image


def assert_framed(pictures):
    ((place,),) = (mark["scan"] for mark in pictures.of_mark.values())
    picture = Image.open(io.BytesIO(base64.b64decode(pictures.lines[place["line"]]["url"].partition(",")[2])))
    ink = picture.convert("L").point(lambda value: 255 * (value < 128)).getbbox()
    left, top, width, height = (share * side / 100 for share, side in zip(place["box"], picture.size * 2, strict=True))
    assert ink == pytest.approx((left, top, left + width, top + height), abs=1.5)


@pytest.fixture
def pictured(tmp_path, corrected):
    def take(content, name="leaf.xml", images=None, changes=None, **options):
        if content:
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(content)
        source = open_source(tmp_path / name, **options)
        results = [corrected(own.text, changes or {"tyd": "tijd"}) for own in source.documents]
        pictures = picturing.take_pictures(source, results, ScanFinder(images and tmp_path / images))
        write_page(tmp_path / "r.html", name, source.documents, results, pictures=pictures)
        return pictures

    return take


@pytest.mark.parametrize("scale", [0.5, 3])
@pytest.mark.parametrize("kind", FORMATS)
def test_the_box_frames_the_word_at_any_scale(pictured, tmp_path, kind, scale):
    scan(tmp_path / "leaf.png", scale)
    assert_framed(pictured(FORMATS[kind], "leaf.xml" if kind in ("alto", "abbyy") else "other.xml"))


@pytest.mark.parametrize(("unit", "scale", "dpi"), [("pixel", 1, 300), ("mm10", 2, 508), ("inch1200", 0.5, 600)])
def test_without_a_page_size_the_unit_and_resolution_give_the_scale(pictured, tmp_path, unit, scale, dpi):
    scan(tmp_path / "leaf.tif", scale, dpi=(dpi, dpi))
    assert_framed(pictured(UNSIZED.replace("pixel", unit), to="text"))


def test_sixteen_bits_are_not_clipped(pictured, tmp_path):
    image = scan(tmp_path / "leaf.png").convert("I").point(lambda value: value * 200 + 3000)
    image.convert("I;16").save(tmp_path / "leaf.png")
    assert_framed(pictured(ALTO))


@pytest.mark.parametrize("images", [None, "elsewhere"])
def test_mets_names_the_scan(pictured, tmp_path, images):
    physical = '<structMap TYPE="PHYSICAL"><div><fptr FILEID="i1"/><fptr FILEID="f1"/></div></structMap>'
    package(tmp_path / "issue", [ALTO], extra=physical)
    (tmp_path / "issue" / "scan.tif").unlink()
    scan(tmp_path / ("elsewhere/scan.png" if images else "issue/scan.tif"))
    assert_framed(pictured(None, "issue/mets.xml", images))


def test_folders_tell_scans_of_one_name_apart(pictured, tmp_path):
    scan(tmp_path / "scans/1901/1.png", blank=True)
    scan(tmp_path / "scans/1902/1.png")
    assert_framed(pictured(ALTO, "ocr/1902/1.xml", "scans"))
    assert not pictured(ALTO, "ocr/1903/1.xml", "scans").lines


def test_a_book_takes_numbered_scans_or_the_pages_of_a_tiff(pictured, tmp_path):
    blank, inked = scan(tmp_path / "scans/book_9.png", blank=True), scan(tmp_path / "scans/book_10.png")
    assert_framed(pictured(BOOK, "book_abbyy.xml", "scans"))
    blank.save(tmp_path / "book.tif", save_all=True, append_images=[inked.copy()])
    assert_framed(pictured(BOOK, "book.xml"))
    assert "has 2 page(s)" in pictured(ALTO, "book.xml").reasons[0]


def test_a_link_that_leads_far_away_is_not_followed(pictured, tmp_path):
    scan(tmp_path / "private.png")
    for link in tmp_path / "private.png", "../../private.png":
        assert not pictured(HOCR.replace("leaf.png", str(link)), "a/b/page.hocr").lines


def test_what_is_missing_is_said(pictured, tmp_path, monkeypatch):
    assert "--images" in pictured(ALTO).reasons[0]
    (tmp_path / "leaf.png").write_bytes(b"no image")
    assert "leaf.png is damaged" in pictured(ALTO).reasons[0]
    Image.new("L", (900, 500)).save(tmp_path / "leaf.png")
    assert "another shape" in pictured(ALTO).reasons[0]
    assert "no resolution" in pictured(UNSIZED.replace("pixel", "mm10")).reasons[0]
    assert "outside" in pictured(UNSIZED.replace('VPOS="', 'VPOS="900')).reasons[0]
    monkeypatch.setitem(sys.modules, "PIL", None)
    assert "extra 'scan'" in pictured(ALTO).reasons[0]


def test_a_book_keeps_the_least_sure_lines(pictured, tmp_path, monkeypatch):
    monkeypatch.setattr(picturing, "MOST_LINES", 1)
    scan(tmp_path / "leaf.png")
    content = alto(block(strings("zy"), strings("op tyd", "x")))
    pictures = pictured(content, changes={"zy": "zij", "tyd": ("tijd", 0.6)})
    assert [list(pictures.of_mark[0, place]) for place in (0, 1)] == [["noScan"], ["scan"]]


def test_the_page_shows_both_lines_of_a_broken_word_or_says_why_not(pictured, tmp_path, tab):
    content, changes = alto(block(strings("op ty-"), strings("den", "x"))), {"ty-\nden": "tij-\nden"}
    pictured(content, changes=changes)
    tab.goto((tmp_path / "r.html").as_uri())
    assert "No scan of leaf.xml" in tab.inner_text("#scan")
    scan(tmp_path / "leaf.png")
    pictured(content, changes=changes)
    tab.reload()
    assert tab.eval_on_selector_all("#scan img", "all => all.map(image => image.naturalWidth > 0)") == [True, True]
    assert tab.locator("#scan .box").count() == 2


@pytest.mark.parametrize(("given", "page"), [("ocr/leaf.xml", "r.html"), ("ocr", "r-pages/leaf.xml.html")])
def test_the_command_takes_a_folder_of_scans(tmp_path, monkeypatch, given, page):
    monkeypatch.chdir(tmp_path)
    scan(tmp_path / "scans/leaf.png")
    (tmp_path / "ocr").mkdir()
    (tmp_path / "ocr/leaf.xml").write_text(alto(block(strings("de minis-"), strings("ter kwam", "x"))))
    arguments = ["correct", given, "--lang", "nl", "--preset", "rules", "--to", "text", "--images", "scans"]
    assert "Add --report" in CliRunner().invoke(main, arguments).stderr
    done = CliRunner().invoke(main, [*arguments, "--report", "r.html"])
    assert done.exit_code == 0, done.output
    assert (tmp_path / page).read_text().count("data:image/") == 2
