"""EPUB and DOCX, which pandoc writes and reads, and the archives that are refused."""

import bz2
import io
import shutil
import subprocess
import tarfile
import zipfile
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from layouts import edits, opened, protected
from support import needs_program

from hybridocr import HybridOCRError, correct_file
from hybridocr.formats import archive
from hybridocr.formats.files import load_source
from hybridocr.formats.options import FormatOptions
from hybridocr.text.document import Edit, apply_edits

NOVEL = """---
title: Het boek
lang: nl
---

# Het begin

De {0}**ster** sprak met [de koning](rninister.html) over de wet.[^1]

# Het einde

| Wie | Wat |
|---|---|
| De {0}ster van oorlog | trad af |

[^1]: De {0}ster van staat was ziek.
"""


def zipped(parts):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as file:
        for name, content in parts.items():
            file.writestr(name, content)
    return stream.getvalue()


def unzipped(data):
    with zipfile.ZipFile(io.BytesIO(data)) as file:
        return {name: file.read(name) for name in file.namelist()}


def epub(pages, spine=None, **others):
    items = "".join(f'<item id="{n}" href="../text/p%20{n}.html" media-type="application/xhtml+xml"/>' for n in pages)
    order = "".join(f'<itemref idref="{name}"/>' for name in spine or pages)
    return {
        "mimetype": "application/epub+zip",
        "META-INF/container.xml": '<container><rootfile full-path="a/b.opf"/></container>',
        "a/b.opf": f"<package><manifest>{items}</manifest><spine>{order}</spine></package>",
        **{
            f"text/p {name}.html": f"<html><head><title/></head><body>{body}</body></html>"
            for name, body in pages.items()
        },
        **{f"META-INF/{name}.xml": content for name, content in others.items()},
    }


def docx(body):
    namespace = "http://schemas.openxmlformats.org/wordprocessingml/2006/main"
    document = f'<w:document xmlns:w="{namespace}"><w:body><w:p>{body}</w:p></w:body></w:document>'
    return zipped({"_rels/.rels": "<Relationships/>", "word/document.xml": document})


def run(text, properties=""):
    return f'<w:r><w:rPr>{properties}</w:rPr><w:t xml:space="preserve">{text}</w:t></w:r>'


def pandoc(*arguments, text=None):
    return subprocess.run(["pandoc", *arguments], input=text, capture_output=True, text=True, check=True).stdout


@needs_program("pandoc")
@pytest.mark.parametrize(("suffix", "changed"), [("epub", "ch00"), ("docx", ("document.xml", "footnotes.xml"))])
def test_a_book_comes_back_as_itself(tmp_path, suffix, changed):
    given, wanted, output = (tmp_path / f"{name}.{suffix}" for name in ("given", "wanted", "output"))
    pandoc("-o", given, text=NOVEL.format("rnini"))
    pandoc("-o", wanted, text=NOVEL.format("mini"))
    (result,) = correct_file(given, output, lang="nl")
    assert len(result.edits) == 3 and pandoc(output, "-t", "native") == pandoc(wanted, "-t", "native")
    old, new = unzipped(given.read_bytes()), unzipped(output.read_bytes())
    assert list(old) == list(new)
    assert all(name.rpartition("/")[2].startswith(changed) for name in old if old[name] != new[name])
    assert suffix == "docx" or output.read_bytes()[30:58] == b"mimetypeapplication/epub+zip"


@needs_program("pandoc")
@needs_program("java")
@needs_program("epubcheck")
def test_a_valid_epub_stays_valid(tmp_path):
    pandoc("-o", tmp_path / "a.epub", text=NOVEL.format("rnini").replace("rninister.html", "#het-einde"))
    assert correct_file(tmp_path / "a.epub", tmp_path / "b.epub", lang="nl")[0].edits
    # Debian's is a bare jar.
    checker = ["java", "-XX:TieredStopAtLevel=1", "-jar", shutil.which("epubcheck")]
    subprocess.run([*checker, "--failonwarnings", tmp_path / "b.epub"], check=True)


@needs_program("pandoc")
def test_tracked_changes_can_be_accepted_or_rejected(tmp_path):
    given, plain, tracked = (tmp_path / f"{name}.docx" for name in ("given", "plain", "tracked"))
    pandoc("-o", given, text=NOVEL.format("rnini"))
    correct_file(given, plain, lang="nl")
    correct_file(given, tracked, lang="nl", keep_original=True)
    assert 'author="hybridocr"' in pandoc(tracked, "--track-changes=all", "-t", "markdown")
    for decision, wanted in ("accept", plain), ("reject", given):
        assert pandoc(tracked, f"--track-changes={decision}", "-t", "native") == pandoc(wanted, "-t", "native")


def test_an_epub_is_read_in_the_order_of_its_spine(tmp_path):
    fonts = '<encryption><CipherReference URI="font.otf"/></encryption>'
    data = zipped(epub({"a": "<p>twee</p>", "b": "een", "c": "los"}, spine="bab", encryption=fonts))
    source = opened(tmp_path, data, "book.zip")
    assert (source.text, source.render([[]])) == ("een\n\ntwee\n", data)


FIELD = '<w:r><w:fldChar w:fldCharType="{}"/></w:r>'
BOX = f"<w:pict><w:txbxContent><w:p>{run('kader')}</w:p></w:txbxContent></w:pict>"


@pytest.mark.parametrize(
    ("body", "text", "fixed"),
    [
        (
            f"{run('e')}<w:del><w:r><w:delText>x</w:delText></w:r></w:del>{run('en ')}<w:ins>{run('ja')}</w:ins>",
            "een ja",
            ["ja"],
        ),
        (
            f"{FIELD.format('begin')}<w:r><w:instrText>REF x</w:instrText></w:r>{FIELD.format('separate')}{run('veld')}"
            f"{FIELD.format('end')}{run(' na')}",
            "veld na",
            ["veld"],
        ),
        (
            "<w:r><w:t>a</w:t><w:tab/><w:t>b</w:t><w:br/><w:t>c</w:t><w:noBreakHyphen/><w:t>d</w:t></w:r>",
            "a b\nc-d",
            [],
        ),
        (run("een") + run("x", "<w:vanish/>") + run("2", '<w:vertAlign w:val="superscript"/>'), "een²", []),
        (f"{run('voor ')}<w:r>{BOX}<w:Fallback>{BOX}</w:Fallback></w:r>{run(' na')}", "voor na\n\nkader", []),
    ],
)
def test_the_prose_of_a_docx_is_read(tmp_path, body, text, fixed):
    source = opened(tmp_path, docx(body), "a.docx")
    assert (source.text, protected(source)) == (text + "\n", fixed)


def test_a_space_at_the_edge_of_a_run_is_marked_to_stay(tmp_path):
    source = opened(tmp_path, docx("<w:r><w:t>van</w:t></w:r><w:r><w:t>de</w:t></w:r>"), "a.docx")
    output = unzipped(source.render([edits(source.text, {"vande": "van de"})]))
    assert b'<w:t xml:space="preserve">van </w:t>' in output["word/document.xml"]


RUNS = [run("ab"), run(" c", "<w:b/>"), "<w:r><w:t>de</w:t><w:tab/><w:t>fg</w:t></w:r>", '<w:bookmarkEnd w:id="1"/>']


@given(
    st.lists(st.sampled_from(RUNS), max_size=6), st.sets(st.integers(0, 5)), st.text("x<", min_size=1), st.booleans()
)
def test_a_docx_reads_as_the_edited_text(runs, places, new, keep_original):
    def read(data):
        return load_source(data, Path("a.docx"), FormatOptions(keep_original=keep_original))

    source = read(docx(run("be") + "".join(runs) + run("eenlangeinde")))
    made = [Edit(2 * at, 2 * at + 2, source.text[2 * at : 2 * at + 2], new, "test") for at in sorted(places)]
    made = source.writable_edits(0, made)
    assert read(source.render([made])).text == apply_edits(source.text, made)


def tarred():
    stream = io.BytesIO()
    with tarfile.open(fileobj=stream, mode="w:gz") as file:
        file.addfile(tarfile.TarInfo("a.txt"))
    return stream.getvalue()


def with_password(data):
    flags = data.index(b"PK\1\2") + 8
    return data[:flags] + b"\1" + data[flags + 1 :]


BOOK = epub({"a": "een"})
REFUSED = {
    "limit": zipped(BOOK | {"scan.bmp": bytes(5000)}),
    "leaves the archive": zipped(BOOK | {"../a.txt": ""}),
    "is encrypted. Save": with_password(zipped(BOOK)),
    "DRM": zipped(epub({"a": "een"}, encryption='<encryption><CipherReference URI="text/p%20a.html"/></encryption>')),
    "cut short": zipped(BOOK)[:-30],
    "is damaged": zipped(BOOK).replace(b"een", b"ean"),
    "is missing": zipped({name: content for name, content in BOOK.items() if "text/" not in name}),
    "ZIP archive. Unpack": zipped({"a.txt": "een"}),
    "tar archive": tarred(),
    "bzip2": bz2.compress(b"een"),
    "OpenDocument text. Save it as DOCX": zipped({"mimetype": "application/vnd.oasis.opendocument.text"}),
    "Excel workbook": zipped({"_rels/.rels": "", "xl/workbook.xml": ""}),
    "RTF": rb"{\rtf1 een}",
    "Word 97": b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + "WordDocument".encode("utf-16-le"),
    "encrypted office": b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + "EncryptedPackage".encode("utf-16-le"),
}


@pytest.mark.parametrize("said", REFUSED)
def test_what_is_refused_is_named(tmp_path, monkeypatch, said):
    monkeypatch.setattr(archive, "MAX_BYTES", 4000)
    with pytest.raises(HybridOCRError, match=f"a.epub: .*{said}"):
        opened(tmp_path, REFUSED[said], "a.epub")


@pytest.mark.parametrize(("given", "output"), [("a.epub", "b.txt"), ("a.epub", "b.docx"), ("a.txt", "b.epub")])
def test_an_outputs_name_must_fit_what_is_written(tmp_path, given, output):
    (tmp_path / given).write_bytes(zipped(BOOK) if given == "a.epub" else b"een")
    with pytest.raises(HybridOCRError, match="comes back as"):
        correct_file(tmp_path / given, tmp_path / output, lang="nl")
    assert not (tmp_path / output).exists()
