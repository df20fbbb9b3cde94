import pytest
from layouts import edited, edits, find, opened, protected

from hybridocr.errors import HybridOCRError, UnsupportedFormatError


def reading(text, index=None):
    attribute = f' index="{index}"' if index else ""
    return f"<TextEquiv{attribute}><Unicode>{text}</Unicode></TextEquiv>"


def word(name, left, right, text, inner=""):
    return f'<Word id="{name}"><Coords points="{left},0 {right},0 {right},9 {left},9"/>{inner}{reading(text)}</Word>'


def page(body):
    namespace = "http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15"
    return f'<PcGts xmlns="{namespace}"><Metadata/><Page>{body}</Page></PcGts>'


def region(*lines, text="", attributes='id="r"'):
    inner = "".join(f"<TextLine>{line}</TextLine>" for line in lines)
    return f"<TextRegion {attributes}>{inner}{reading(text)}</TextRegion>"


def texts(root):
    return [node.text for node in find(root, "Unicode")]


def test_words_lines_and_regions_stay_consistent(tmp_path):
    glyph = f"<Glyph>{reading('k')}</Glyph>"
    line = (
        word("a", 0, 55, "vande")
        + word("b", 60, 100, "kcrk", glyph)
        + word("c", 100, 105, ".")
        + reading("vande kcrk.")
    )
    source = opened(tmp_path, page(region(line, reading("zij"), text="vande kcrk.\nzij")))
    assert source.text == "vande kcrk.\nzij\n"
    root = edited(source, {"vande": "van de", "kcrk": "kerk"})
    assert texts(root) == ["van", "de", "kerk", ".", "van de kerk.", "zij", "van de kerk.\nzij"]
    assert [coords.get("points") for coords in find(root, "Coords")[:2]] == ["0,0 30,0 30,9 0,9", "35,0 55,0 55,9 35,9"]
    assert find(root, "MetadataItem")[0].get("value").startswith("hybridocr")


def test_text_without_words_or_without_lines(tmp_path):
    content = page(region(reading("de kcrk"), text="de kcrk") + region(text="een\ntwce", attributes='id="s"'))
    root = edited(opened(tmp_path, content), {"kcrk": "kerk", "twce": "twee"})
    assert texts(root) == ["de kerk", "de kerk", "een\ntwee"]


def test_words_that_disagree_with_their_line_follow_it(tmp_path):
    source = opened(tmp_path, page(region(word("a", 0, 9, "dc") + word("b", 20, 60, "kcrk") + reading("de kcrk"))))
    assert source.text == "de kcrk\n"
    assert texts(edited(source, {"kcrk": "kerk"})) == ["de", "kerk", "de kerk", None]


def test_transkribus_tags_move_with_their_text(tmp_path):
    content = page(region(reading("rnet Jan hier"))).replace(
        "<TextLine", '<TextLine custom="person {offset:5; length:3;}"'
    )
    root = edited(opened(tmp_path, content), {"rnet": "met"})
    assert find(root, "TextLine")[0].get("custom") == "person {offset:4; length:3;}"


def test_only_the_preferred_reading_changes(tmp_path):
    source = opened(tmp_path, page(region(reading("xcrk", 2) + reading("kcrk", 1))))
    assert texts(edited(source, {"kcrk": "kerk"}))[:2] == ["xcrk", "kerk"]


def test_reading_order_and_region_types(tmp_path):
    order = '<RegionRefIndexed index="1" regionRef="a"/><RegionRefIndexed index="0" regionRef="b"/>'
    regions = region(reading("later"), attributes='id="a" type="header"') + region(
        reading("eerst"), attributes='id="b"'
    )
    content = page(f"<ReadingOrder><OrderedGroup>{order}</OrderedGroup></ReadingOrder>{regions}")
    source = opened(tmp_path, content, skip_type=("HEADER",))
    assert (source.text, protected(source)) == ("eerst\n\nlater\n", ["later"])


def hocr(line, head='<?xml version="1.0"?>', extra=""):
    return f"{head}<html><head><title></title></head><body>{extra}<span class='ocr_line'>{line}</span></body></html>"


def span(name, box, inner):
    return f"<span class='ocrx_word' id='{name}' title='bbox {box}; x_confs 1 2'>{inner}</span>"


def test_hocr_words_are_split_and_merged_inside_their_markup(tmp_path):
    line = " ".join(
        [span("a", "0 0 55 9", "<em>vande</em>"), span("b", "60 0 70 9", "k"), span("c", "75 0 99 9", "erk")]
    )
    root = edited(opened(tmp_path, hocr(line), "in.hocr"), {"vande": "van de", "k erk": "kerk"})
    assert "".join(root.itertext()) == "van de kerk"
    assert [node.text for node in find(root, "em")] == ["van", "de"]
    assert [(node.get("id"), node.get("title")) for node in find(root, "span")[1:]] == [
        ("a", "bbox 0 0 30 9"),
        ("a_2", "bbox 35 0 55 9"),
        ("b", "bbox 60 0 99 9"),
    ]


def test_hocr_character_boxes_go_with_the_old_text(tmp_path):
    letters = "".join(f"\n <span class='ocrx_cinfo' title='x_bboxes 1 1 2 2'>{letter}</span>" for letter in "dc")
    root = edited(opened(tmp_path, hocr(span("a", "0 0 9 9", letters)), "in.hocr"), {"dc": "de"})
    assert [(node.text, len(node)) for node in find(root, "span")[1:]] == [("de", 0)]


@pytest.mark.parametrize("options", [{}, {"head": "<!DOCTYPE html>", "extra": "<br><p>"}])
def test_hocr_lines_without_words_in_xhtml_and_html(tmp_path, options):
    source = opened(tmp_path, hocr("&eacute;&eacute;n <i>kcrk</i> &lt;b&gt;", **options), "in.HTML")
    output = source.render([edits(source.text, {"kcrk": "kerk"})]).decode()
    assert "één <i>kerk</i> &lt;b&gt;</span>" in output
    assert "<title></title>" in output


def test_hocr_without_its_classes_and_a_cut_file_are_refused(tmp_path):
    with pytest.raises(UnsupportedFormatError, match="not hOCR"):
        opened(tmp_path, "<html><p>tekst</p></html>", "in.hocr")
    with pytest.raises(HybridOCRError, match="cut short"):
        opened(tmp_path, hocr("de kerk")[:-20], "in.hocr")
