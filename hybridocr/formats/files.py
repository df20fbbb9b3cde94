"""Finding files, and opening one as whatever format it has."""

import codecs
import io
import os
import re
import sys
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from hybridocr.errors import HybridOCRError, UnsupportedFormatError, require_extra
from hybridocr.formats.detect import (
    ARCHIVE_SUFFIXES,
    FOREIGN_SUFFIXES,
    MARKDOWN_SUFFIXES,
    MARKUP_SUFFIXES,
    PAYLOAD,
    format_suffix,
    is_abbyy_book,
    is_mets,
    is_pdf,
    is_zip,
    markup_root,
    read_head,
    subtitle_kind,
)
from hybridocr.formats.encoding import decode, open_unpacked, read_bytes
from hybridocr.formats.foreign import archive_refusal, refuse_foreign
from hybridocr.formats.options import FormatOptions
from hybridocr.formats.packages.checksum_list import is_checksum_list
from hybridocr.formats.records.delimited import Delimited
from hybridocr.formats.records.json_lines import JsonLines
from hybridocr.formats.records.table import Records
from hybridocr.formats.source import AsText, PlainText, Source

_CLUTTER = frozenset(["index.tsv", "thumbs.db", "desktop.ini", "__macosx"])
_EXTENSIONS = re.compile(r"(\.(alto|page|hocr|tei|abbyy))?(\.(?!\d+$)[^.]{1,6})?(\.gz)?$", re.I)


def open_source(path: str | Path, encoding: str | None = None, field: str | None = None, **options: Any) -> Source:
    """A file, or the folder of a METS package. The keywords are the fields of `FormatOptions`."""
    path = Path(path)
    if path.is_dir() and (mets := next(filter(is_mets, list_folder(path)), None)):
        path = mets
    return load_source(read_content(path), path, FormatOptions(encoding=encoding, field=field, **options))


def read_content(path: Path) -> bytes | None:
    """What `load_source` needs of a file: nothing, if it is read a page at a time."""
    return None if is_abbyy_book(read_head(path)) else read_bytes(path)


def load_source(data: bytes | None, path: Path, options: FormatOptions) -> Source:
    """The source for content that has been read. The path lends its name and its extension."""
    source = _load_book(data, path, options) or _load(read_bytes(path) if data is None else data, path, options)
    return AsText(source) if options.to == "text" and type(source) is not PlainText else source


def _load_book(data: bytes | None, path: Path, options: FormatOptions) -> Source | None:
    if codecs.lookup(options.encoding or "utf-8").name != "utf-8" or not (data is None or is_abbyy_book(data)):
        return None
    from hybridocr.formats.layout.abbyy_book import AbbyyBook

    try:
        return AbbyyBook(str(path), lambda: open_unpacked(path) if data is None else io.BytesIO(data), options)
    except UnicodeDecodeError:
        return None  # Editors change the encoding and leave the declaration.


def _load(data: bytes, path: Path, options: FormatOptions) -> Source:
    name, suffix = str(path), format_suffix(path)
    if is_pdf(data, suffix):
        return _load_pdf(name, data, options)
    refuse_foreign(name, data)
    if is_zip(data) or suffix in ARCHIVE_SUFFIXES:
        return _load_archive(name, data, options)
    text = decode(data, name, options.encoding)
    if (kind := subtitle_kind(text, suffix)) and not options.as_first_released:
        from hybridocr.formats.prose.subtitles import Subtitles

        return Subtitles(name, text, data, kind)
    if suffix in MARKDOWN_SUFFIXES and options.to == "same":
        from hybridocr.formats.prose.markdown import Markdown

        return Markdown(name, text, data)
    root = markup_root(text, suffix)
    if root == "mets":
        from hybridocr.formats.packages.mets import MetsPackage

        return MetsPackage(path, text, data, options)
    if root is not None:
        from hybridocr.formats.markup import open_markup

        return open_markup(path, text, data, options)
    if suffix == ".json" and not options.field:
        raise UnsupportedFormatError(f"{name}: JSON is not corrected as a whole. For JSON Lines, add --field.")
    # Standard input has no extension to go by.
    if suffix in (".jsonl", ".ndjson", ".json") or (options.field and not suffix and text.lstrip().startswith("{")):
        return Records(name, text, data, JsonLines(name, text, options.field))
    if suffix in (".csv", ".tsv") or (options.field and not suffix):
        return Records(name, text, data, Delimited(name, text, options.field, prefers_tabs=suffix == ".tsv"))
    if suffix in FOREIGN_SUFFIXES:
        raise UnsupportedFormatError(f"{name}: {suffix} files are not corrected. Save the text as a .txt file.")
    source = PlainText(name, text, data)
    if suffix in MARKUP_SUFFIXES and not text.strip():
        source.notes = [f"{name}: the file is empty. Export it again."]
    return source


def _load_archive(name: str, data: bytes, options: FormatOptions) -> Source:
    from hybridocr.formats.archive import Archive
    from hybridocr.formats.prose import docx, epub

    archive = Archive(name, data)
    if epub.CONTAINER in archive.parts:
        return epub.Epub(archive, options)
    if docx.RELATIONSHIPS in archive.parts and any(part.startswith("word/") for part in archive.parts):
        return docx.Docx(archive, options)
    raise archive_refusal(name, data, archive.parts)


def check_output(source: Source, output: Path | None) -> None:
    """A file's name must not promise another format than it holds. `output` is None for standard output."""
    suffix, own = format_suffix(output) if output else "", source.archive_suffixes
    if own and not output and sys.stdout.isatty():
        raise HybridOCRError(f"{source.name}: it comes back as {own[0]}, which is no text. Add -o, or --to text.")
    if own and suffix not in own and suffix in (*ARCHIVE_SUFFIXES, *MARKUP_SUFFIXES, *MARKDOWN_SUFFIXES, ".txt"):
        raise HybridOCRError(f"{output}: the input comes back as {own[0]}. Name the output so, or add --to text.")
    if not own and suffix in ARCHIVE_SUFFIXES:
        raise HybridOCRError(f"{output}: only {suffix} comes back as {suffix}. Write text, and convert it with pandoc.")


def _load_pdf(name: str, data: bytes, options: FormatOptions) -> Source:
    try:
        require_extra("pdf", f"{name}: reading a PDF", "pypdfium2")
    except HybridOCRError as error:
        raise UnsupportedFormatError(str(error)) from None
    from hybridocr.formats.prose.pdf import Pdf

    return Pdf(name, data, options)


def plain_text(path: str | Path, encoding: str | None = None, field: str | None = None) -> str:
    """The text of a file of any supported format."""
    return open_source(path, encoding, field, to="text").text


def list_folder(folder: Path) -> Iterator[Path]:
    """What a folder holds, sorted, without hidden files and indexes."""
    names = sorted(os.listdir(folder))  # noqa: PTH208 (names take a fraction of the memory of paths)
    return (folder / name for name in names if is_listed(name))


def is_listed(name: str) -> bool:
    # While a document is open, Word keeps a file beside it whose name begins with ~$.
    return not name.startswith((".", "~$")) and name.lower() not in _CLUTTER


def find_files(path: str | Path) -> list[Path]:
    """The file itself, or the files below a folder. Links to folders are not followed."""
    path = Path(path)
    if not path.exists():
        raise HybridOCRError(f"{path}: there is no such file or folder. Check the path.")
    if not path.is_dir():
        return [path]
    found: list[Path] = []
    for entry in list_folder(path):
        if entry.is_file():
            found.append(entry)
        elif entry.is_dir() and not entry.is_symlink():
            found += find_files(entry)
    return found


def find_texts(path: str | Path) -> list[Path]:
    """As `find_files`, without a folder's images and the like, and without the files that describe a package."""
    files = find_files(path)
    if not Path(path).is_dir():
        return files
    bags = {file.parent for file in files if file.name == "bagit.txt"}
    return [
        file
        for file in files
        if not (format_suffix(file) in FOREIGN_SUFFIXES or is_mets(file) or is_checksum_list(file))
        and all(file.is_relative_to(bag / PAYLOAD) for bag in bags.intersection(file.parents))
    ]


def bare_name(path: Path) -> str:
    """The file's name without extensions such as .txt, .TXT.gz or .alto.xml."""
    return _EXTENSIONS.sub("", path.name, count=1) or path.name


def pair_files(left: str | Path, right: str | Path) -> list[tuple[Path, Path]]:
    """Two files, or the texts of two folders matched by name. Every text on the left needs a partner."""
    left, right = Path(left), Path(right)
    lefts, rights = find_texts(left), find_texts(right)
    if not left.is_dir() and not right.is_dir():
        return [(left, right)]
    if not left.is_dir() or not right.is_dir():
        raise HybridOCRError(f"{left} and {right}: one is a folder and one a file. Give two files or two folders.")
    if not lefts:
        raise HybridOCRError(f"{left}: this folder holds no text files. Check the path.")
    partners: dict[str, list[Path]] = {}
    for file in rights:
        partners.setdefault(_pairing_key(file, right), []).append(file)
    return [(file, _partner(file, partners.get(_pairing_key(file, left), []), right)) for file in lefts]


def _pairing_key(file: Path, folder: Path) -> str:
    # macOS stores accents in names decomposed.
    return unicodedata.normalize("NFC", file.relative_to(folder).with_name(bare_name(file)).as_posix())


def _partner(file: Path, candidates: list[Path], folder: Path) -> Path:
    candidates = [other for other in candidates if other.name == file.name] or candidates
    if not candidates:
        raise HybridOCRError(f"{file}: {folder} has no file of this name. Add one, or move this one away.")
    if len(candidates) > 1:
        raise HybridOCRError(f"{file}: both {candidates[0]} and {candidates[1]} have this name. Keep one of them.")
    return candidates[0]
