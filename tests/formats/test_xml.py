import gzip

import pytest
from layouts import alto, block, edited, edits, opened, strings

from hybridocr.errors import HybridOCRError, UnsupportedFormatError
from hybridocr.formats.xml.file import MAX_DEPTH

PAGE = alto(block(strings("één kcrk")))


@pytest.mark.parametrize(
    "saved",
    [
        PAGE.encode("utf-8-sig"),
        PAGE.encode("utf-16"),
        PAGE.encode("cp1252"),
        PAGE.replace("UTF-8", "UTF-16").encode(),
        PAGE.replace("UTF-8", "ISO-8859-1").encode("latin-1"),
        PAGE.replace("UTF-8", "macintosh").encode("mac-roman"),
        PAGE.replace("\n", "\r").encode(),
        b"\n " + PAGE.encode(),
        gzip.compress(PAGE.encode()),
    ],
    ids=range(9),
)
def test_xml_however_saved_gives_the_result_of_the_clean_file(tmp_path, saved):
    made = [edits("één kcrk", {"kcrk": "kerk"})]
    assert opened(tmp_path, saved, "pagina één.XML").render(made) == opened(tmp_path, PAGE).render(made)


def test_crlf_is_kept_and_an_unchanged_file_keeps_its_bytes(tmp_path):
    saved = PAGE.replace("\n", "\r\n").encode("utf-16")
    source = opened(tmp_path, saved)
    assert source.render([[]]) == saved
    output = source.render([edits(source.text, {"kcrk": "kerk"})])
    assert output.count(b"\n") == output.count(b"\r\n") > 0


def test_external_entities_are_never_resolved(tmp_path):
    (tmp_path / "other.txt").write_text("elders")
    doctype = f'<!DOCTYPE TEI [<!ENTITY e SYSTEM "{(tmp_path / "other.txt").as_uri()}">]>'
    assert opened(tmp_path, f"{doctype}<TEI><text><p>hier &e;</p></text></TEI>").text == "hier\n"


def test_entities_that_multiply_are_refused(tmp_path):
    entities = '<!ENTITY e0 "woord">' + "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
    with pytest.raises(HybridOCRError, match="not well-formed"):
        opened(tmp_path, f'<!DOCTYPE alto [{entities}]><alto><String CONTENT="&e9;"/></alto>')


@pytest.mark.parametrize("root", ["alto", "html"])
def test_the_depth_limit(tmp_path, root):
    depth = MAX_DEPTH + 5
    with pytest.raises(HybridOCRError, match=f"limit of {MAX_DEPTH}"):
        opened(tmp_path, f"<{root} class='ocr_page'>{'<div>' * depth}{'</div>' * depth}</{root}>")


def test_the_limit_on_one_value(tmp_path):
    with pytest.raises(HybridOCRError, match="limit of 10 MB"):
        opened(tmp_path, f'<alto><String CONTENT="{"a" * 11_000_000}"/></alto>')


def test_damaged_and_unknown_xml(tmp_path):
    with pytest.raises(HybridOCRError, match=r"in\.xml: not well-formed XML .*line 3"):
        opened(tmp_path, PAGE.replace("kcrk", "a & b"))
    with pytest.raises(UnsupportedFormatError, match="<catalogue>"):
        opened(tmp_path, "<catalogue/>")


def test_text_that_begins_like_a_tag_is_text(tmp_path):
    assert opened(tmp_path, "<ie man sprak>\n", "in.txt").text == "<ie man sprak>\n"


def test_a_delpher_article(tmp_path):
    root = edited(opened(tmp_path, "<text><title>Bcricht</title><p>Jan &amp; Co</p></text>"), {"Bcr": "Ber"})
    assert [node.text for node in root] == ["Bericht", "Jan & Co"]
