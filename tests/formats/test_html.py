import lxml.html
import pytest
from hypothesis import given
from hypothesis import strategies as st
from layouts import edits, opened, protected

from hybridocr import correct_file
from hybridocr.formats.options import FormatOptions
from hybridocr.formats.prose.html import Html
from hybridocr.text.document import Edit, apply_edits


def rewritten(tmp_path, page, changes):
    source = opened(tmp_path, page, "a.html")
    return source.render([edits(source.text, changes)])


@pytest.mark.parametrize(
    ("page", "text", "fixed"),
    [
        ("<title>x</title><style>p>a{}</style><h1>Een</h1><p>twee<br>drie<p>vier", "Een\n\ntwee\ndrie\n\nvier", []),
        ("<script>a = '<p>x</p>' < 2</script><!-- <p>x --><a href='a>b' title=x>een</a>", "een", []),
        (
            "<p>e<del>x</del><i>e</i>n <code>x</code> <ruby>a<rt>x</rt></ruby> <svg><text>x</text></svg>",
            "een x a",
            ["x"],
        ),
        ("<p>caf&eacute; &amp; co &own; 1 < 2 &c", "café & co &own; 1 < 2 &c", ["&own;"]),
        ("<p>de ko<span epub:type=pagebreak>12</span>ning<sup>1</sup> M<sup>r</sup>", "de koning¹ Mr", ["r"]),
        ("<p><img alt=D src=d.png>aar was het", "aar was het", ["a"]),
        ("<html lang=nl><p lang=fy>it<p>een lange zin", "it\n\neen lange zin", ["it"]),
        ("<html lang=en><p><span lang=nl>een lange zin</span> 1", "een lange zin 1", ["1"]),
        ("<table><tr><td>van<td>de</table><p>the class ocr_page", "van\n\nde\n\nthe class ocr_page", []),
    ],
)
def test_the_prose_is_read(tmp_path, page, text, fixed):
    source = opened(tmp_path, page, "a.html")
    assert (source.text, protected(source)) == (text + "\n", fixed)


def test_only_the_letters_change(tmp_path):
    page = "<!DOCTYPE html>\r\n<P class=kcrk>De <B>{}</B>{} caf&#233;{}&nbsp;en\r\n  {}<BR></P>"
    changes = {"rninistcr": "minister", "café": "cafés", "en x": "en <&"}
    new = rewritten(tmp_path, page.format("rni", "nistcr", "", "x"), changes)
    assert new.decode() == page.format("mi", "nister", "s", "&lt;&amp;")


@pytest.mark.parametrize(
    ("encoding", "page", "new"),
    [
        ("cp1252", "<meta charset=iso-8859-1><p>“één” {}", "ë&#307;"),
        ("iso-8859-2", "<meta charset=iso-8859-2><p>Łódź {}", "ë&#307;"),
        ("ascii", "<p>een {}", "&#235;&#307;"),
        ("utf-8", "<meta charset=UTF-8><p>een {}", "ëĳ"),
        ("utf-8-sig", "<p>een {}", "ëĳ"),
        ("utf-16", "<p>een {}", "ëĳ"),
    ],
)
def test_a_page_keeps_its_encoding(tmp_path, encoding, page, new):
    assert rewritten(tmp_path, page.format("xx").encode(encoding), {"xx": "ëĳ"}) == page.format(new).encode(encoding)


def test_a_folders_pages_are_corrected_but_not_our_reports(tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in/a.htm").write_text("<p>De <i>rninister</i> sprak met de koning.")
    correct_file(tmp_path / "in/a.htm", tmp_path / "a.htm", lang="nl", report=tmp_path / "in/report.html")
    assert len(correct_file(tmp_path / "in", tmp_path / "out", lang="nl")) == 1
    assert (tmp_path / "out/a.htm").read_text() == "<p>De <i>minister</i> sprak met de koning."


PARTS = ["ab", " ", "\r\n", "&amp;", "& ", "< ", "&eacute;", "<i>cd</i>", "<br>", "<!--y-->", "<sup>1</sup>"]


@given(st.lists(st.sampled_from(PARTS), max_size=10), st.integers(0, 8), st.text("amp<&;", min_size=1, max_size=5))
def test_the_output_reads_as_the_edited_text_and_keeps_its_elements(parts, start, new):
    def read(page):
        return Html("a.html", page, page.encode(), FormatOptions(), is_xml=False)

    page = f"<p>begin{''.join(parts)}het einde</p>"
    source = read(page)
    made = source.writable_edits(0, [Edit(start + 3, start + 5, source.text[start + 3 : start + 5], new, "test")])
    output = source.render([made]).decode()
    assert read(output).text == apply_edits(source.text, made)
    old_tags, new_tags = ([node.tag for node in lxml.html.fromstring(own).iter()] for own in (page, output))
    assert old_tags == new_tags
