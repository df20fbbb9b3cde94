"""Libraries' real files, given many edits of every kind."""

import hashlib
import random
import re
from dataclasses import replace
from functools import cache
from itertools import pairwise

import pytest
from layouts import find
from lxml import etree
from support import SAMPLES, needs_samples

from hybridocr import Corrector
from hybridocr.formats.files import open_source, plain_text
from hybridocr.formats.packages.mets_file import MetsFile
from hybridocr.text.document import Edit, apply_edits

pytestmark = needs_samples
FORMATS = SAMPLES / "formats"
PAGES = (
    "alto/*",
    "page/*",
    "hocr/*",
    "abbyy/*",
    "delpher_1870/alto/*",
    "delpher_1870/ocr/*",
    "scans_nl/*.xml",
    "images/*.xml",
)
_MISREADS = {"which": "whieh", "nicht": "nieht", "dans": "dnns", "même": "mêrne", "mais": "rnais"}


def samples(*patterns):
    return pytest.mark.parametrize("path", sorted(p for g in patterns for p in FORMATS.glob(g)), ids=lambda p: p.name)


class LocalXlink(etree.Resolver):
    def __init__(self, namespace):
        self.schema = (FORMATS / "xsd/xlink.xsd").read_bytes().replace(b"http://www.w3.org/1999/xlink", namespace)

    def resolve(self, url, _, context):
        return self.resolve_string(self.schema, context) if "xlink" in url else None


@cache
def schemas():
    loaded = {}
    for path in FORMATS.glob("xsd/*-*.xsd"):
        parser, data = etree.XMLParser(no_network=True), path.read_bytes()
        parser.resolvers.add(LocalXlink(re.search(rb"http://www.w3.org/(TR|1999)/xlink|$", data)[0]))
        loaded[path.name] = etree.XMLSchema(etree.fromstring(data, parser))
    return loaded


def valid_against(root):
    return {name for name, schema in schemas().items() if schema.validate(root)}


def scrambling(document):
    """Retypes, splits, merges and deletes about one word in five."""
    chance, made = random.Random(1), []
    blocked = {place for start, end in document.protected for place in range(start, end)}
    for match in re.finditer(r"(?<!\S)([^\W_]{2,})(-\n[^\W_]+| [^\W_]+)?", document.text):
        old = match[0]
        if chance.random() < 0.3 and blocked.isdisjoint(range(*match.span())):
            options = [f"é{old[1:]}x", f"{old[0]} {old[1:]}", old.replace(" ", ""), old.rpartition(" ")[2]]
            made.append(Edit(*match.span(), old, chance.choice(options), "test"))
    return made


def frame(root):
    """Ids and coordinates of everything but words."""
    names = "ID", "id", "HPOS", "VPOS", "WIDTH", "HEIGHT"
    elements = root.iter("{*}TextBlock", "{*}TextLine", "{*}TextRegion", "{*}ComposedBlock", "{*}HYP")
    return [
        ([node.get(name) for name in names], [c.get("points") for c in node.findall("{*}Coords")]) for node in elements
    ] + root.xpath("//*[@class='ocr_line']/@id")


def repeated_ids(root):
    ids = root.xpath("//@ID | //@id")
    return len(ids) - len(set(ids))


def halves_out_of_step(root):
    strings = find(root, "String")
    return sum(
        not a.get("SUBS_CONTENT") == b.get("SUBS_CONTENT") == a.get("CONTENT") + b.get("CONTENT")
        for a, b in pairwise(strings)
        if (a.get("SUBS_TYPE"), b.get("SUBS_TYPE")) == ("HypPart1", "HypPart2")
    )


def levels_out_of_step(root):
    def text(node):
        return "".join(node.findtext("{*}TextEquiv/{*}Unicode", "").split())

    levels = ("TextRegion", "TextLine"), ("TextLine", "Word"), ("Word", "Glyph")
    pairs = ((text(node), "".join(map(text, find(node, part)))) for whole, part in levels for node in find(root, whole))
    return sum(bool(own and parts) and own != parts for own, parts in pairs)


def check_structure(before, after):
    try:
        old, new = etree.fromstring(before), etree.fromstring(after)
    except etree.XMLSyntaxError:
        assert before.startswith(b"<!DOCTYPE html>")
        old, new = etree.HTML(before), etree.HTML(after)
    assert frame(new) == frame(old)
    # A file that says it is 4.1 or later gets what 4.1 added.
    lost = {"alto-4-0.xsd"} if b"processingCategory" in after else set()
    assert valid_against(new) >= valid_against(old) - lost
    for faults in repeated_ids, halves_out_of_step, levels_out_of_step:
        assert faults(new) <= faults(old), faults.__name__


@samples(*PAGES)
def test_a_page_keeps_its_structure(path, tmp_path):
    source = open_source(path, keep_original=len(path.name) % 2 == 0)
    made = scrambling(source.documents[0])
    source.write(tmp_path / path.name, [made])
    assert plain_text(tmp_path / path.name) == apply_edits(source.text, made)
    check_structure(path.read_bytes(), (tmp_path / path.name).read_bytes())
    assert source.render([[]]) == path.read_bytes()


@samples("mets_alto/b*/*[mM][eE][tT][sS].xml", "mets_alto/ndnp*/18*.xml", "mets_alto/ocrd*/data/mets.xml")
def test_a_package_keeps_its_structure(path, tmp_path):
    source = open_source(path)
    made = [scrambling(document) for document in source.documents]
    source.write(tmp_path, made)
    for old, own, new in zip(source.documents, made, open_source(tmp_path / path.name).documents, strict=True):
        assert own
        assert new.text == apply_edits(old.text, own)
    mets = MetsFile.read(tmp_path / path.name)
    assert mets.members == MetsFile.read(path).members
    for name in path.name, *(listed.name for listed in mets.pages()):
        check_structure((path.parent / name).read_bytes(), (tmp_path / name).read_bytes())
    for name, element in mets.files:
        data = (tmp_path / name).read_bytes()
        assert element.get("SIZE") in (None, str(len(data)))
        if kind := element.get("CHECKSUMTYPE"):
            assert element.get("CHECKSUM") == hashlib.new(kind.replace("-", ""), data).hexdigest()
        for section in element.get("ADMID", "").split():
            for fixity in find(mets.xml.by_id[section], "fixity"):
                kind = fixity.findtext("{*}messageDigestAlgorithm").replace("-", "")
                assert fixity.findtext("{*}messageDigest") == hashlib.new(kind, data).hexdigest()
    for name, element in mets.pages():
        ids = set(etree.parse(tmp_path / name).xpath("//@ID"))
        for area in find(mets.xml.root, "area"):
            assert area.get("FILEID") != element.get("ID") or {area.get("BEGIN"), area.get("END")} - {None} <= ids


@samples("mets_alto/b*/*[mM][eE][tT][sS].xml")
def test_advertisements_are_found(path):
    def share(**options):
        document = open_source(path, **options).documents[0]
        return sum(end - start for start, end in document.protected) / len(document.text)

    assert share() < share(skip_type=("ADVERTISEMENT",)) < 0.5


@samples("tei/*")
def test_a_novel_in_tei_is_read(path):
    text = plain_text(path)
    assert len(text.split()) > 10_000
    assert "ELTeC" not in text


@samples("tei/*", "abbyy/*")
def test_misreads_are_repaired(path, tmp_path, request):
    """Only the start is corrected, which keeps the test quick."""
    if path.name == "eltec_DEU060.xml":
        request.applymarker(pytest.mark.xfail(reason="One nieht stays.", strict=True))
    clean = open_source(path)
    text = clean.text[:6000]
    words = list(re.finditer(f"(?<= )(?:{'|'.join(_MISREADS)})(?= )", text))[:6]
    misreads = [Edit(*word.span(), word[0], _MISREADS[word[0]], "test") for word in words]
    clean.write(tmp_path / path.name, [misreads])
    noisy = open_source(tmp_path / path.name)
    found = Corrector().correct(replace(noisy.documents[0], text=noisy.text[:6000], protected=())).edits
    repairs = [edit for edit in found if edit.before in _MISREADS.values()]
    noisy.write(tmp_path / "repaired.xml", [repairs])
    assert misreads
    assert plain_text(tmp_path / "repaired.xml") == clean.text
    assert path.parent.name != "tei" or (tmp_path / "repaired.xml").read_bytes() == path.read_bytes()


@samples("tei/*")
def test_tei_comes_back_as_it_was_typed(path, tmp_path):
    source = open_source(path)
    made = source.writable_edits(0, scrambling(source.documents[0]))
    source.write(tmp_path / path.name, [made])
    assert len(made) > 1000
    assert plain_text(tmp_path / path.name) == apply_edits(source.text, made)
    markup = re.compile(rb"(?s)<teiHeader.*</teiHeader>|<[^>]*>")
    assert markup.findall((tmp_path / path.name).read_bytes()) == markup.findall(path.read_bytes())
