"""Tells formats apart by a file's name and its first characters, without loading a parser."""

import gzip
import re
import zlib
from pathlib import Path

from hybridocr.formats.encoding import marked_encoding

# What lies between the texts of a collection: scans, office files, archives, checksums and schemas.
FOREIGN_SUFFIXES = frozenset(
    re.findall(
        r"\S+",
        """.bmp .djvu .gif .j2k .jp2 .jpeg .jpg .jpx .pbm .pgm .png .pnm .ppm .svg .tif .tiff .webp
        .doc .docx .epub .ods .odt .pdf .rtf .xls .xlsx .7z .bz2 .tar .tgz .xz .zip
        .md5 .sha1 .sha256 .sha512 .css .dtd .js .toml .xsd .xsl .xslt .yaml .yml""",
    )
)
MARKUP_SUFFIXES = (".xml", ".alto", ".mets", ".page", ".hocr", ".html", ".htm", ".xhtml", ".tei")
MARKDOWN_SUFFIXES = (".md", ".markdown", ".mmd")
PAYLOAD = "data"  # the folder of a bag that is not about the bag
_KNOWN_ROOTS = ("alto", "mets", "pcgts", "html", "tei", "tei.2", "teicorpus")
_HEAD = 16384
_ROOT = re.compile(
    r"(?:\s+|<\?[^>]*>|<!--.*?-->|<!DOCTYPE[^>\[]*(?:\[.*?\]\s*)?>)*+<(?:[\w.-]+:)?([\w.-]+)[\s>/]", re.S | re.I
)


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


def is_bag(folder: Path) -> bool:
    return (folder / "bagit.txt").is_file()


def is_mets(path: Path) -> bool:
    if format_suffix(path) not in (".xml", ".mets") or not path.is_file():
        return False
    try:
        with gzip.open(path) if path.suffix.lower() == ".gz" else path.open("rb") as stream:
            head = stream.read(_HEAD)
    except (OSError, EOFError, zlib.error):
        return False  # Whoever reads the file reports what is wrong with it.
    return markup_root(head.decode(marked_encoding(head) or "latin-1", "ignore").lstrip("\ufeff"), ".xml") == "mets"
