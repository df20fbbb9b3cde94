import gzip
import random
import unicodedata

import pytest
from layouts import edits, opened

from hybridocr.errors import HybridOCRError
from hybridocr.formats.encoding import MAX_BYTES, decode, read_text
from hybridocr.formats.files import find_files, pair_files

TEXT = "„Eén ruïne”, zei ’t meisje.\r\nZoo\rstond\fhet er.\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_encodings_are_detected_and_line_ends_kept(tmp_path, encoding, pack):
    source = opened(tmp_path, pack(TEXT.encode(encoding)), "één boek.TXT")
    assert source.text == TEXT
    output = source.render([edits(TEXT, {"Zoo": "Zo"})])
    assert output == TEXT.replace("Zoo", "Zo").encode("utf-8-sig" if encoding == "utf-8-sig" else "utf-8")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("De ruïne in België".encode("mac-roman"), "--encoding"),
        ("Het carrière-café in België".encode("cp850"), "--encoding"),
        ("Это было давно".encode("cp1251"), "--encoding"),
        ("één\nruïne".encode() + b" \xe9n", "line 2"),
        (TEXT.encode("utf-16")[:-1], "not valid utf-16"),
        (random.Random(1).randbytes(500), "binary"),
        ("id,text\n1,昔の新聞を読む\n".encode("cp932"), "--encoding"),
        ("The sign read 東京 in red.".encode("cp932"), "shift-jis"),
        ("1,カメラ\n2,テスト\n".encode("cp932"), "--encoding"),
        ("see 北京 today".encode("gbk"), "--encoding"),
        (bytes(100), "binary"),
        (b"%PDF-1.4\n", "reocr"),
    ],
    ids=range(12),
)
def test_what_cannot_be_read_names_its_cause(data, message):
    with pytest.raises(HybridOCRError, match=f"^a.txt: .*{message}"):
        decode(data, "a.txt")


@pytest.mark.parametrize("text", ["\0rst", "The \0rst of\0cer saw the \0ag on the \0eld, a sta\0.\n" * 30])
def test_a_lost_ligature_is_passed_on(text):
    assert decode(text.encode(), "a.txt") == text


@pytest.mark.parametrize("text", ["“één”zei hij", "‘’t Is zo’n dag", "Größe Öfen", "ƒl. à§ ÉÉN", "«Été»à"])
def test_accents_and_quotes_are_not_taken_for_japanese(text):
    assert decode(text.encode("cp1252"), "a.txt") == text


def test_a_stray_control_character_is_noise():
    assert decode((TEXT + "\0").encode(), "a.txt") == TEXT + "\0"


def test_a_named_encoding_overrides():
    assert decode("ruïne".encode("mac-roman"), "a.txt", "mac-roman") == "ruïne"
    with pytest.raises(HybridOCRError, match="no encoding 'klingon'"):
        decode(b"a", "a.txt", "klingon")


def test_damaged_gzip_and_the_size_limit(tmp_path):
    path = tmp_path / "a.txt.gz"
    path.write_bytes(gzip.compress(b"tekst" * 99)[:-9])
    with pytest.raises(HybridOCRError, match="gzip data is damaged"):
        read_text(path)
    with path.open("wb") as stream:
        stream.truncate(MAX_BYTES + 1)
    with pytest.raises(HybridOCRError, match="limit of 256 MB"):
        read_text(path)


def touch(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).touch()


def test_folders_are_walked_in_order_without_hidden_files(tmp_path):
    touch(tmp_path, "b.txt", "a/c.txt", ".git/x", ".DS_Store", "index.tsv")
    assert find_files(tmp_path) == [tmp_path / "a/c.txt", tmp_path / "b.txt"]


def test_files_are_paired_by_name(tmp_path):
    decomposed = unicodedata.normalize("NFD", "é")
    touch(tmp_path, "ocr/é.alto.xml", "ocr/é.png", "ocr/p.1.txt", f"gt/{decomposed}.TXT.gz", "gt/p.1.txt", "gt/p.2.txt")
    pairs = pair_files(tmp_path / "ocr", tmp_path / "gt")
    assert [(a.name, b.name) for a, b in pairs] == [("p.1.txt", "p.1.txt"), ("é.alto.xml", f"{decomposed}.TXT.gz")]
    with pytest.raises(HybridOCRError, match=r"p\.2\.txt: .* has no file of this name"):
        pair_files(tmp_path / "gt", tmp_path / "ocr")
