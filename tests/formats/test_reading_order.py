"""Pages are read in the order that they give, and no text goes unread in silence."""

import re

import pytest
from click.testing import CliRunner
from layouts import alto, block, division, edits, opened, package, protected, strings

from hybridocr.cli.main import main
from hybridocr.formats.editlog import format_log
from hybridocr.formats.files import open_source

BLOCKS = block(strings("twee", "a")), block(strings("een", "c"), name="b2"), block(strings("drie", "d"), name="b3")
ORDER = '<ReadingOrder><OrderedGroup><ElementRef REF="b2"/><ElementRef REF="b1l1"/></OrderedGroup></ReadingOrder>'
ORDERED = alto(*BLOCKS).replace("<Layout>", ORDER + "<Layout>")


def page(inner):
    return f'<PcGts><Page><TextRegion id="r">{inner}</TextRegion></Page></PcGts>'


def reading(text):
    return f"<TextEquiv><Unicode>{text}</Unicode></TextEquiv>"


def placed(text, name, left, top):
    return block(strings(text, name), name=name).replace('HPOS="0" VPOS="0"', f'HPOS="{left}" VPOS="{top}"', 1)


@pytest.mark.parametrize("content", [ORDERED, alto(*BLOCKS).replace('ID="b2"', 'ID="b2" IDNEXT="b1"')])
def test_alto_gives_its_order(tmp_path, content):
    assert opened(tmp_path, content).text.split() == ["een", "twee", "drie"]


def test_a_mets_area_covers_blocks_as_they_are_stored(tmp_path):
    mets = package(tmp_path, [ORDERED], division("ADVERT", ("f1", "b1", "b2")))
    assert protected(open_source(mets, skip_type=("advert",))) == ["een", "twee"]


def test_a_log_from_before_the_order_was_read_still_applies(tmp_path):
    older = opened(tmp_path, ORDERED, as_first_released=True)
    assert older.text.split() == ["twee", "een", "drie"]
    (tmp_path / "log").write_bytes(format_log("in.xml", older.documents, [edits(older.text, {"een": "één"})]))
    for given, output in (tmp_path / "in.xml", "out.xml"), (tmp_path / "in.xml", "out/"):
        CliRunner().invoke(main, ["apply", str(given), str(tmp_path / "log"), "-o", f"{tmp_path}/{output}"])
    assert all('CONTENT="één"' in (tmp_path / name).read_text("utf-8") for name in ("out.xml", "out/in.xml"))


@pytest.mark.parametrize("place", ['index="{}"', 'custom="readingOrder {{index:{};}}"'])
def test_page_lines_go_by_their_index(tmp_path, place):
    lines = "".join(f"<TextLine {place.format(n)}>{reading(text)}</TextLine>" for n, text in ((10, "b"), (9, "a")))
    source = opened(tmp_path, page(lines + reading("a\nb")))
    assert source.text == "a\nb\n"
    assert reading("c\nb").encode() in source.render([edits(source.text, {"a": "c"})])


@pytest.mark.parametrize(("change", "count"), [({"vande": "van de"}, 5), ({"k erk": "kerk"}, 3)])
def test_page_words_have_a_place_each(tmp_path, change, count):
    words = enumerate(["vande", "k", "erk", "af"])
    nodes = "".join(f'<Word id="w{n}" custom="readingOrder {{index:{n};}}">{reading(w)}</Word>' for n, w in words)
    source = opened(tmp_path, page(f"<TextLine>{nodes}</TextLine>"))
    output = source.render([edits(source.text, change)]).decode()
    assert re.findall(r"index:(\d+)", output) == list(map(str, range(count)))


def test_hocr_text_outside_lines(tmp_path):
    body = (
        '<div class="ocr_page"><p class="ocr_par">de <em>kcrk</em>\n  is<br>opcn</p>'
        '<div class="ocr_carea">los <span class="ocr_line">regel</span></div></div>'
    )
    source = opened(tmp_path, f"<html><body><nav>menu</nav>{body}</body></html>", "in.hocr")
    assert source.text == "de kcrk is\nopcn\n\nlos\nregel\n"
    output = source.render([edits(source.text, {"kcrk": "kerk", "opcn": "open"})]).decode()
    assert body.replace("kcrk", "kerk").replace("opcn", "open") in output


@pytest.mark.parametrize(
    "content",
    [
        alto('<TextBlock><String CONTENT="tekst"/></TextBlock>'),
        page("<TextEquiv><PlainText>tekst</PlainText></TextEquiv>"),
        '<html><head><meta content="ocr_page"/></head><body>tekst</body></html>',
        "<TEI><text><note>tekst</note></text></TEI>",
    ],
)
def test_text_that_was_not_read_is_reported(tmp_path, content):
    assert "none was read" in opened(tmp_path, content).notes[0]
    assert not opened(tmp_path, content.replace("tekst", "")).notes


def test_an_empty_page_file_is_reported(tmp_path):
    assert "is empty" in opened(tmp_path, "").notes[0]


@pytest.mark.parametrize(
    "links",
    [
        '<smLink xlink:from="ad" xlink:to="one"/>',
        '<smLinkGrp><smLocatorLink xlink:href="#p" xlink:label="x"/><smLocatorLink xlink:href="#a" xlink:label="y"/>'
        '<smArcLink xlink:from="y" xlink:to="x"/></smLinkGrp>',
    ],
)
def test_struct_link_names_divisions_by_label(tmp_path, links):
    extra = '<structMap TYPE="PHYSICAL"><div ID="p" xlink:label="one"><fptr FILEID="f2"/></div></structMap>'
    pages, logical = [alto(BLOCKS[0]), alto(BLOCKS[1])], '<div ID="a" TYPE="advertisement" xlink:label="ad"/>'
    mets = package(tmp_path, pages, logical, extra=f"{extra}<structLink>{links}</structLink>")
    assert protected(open_source(mets, skip_type=("advertisement",))) == ["een"]


@pytest.mark.parametrize(
    ("left", "top", "is_apart"),
    [(1000, 600, False), (2000, 0, False), (0, 900, False), (3000, 0, True), (1000, 0, True), (0, 0, True)],
)
def test_a_broken_word_goes_on_only_where_a_reader_would_look(tmp_path, left, top, is_apart):
    source = opened(tmp_path, alto(placed("de verga-", "a", 1000, 500), placed("gen geld", "b", left, top)))
    assert protected(source) == (["verga-"] if is_apart else [])


def test_a_reading_order_outweighs_the_geometry(tmp_path):
    content = alto(placed("dering", "a", 0, 0), placed("de verga-", "b", 3000, 500))
    source = opened(tmp_path, content.replace('<TextBlock ID="b"', '<TextBlock ID="b" IDNEXT="a"'))
    assert (source.text, protected(source)) == ("de verga-\n\ndering\n", [])


def test_a_broken_word_does_not_go_on_in_another_article(tmp_path):
    pages = [alto(placed("de verga-", "a", 0, 0), placed("gen geld", "b", 0, 100))]
    mets = package(tmp_path, pages, division("ARTICLE", ("f1", "a")) + division("ARTICLE", ("f1", "b")))
    assert protected(open_source(mets)) == ["verga-"]
