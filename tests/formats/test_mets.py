import hashlib
import zlib

import pytest
from layouts import alto, block, division, edits, find, package, protected, strings
from lxml import etree

from hybridocr.errors import HybridOCRError
from hybridocr.formats.files import open_source, plain_text

PAGES = [
    alto(
        block(strings("koopt zeep", "a")),
        block(strings("de kcrk", "c"), name="b2"),
        block(strings("los", "d"), name="b3"),
    ),
    alto(block(strings("is vandaag open", "e"))),
]
LOGICAL = division("ARTICLE", ("f1", "b2"), ("f2", "b1")) + division("ADVERTISEMENT", ("f1", "b1"))


def write(mets, changes, **options):
    source, output = open_source(mets, **options), mets.parent.parent / "out"
    source.write(output, [edits(source.text, changes)])
    return source, output, etree.parse(output / "mets.xml").getroot()


def test_an_issue_is_one_document_in_logical_order(tmp_path):
    source = open_source(package(tmp_path, PAGES, LOGICAL).parent, skip_type=("advertisement",))
    assert [document.text for document in source.documents] == ["de kcrk\n\nis vandaag open\n\nkoopt zeep\n\nlos\n"]
    assert protected(source) == ["koopt zeep"]


def test_articles_that_are_tied_to_their_areas_by_links(tmp_path):
    area = division("pagearea", ("f2", "e1", "e3")).replace("<div", '<div ID="area"')
    extra = f'<structMap TYPE="PHYSICAL">{area}</structMap>'
    extra += '<structLink><smLink xlink:from="ad" xlink:to="area"/></structLink>'
    source = open_source(
        package(tmp_path, PAGES, '<div ID="ad" TYPE="ADVERT"/>', extra=extra), skip_type=("ADVERTISEMENT",)
    )
    assert source.text.startswith("is vandaag open\n\nkoopt")
    assert protected(source) == ["is vandaag open"]


@pytest.mark.parametrize(
    ("kind", "written", "compute"),
    [
        ("MD5", "MD5", lambda data: hashlib.md5(data).hexdigest()),
        ("SHA-512", "SHA-512", lambda data: hashlib.sha512(data).hexdigest()),
        ("CRC32", "CRC32", lambda data: f"{zlib.crc32(data):08x}"),
        ("TIGER", "SHA-256", lambda data: hashlib.sha256(data).hexdigest()),
    ],
)
def test_the_output_is_a_complete_package_with_true_checksums(tmp_path, kind, written, compute):
    _, output, root = write(package(tmp_path / "in", PAGES, LOGICAL, kind), {"kcrk": "kerk"})
    data, listed = (output / "text/1.xml").read_bytes(), find(root, "file")[0]
    assert b'"kerk"' in data
    assert [listed.get(name) for name in ("SIZE", "CHECKSUMTYPE", "CHECKSUM")] == [
        str(len(data)),
        written,
        compute(data),
    ]
    for name in "scan.tif", "text/2.xml":
        assert (output / name).read_bytes() == (tmp_path / "in" / name).read_bytes()


def test_a_package_with_nothing_to_correct_is_unchanged(tmp_path):
    mets = package(tmp_path / "in", PAGES, LOGICAL)
    source, output, _ = write(mets, {})
    assert (output / "mets.xml").read_bytes() == mets.read_bytes()
    assert not source.notes


def test_words_that_mets_points_at_stay(tmp_path):
    logical = division("A", ("f1", "w1", "w3")) + division("A", ("f1", "w4")) + division("A", ("f1", "w5"))
    mets = package(tmp_path / "in", [alto(block(strings("de k erk | vande")))], logical)
    _, output, root = write(mets, {"k erk": "kerk", "| ": "", "vande": "van de"})
    written = [
        (string.get("ID"), string.get("CONTENT")) for string in find(etree.parse(output / "text/1.xml"), "String")
    ]
    assert written == [("w1", "de"), ("w3", "kerk"), ("w4", ""), ("w5", "van"), ("w5_2", "de")]
    assert find(root, "area")[2].get("END") == "w5_2"


def test_a_word_broken_between_pages(tmp_path):
    half = '<String CONTENT="{}" SUBS_TYPE="HypPart{}" SUBS_CONTENT="kcrken"/>'
    pages = [alto(block(half.format("kcr", 1))), alto(block(half.format("ken", 2)))]
    _, output, _ = write(package(tmp_path / "in", pages), {"kcr-\nken": "ker-\nken"})
    assert all(b'SUBS_CONTENT="kerken"' in (output / f"text/{number}.xml").read_bytes() for number in (1, 2))


@pytest.mark.parametrize(
    "link", ["../other.xml", "text/../../other.xml", "%2E%2E/other.xml", "{path}", "{uri}", "link.xml"]
)
def test_links_that_leave_the_package_are_not_followed(tmp_path, link):
    other = tmp_path / "other.xml"
    other.write_text(alto(block(strings("elders"))))
    mets = package(tmp_path / "in", PAGES, links={2: link.format(path=other, uri=other.as_uri())})
    (tmp_path / "in/link.xml").symlink_to(other)
    source, output, _ = write(mets, {"kcrk": "kerk"})
    assert "elders" not in source.text
    assert "outside the package" in source.notes[0]
    assert sorted(path.name for path in output.rglob("*.*")) == ["1.xml", "mets.xml", "scan.tif"]


def test_a_mets_file_without_its_pages_says_so(tmp_path):
    with pytest.raises(HybridOCRError, match=r"gone\.xml is absent"):
        plain_text(package(tmp_path, PAGES[:1], links={1: "gone.xml"}))
