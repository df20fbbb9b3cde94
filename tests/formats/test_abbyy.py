import gzip
import subprocess
import sys

import pytest
from layouts import edited, edits, find, opened

from hybridocr.errors import HybridOCRError
from hybridocr.formats import encoding
from hybridocr.formats.files import open_source
from hybridocr.formats.layout import abbyy_book
from hybridocr.formats.layout.lines import Layout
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


def variants(text):
    reading = f"<wordRecVariant><variantText>{text}{characters(text)}</variantText></wordRecVariant>"
    return f"<wordRecVariants>{reading}</wordRecVariants>{characters(text + ' ')}"


def test_only_a_changed_word_loses_its_variants(tmp_path):
    source = opened(tmp_path, abbyy("".join(map(variants, ["|", "de", "kcrk", "sta", "at", "hier"]))))
    root = edited(source, {"| de": "de", "kcrk": "kerk", "sta at": "staat"})
    assert [node.text.strip() for node in find(root, "variantText")] == ["de", "hier"]


def book(*pages):
    """A page is a list of blocks, each of one line."""
    block = "<block blockType='Text'><text><par><line><formatting>{}</formatting></line></par></text></block>"
    inner = "".join(
        f"<page width='9' height='9'>{''.join(block.format(characters(b)) for b in p)}</page>\n" for p in pages
    )
    root = "<document xmlns='http://www.abbyy.com/FineReader_xml/FineReader10-schema-v1.xml'>"
    return f"<?xml version='1.0' encoding='UTF-8'?>\n{root}\n<documentData/>{inner}</document>\n"


PAGES = [["Het bcgin", "de vcr-"], [], ["gadcring is"], ["één blad"]]


def test_a_book_is_read_by_the_page_as_it_would_be_whole(tmp_path, monkeypatch):
    monkeypatch.setattr(abbyy_book, "_CHUNK", 5)
    monkeypatch.setattr(encoding, "MAX_BYTES", 100)  # which holds for other files only
    source = opened(tmp_path, book(*PAGES))
    changes = {"bcgin": "begin", "vcr-\n\ngadcring": "ver-\n\ngadering"}
    source.write(tmp_path / "out.xml.gz", [edits(source.text, changes)])
    output = gzip.decompress((tmp_path / "out.xml.gz").read_bytes()).decode()
    assert output.endswith(book(*PAGES)[book(*PAGES).rindex("<page") :])
    monkeypatch.undo()
    assert open_source(tmp_path / "out.xml.gz").text == "Het begin\n\nde ver-\n\ngadering is\n\néén blad\n"
    whole, outline = read_page_file(tmp_path / "in.xml", FormatOptions()), source.layouts()[0]
    assert Layout("", whole.lines).document == source.documents[0] == outline.document
    boxes = [[line.file.box(word.node) for line in own.lines for word in line.words] for own in (whole, outline)]
    assert boxes[0] == boxes[1] and len(outline.lines[0].file.pages()) == len(PAGES)


def test_a_book_that_is_cut_short_or_in_another_encoding(tmp_path):
    with pytest.raises(HybridOCRError, match="page 4: not well-formed"):
        opened(tmp_path, book(*PAGES)[:-40])
    assert "één blad" in opened(tmp_path, book(*PAGES).encode("cp1252")).text


@pytest.mark.skipif(sys.platform != "linux", reason="the limit on memory is Linux's")
def test_running_out_of_memory_is_named():
    script = """
import resource
from hybridocr.formats.xml.file import XmlFile
text = "<a>" + "<b c='1' d='2'/>" * 500_000 + "</a>"
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 60 * 2**20, -1))
XmlFile("a.xml", text, b"")
"""
    assert (
        b"a.xml: there is not enough memory"
        in subprocess.run([sys.executable, "-c", script], capture_output=True).stderr
    )
