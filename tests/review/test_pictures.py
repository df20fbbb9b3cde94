"""Each scan is white but for a black patch where "tyd" stands, so a box is right if it frames that patch."""

import base64
import io
import sys

import pytest
from browsing import centre_of
from click.testing import CliRunner
from layouts import alto, block, package, strings

from hybridocr import correct_file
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
    """The second word of the only line."""
    (((*_, page, _, (_, (*_, box, _), _)),),) = pictures.lines.values()
    picture = Image.open(io.BytesIO(base64.b64decode(pictures.pages[page]["url"].partition(",")[2])))
    assert ink_of(picture) == pytest.approx(box, abs=1.5)


def ink_of(picture):
    return picture.convert("L").point(lambda value: 255 * (value < 80)).getbbox()


def assert_framed_on_screen(tab, place):
    """The box that the browser draws, against the ink that it draws."""
    tab.wait_for_function(f"() => document.querySelector('{place} img').naturalWidth > 0")
    picture, box = (tab.locator(f"{place} {part}").bounding_box() for part in (".picture", ".box"))
    around = {"x": picture["x"], "y": picture["y"], "width": min(picture["width"], 300), "height": 45}
    left, top = box["x"] - picture["x"], box["y"] - picture["y"]
    ink = ink_of(Image.open(io.BytesIO(tab.screenshot(clip=around))))
    assert ink == pytest.approx((left, top, left + box["width"], min(top + box["height"], 45)), abs=3)


def click_word(tab, word):
    tab.mouse.click(*centre_of(tab, word))


@pytest.fixture
def pictured(tmp_path, corrected):
    def take(content, name="leaf.xml", images=None, changes=None, **options):
        if content:
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(content)
        source = open_source(tmp_path / name, **options)
        results = [corrected(own.text, changes or {"tyd": "tijd"}) for own in source.documents]
        finder = ScanFinder(images and tmp_path / images)
        pictures = picturing.take_pictures(source.parts(), finder, tmp_path / "r.html")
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
    assert pictured(ALTO, "ocr/1903/1.xml", "scans").faults


def test_a_book_takes_numbered_scans_or_the_pages_of_a_tiff(pictured, tmp_path):
    blank, inked = scan(tmp_path / "scans/book_9.png", blank=True), scan(tmp_path / "scans/book_10.png")
    assert_framed(pictured(BOOK, "book_abbyy.xml", "scans"))
    blank.save(tmp_path / "book.tif", save_all=True, append_images=[inked.copy()])
    assert_framed(pictured(BOOK, "book.xml"))
    assert "has 2 page(s)" in pictured(ALTO, "book.xml").faults[0]


def test_a_link_that_leads_far_away_is_not_followed(pictured, tmp_path):
    scan(tmp_path / "private.png")
    for link in tmp_path / "private.png", "../../private.png":
        assert pictured(HOCR.replace("leaf.png", str(link)), "a/b/page.hocr").faults


def test_what_is_missing_is_said(pictured, tmp_path, monkeypatch):
    assert "--images" in pictured(ALTO).faults[0]
    (tmp_path / "leaf.png").write_bytes(b"no image")
    assert "leaf.png is damaged" in pictured(ALTO).faults[0]
    Image.new("L", (900, 500)).save(tmp_path / "leaf.png")
    assert "another shape" in pictured(ALTO).faults[0]
    assert "no resolution" in pictured(UNSIZED.replace("pixel", "mm10")).faults[0]
    monkeypatch.setitem(sys.modules, "PIL", None)
    assert "extra 'scan'" in pictured(ALTO).faults[0]


@pytest.mark.parametrize("kind", ["alto", "page without words"])
def test_any_word_shows_its_line_and_a_key_its_page(pictured, tmp_path, tab, kind):
    scan(tmp_path / "leaf.png")
    pictured(FORMATS[kind], changes={"op": "of"})
    tab.goto((tmp_path / "r.html").as_uri())
    click_word(tab, "tyd")
    assert_framed_on_screen(tab, "#scan")
    assert ("estimated" in tab.inner_text("#scan-note")) == (kind != "alto")
    tab.keyboard.press("p")
    assert_framed_on_screen(tab, "#sheet")
    assert tab.locator("#sheet .picture").bounding_box()["height"] == 900
    for key in "rp":
        tab.keyboard.press(key)
    assert not tab.is_visible("#sheet")
    assert tab.inner_text("#progress") == "none reviewed"


def test_scans_beyond_the_limit_lie_beside_the_report(pictured, tmp_path, monkeypatch, tab):
    monkeypatch.setattr(picturing, "MOST_BYTES", 1)
    scan(tmp_path / "leaf.png")
    pictured(ALTO)
    assert "data:image" not in (tmp_path / "r.html").read_text()
    tab.goto((tmp_path / "r.html").as_uri())
    assert_framed_on_screen(tab, "#scan")


def test_a_line_outside_the_image_is_named(pictured, tmp_path, tab):
    scan(tmp_path / "leaf.png")
    pictured(UNSIZED.replace('VPOS="', 'VPOS="900'))
    tab.goto((tmp_path / "r.html").as_uri())
    assert "outside" in tab.inner_text("#scan")


def test_a_book_as_one_text_shows_each_pages_own_scan(tmp_path, tab):
    (tmp_path / "in").mkdir()
    for number, page in (1, alto(block(strings("Hij kwam gisteren")))), (2, ALTO):
        (tmp_path / f"in/{number}.xml").write_text(page)
        scan(tmp_path / f"in/{number}.png", blank=number == 1)
    options = {"lang": "nl", "preset": "rules", "book": True, "to": "text"}
    correct_file(tmp_path / "in", tmp_path / "book.txt", report=tmp_path / "r.html", **options)
    tab.goto((tmp_path / "r.html").as_uri())
    click_word(tab, "tyd")
    assert tab.inner_text("#scan-note") == "2.png"
    assert_framed_on_screen(tab, "#scan")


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
    assert (tmp_path / page).read_text().count("data:image/") == 1
