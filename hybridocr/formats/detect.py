"""Tells formats apart by a file's name and its first characters, without loading a parser."""

import re
import zlib
from pathlib import Path

from hybridocr.formats.encoding import marked_encoding, open_unpacked

# What lies between the texts of a collection: scans, office files, archives, checksums and schemas.
FOREIGN_SUFFIXES = frozenset(
    re.findall(
        r"\S+",
        """.bmp .djvu .gif .j2k .jp2 .jpeg .jpg .jpx .pbm .pgm .png .pnm .ppm .svg .tif .tiff .webp
        .azw3 .doc .mobi .odp .ods .odt .pages .pdf .ppt .pptx .rtf .wpd .xls .xlsx
        .7z .bz2 .rar .tar .tgz .xz .zip .zst
        .md5 .sha1 .sha256 .sha512 .css .dtd .js .toml .xsd .xsl .xslt .yaml .yml""",
    )
)
MARKUP_SUFFIXES = (".xml", ".alto", ".mets", ".page", ".hocr", ".html", ".htm", ".xhtml", ".tei")
MARKDOWN_SUFFIXES = (".md", ".markdown", ".mmd")
HTML_SUFFIXES = (".html", ".htm", ".xhtml")
ARCHIVE_SUFFIXES = (".epub", ".docx")
PAYLOAD = "data"  # the folder of a bag that is not about the bag
_KNOWN_ROOTS = ("alto", "mets", "pcgts", "html", "tei", "tei.2", "teicorpus")
_HEAD = 16384
_ROOT = re.compile(
    r"(?:\s+|<\?[^>]*>|<!--.*?-->|<!DOCTYPE[^>\[]*(?:\[.*?\]\s*)?>)*+<(?:[\w.-]+:)?([\w.-]+)[\s>/]", re.S | re.I
)
_HOCR_CLASS = re.compile(
    r"""\b(?:class|content)\s*=\s*(?:["'][^"'<>]*?)?\bocrx?_(?:page|c?area|block|par|line|word)\b""", re.I
)
_ABBYY_IN_UTF_8 = re.compile(
    rb"""(?:\xef\xbb\xbf)?\s*(?:<\?xml(?![^>]*encoding\s*=\s*["'](?!(?i:utf-8)))[^>]*>)?\s*(?:<!--[^<]*?-->\s*)*+"""
    rb"<document\s[^>]*abbyy\.com/FineReader"
)
_SUBTITLES = {
    "ass": re.compile(r"\s*\[Script Info\]", re.I),
    "vtt": re.compile(r"\s*WEBVTT(?:\s|\Z)"),
    "srt": re.compile(r"\s*\d+[ \t]*[\r\n]+\d+:\d\d:\d\d[,.]\d+ *--> *\d"),
}


def format_suffix(path: Path) -> str:
    """The extension in lower case, looking past .gz."""
    return Path(path.name.lower().removesuffix(".gz")).suffix


def markup_root(text: str, suffix: str) -> str | None:
    """The root element's name in lower case, "" for markup that does not show it, and None for any other text."""
    head = text[:_HEAD].lstrip()
    match = _ROOT.match(head)
    root = match[1].lower() if match else ""
    # OCR noise may well begin with "<", so text is markup only when something else says so too.
    declared = head[:14].lower().startswith(("<?xml", "<!doctype html"))
    named = suffix in MARKUP_SUFFIXES and head and (suffix != ".page" or head.startswith("<"))
    is_known = root in _KNOWN_ROOTS or (root == "document" and "abbyy.com/FineReader" in head)
    return root if declared or named or is_known else None


def is_pdf(data: bytes, suffix: str) -> bool:
    return data.startswith(b"%PDF-") or (suffix == ".pdf" and b"%PDF-" in data[:1024])


def is_zip(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def is_web_page(text: str, suffix: str) -> bool:
    """For markup: whether it is HTML, or a piece of it, and not hOCR."""
    root = markup_root(text, ".xml")
    is_html = root == "html" or (root not in (*_KNOWN_ROOTS, "document") and suffix in HTML_SUFFIXES)
    is_html = is_html or text[:_HEAD].lstrip()[:14].lower() == "<!doctype html"
    return is_html and suffix != ".hocr" and not _HOCR_CLASS.search(text)


def subtitle_kind(text: str, suffix: str) -> str | None:
    named = suffix[1:].replace("ssa", "ass")
    shown = (kind for kind, opening in _SUBTITLES.items() if opening.match(text, 0, _HEAD))
    return next(shown, named if named in _SUBTITLES else None)


def is_abbyy_book(head: bytes) -> bool:
    """Whether this is ABBYY as FineReader writes it, which can be read a page at a time."""
    return bool(_ABBYY_IN_UTF_8.match(head, 0, _HEAD))


def is_bag(folder: Path) -> bool:
    return (folder / "bagit.txt").is_file()


def is_mets(path: Path) -> bool:
    head = read_head(path) if format_suffix(path) in (".xml", ".mets") else b""
    return markup_root(head.decode(marked_encoding(head) or "latin-1", "ignore").lstrip("\ufeff"), ".xml") == "mets"


def read_head(path: Path) -> bytes:
    """Nothing for a pipe, which can be read only once."""
    try:
        if not path.is_file():
            return b""
        with open_unpacked(path) as stream:
            return stream.read(_HEAD)
    except (OSError, EOFError, zlib.error):
        return b""  # Whoever reads the file reports what is wrong with it.
