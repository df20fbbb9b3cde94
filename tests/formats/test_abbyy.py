import gzip

import pytest
from layouts import edited, find, opened

from hybridocr.formats.markup import read_page_file
from hybridocr.formats.options import FormatOptions


def characters(text):
    """Each is 10 wide."""
    starts = [letter != " " and f" {text}"[place] == " " for place, letter in enumerate(text)]
    return "".join(
        f'\n<charParams l="{10 * n}" t="0" r="{10 * n + 10}" b="9" wordStart="{str(start).lower()}">{c}</charParams>'
        for n, (c, start) in enumerate(zip(text, starts, strict=True))
    )


def abbyy(*formattings):
    inner = "".join(f"<formatting>{formatting}</formatting>" for formatting in formattings)
    return (
        '<document xmlns="http://www.abbyy.com/FineReader_xml/FineReader6-schema-v1.xml"><page><block blockType="Text">'
        f'<text><par><line l="0" t="0" r="99" b="9">{inner}</line></par></text></block></page></document>'
    )


def test_a_gzipped_file_without_an_extension(tmp_path):
    assert opened(tmp_path, gzip.compress(abbyy(characters(" de  kerk ")).encode()), "a_abbyy.gz").text == "de kerk\n"


def test_a_word_has_the_box_of_its_characters(tmp_path):
    opened(tmp_path, abbyy(characters("de kerk")))
    file = read_page_file(tmp_path / "in.xml", FormatOptions())
    assert [file.box(word.node) for word in file.lines[0].words] == [(0, 0, 20, 9), (30, 0, 70, 9)]


@pytest.mark.parametrize(
    ("old", "new", "lefts"),
    [
        ("kcrk", "kerk", [0, 10, 20, 30]),
        ("arn", "am", [0, 10]),
        ("ab c", "a bc", None),
        ("vande", "van de", [0, 10, 20, 25, 30, 40]),
        ("k erk", "kerk", [0, 20, 30, 40]),
        ("| de", "de", [20, 30]),
    ],
)
def test_characters_keep_their_boxes_and_words_their_starts(tmp_path, old, new, lefts):
    nodes = find(edited(opened(tmp_path, abbyy(characters(old))), {old: new}), "charParams")
    assert "".join(node.text for node in nodes) == new
    assert [node.text for node in nodes if node.get("wordStart") == "true"] == [word[0] for word in new.split()]
    assert lefts in (None, [int(node.get("l")) for node in nodes])


def test_lines_without_characters(tmp_path):
    root = edited(opened(tmp_path, abbyy("de K", "crk")), {"Kcrk": "Kerk"})
    assert [node.text for node in find(root, "formatting")] == ["de K", "erk"]
