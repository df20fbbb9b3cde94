"""From the bytes that people save to text. Line ends are kept; a byte-order mark is not part of the text."""

import codecs
import gzip
import io
import re
import zlib
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from hybridocr.errors import HybridOCRError

MAX_BYTES = 256 * 2**20
GZIP_MARK = b"\x1f\x8b"

# UTF-32 comes first, as its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_SAMPLE = 65536
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19\x1c-\x1f]")
# A PDF whose font has no character for a ligature leaves a NUL in the word.
_HOLE = re.compile(r"(?<=[^\W\d])\0(?!\0)|(?<!\0)\0(?=[^\W\d])")
_EAST_ASIAN_ENCODINGS = ("cp932", "euc-jp", "gbk", "big5", "euc-kr")
_EAST_ASIAN = "[\u3000-\u30ff\u4e00-\u9fff\uac00-\ud7a3\uff01-\uff5e]"
# Accented letters may spell such characters by chance, but then inside a Latin word, and not as kana.
_EAST_ASIAN_WORD = re.compile(
    rf"(?<![A-Za-z])(?<!{_EAST_ASIAN}){_EAST_ASIAN}{{2,}}+(?![A-Za-z])|{_EAST_ASIAN}?[\u3041-\u30ff]{_EAST_ASIAN}++"
)
_DECLARATION = re.compile(
    rb"""<\?xml[^>]*?encoding\s*=\s*["']([\w.-]+)|<meta[^>]*?charset\s*=\s*["']?([\w.-]+)""", re.I
)
_SAYS_UTF_8 = re.compile(rb"""(?:encoding|charset)\s*=\s*["']?utf-?8""", re.I)
# What the accented letters of DOS and Mac files look like when they are read as Windows-1252.
_MISREAD_ACCENT = re.compile(r"(?<=[a-z])(?:[‚ƒ„†‡ˆ‰Š‹ŒŽ‘•Ÿ](?=[a-z])|[\x80-\x9fŽ‰])")
_ACCENT = re.compile(r"[ß-öø-ÿ]")
_NOT_ASCII = re.compile(r"[^\0-\x7f]+")
# As in browsers, the five bytes that Windows-1252 leaves out keep their Latin-1 meaning.
_WINDOWS_1252 = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))


def read_text(path: str | Path, encoding: str | None = None) -> str:
    """The text of a file, which may be gzipped."""
    return decode(read_bytes(path), str(path), encoding)


def read_bytes(path: str | Path) -> bytes:
    """The content of a file, unpacked if it is gzipped."""
    try:
        if Path(path).stat().st_size > MAX_BYTES:
            raise _too_large(str(path))
        with Path(path).open("rb") as stream:
            return read_stream(stream, str(path))
    except FileNotFoundError:
        raise HybridOCRError(f"{path}: there is no such file. Check the path.") from None
    except IsADirectoryError:
        raise HybridOCRError(f"{path}: this is a folder. Name a file.") from None
    except OSError as error:
        raise HybridOCRError(
            f"{path}: cannot be read ({error.strerror}). Check the path and its permissions."
        ) from None


def read_stream(stream: BinaryIO, name: str) -> bytes:
    data = _read_limited(stream, name)
    if not data.startswith(GZIP_MARK):
        return data
    try:
        return _read_limited(gzip.GzipFile(fileobj=io.BytesIO(data)), name)
    except (OSError, EOFError, zlib.error) as error:
        raise damaged_gzip(name, error) from None


def damaged_gzip(name: str, error: Exception) -> HybridOCRError:
    return HybridOCRError(f"{name}: the gzip data is damaged ({error}). Copy or compress the file again.")


def open_unpacked(path: Path) -> BinaryIO | gzip.GzipFile:
    with path.open("rb") as stream:
        is_packed = stream.read(len(GZIP_MARK)) == GZIP_MARK
    return gzip.GzipFile(path) if is_packed else path.open("rb")


def _read_limited(stream: BinaryIO | gzip.GzipFile, name: str) -> bytes:
    chunks, size = [], 0
    while chunk := stream.read(2**20):
        chunks.append(chunk)
        size += len(chunk)
        if size > MAX_BYTES:
            raise _too_large(name)
    return b"".join(chunks)


def _too_large(name: str) -> HybridOCRError:
    return HybridOCRError(f"{name}: larger than the limit of {MAX_BYTES // 2**20} MB. Split it into smaller files.")


def check_encoding(encoding: str) -> None:
    try:
        "a".encode(encoding)
    except (LookupError, UnicodeError):
        raise HybridOCRError(f"There is no encoding {encoding!r}. Try utf-8, utf-16, cp1252 or mac-roman.") from None


def decode(data: bytes, name: str, encoding: str | None = None) -> str:
    """Tries in turn: `encoding`, a byte-order mark, UTF-8, what markup declares, and Windows-1252."""
    if encoding:
        check_encoding(encoding)
    encoding = encoding or marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8").removeprefix("\ufeff")
    except UnicodeError as error:
        if encoding:
            raise HybridOCRError(
                f"{name}: not valid {encoding} at byte {getattr(error, 'start', 0)}. "
                "Name its real encoding with --encoding, or save it as UTF-8."
            ) from None
        _refuse_binary(data[:_SAMPLE].decode("latin-1"), name)
        return _decode_legacy(data, name, getattr(error, "start", 0))
    _refuse_binary(text[:_SAMPLE], name)
    return text


def encode_like(new: str, old: str, data: bytes, encoding: str | None) -> bytes:
    """Markup in the encoding in which `data` holds `old`. What that lacks is written as a character reference."""
    is_utf8 = _SAYS_UTF_8.search(data, 0, 2048) or not data.isascii()
    for own in filter(
        None, (encoding, marked_encoding(data), "utf-8" if is_utf8 else "ascii", _declared_encoding(data))
    ):
        for mark in "", "\ufeff":
            with suppress(LookupError, UnicodeError):
                if (mark + old).encode(own) == data:
                    return (mark + new).encode(own, "xmlcharrefreplace")
    if codecs.charmap_decode(data, "strict", _WINDOWS_1252)[0] == old:
        return codecs.charmap_encode(new, "xmlcharrefreplace", codecs.charmap_build(_WINDOWS_1252))[0]
    return new.encode(encoding or _declared_encoding(data) or "utf-8", "xmlcharrefreplace")


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or the zero bytes of UTF-16 without one."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:4096:2], data[1:4096:2]
    for high, low, encoding in (odd, even, "utf-16-le"), (even, odd, "utf-16-be"):
        if high.count(0) > 0.6 * len(high) and low.count(0) < 0.05 * len(low):
            return encoding
    return None


def _refuse_binary(sample: str, name: str) -> None:
    # A stray control character is OCR noise; many of them are not text.
    holes = min(len(_HOLE.findall(sample)), 2 + len(sample) // 10)
    suspects = 4 * (sample.count("\0") - holes) + len(_CONTROL.findall(sample))
    if sample.startswith("%PDF-") or suspects > max(1, min(8, len(sample) / 8), 0.02 * len(sample)):
        raise HybridOCRError(
            f"{name}: a binary file, not text. Save it as plain text; for a scan, see `hybridocr reocr`."
        )


def _decode_legacy(data: bytes, name: str, first_bad: int) -> str:
    lenient = data.decode("utf-8", "replace")
    bad = lenient.count("\ufffd")
    if len(lenient) - len(lenient.encode("ascii", "ignore")) - bad >= bad:
        line = data.count(b"\n", 0, first_bad) + 1
        raise HybridOCRError(
            f"{name}: UTF-8, but line {line} has bytes that are not. Repair that line, or choose with --encoding."
        )
    if declared := _declared_encoding(data):
        try:
            return data.decode(declared)
        except (LookupError, UnicodeError):
            pass  # Editors change the encoding and leave the declaration.
    text = codecs.charmap_decode(data, "strict", _WINDOWS_1252)[0]
    if _is_another_code_page(text) or _is_east_asian(data):
        raise HybridOCRError(
            f"{name}: neither UTF-8 nor Windows-1252. Name its encoding with --encoding "
            "(such as cp850, mac-roman, cp1251 or shift-jis), or save it as UTF-8."
        )
    return text


def _is_another_code_page(text: str) -> bool:
    # Accents stand alone among ASCII letters, but the words of another script are whole runs of other characters.
    runs = _NOT_ASCII.findall(text)
    in_words = sum(len(run) for run in runs if len(set(run)) >= 4)
    is_another_script = in_words > max(5, sum(map(len, runs)) / 2)
    return is_another_script or len(_MISREAD_ACCENT.findall(text)) > len(_ACCENT.findall(text))


def _is_east_asian(data: bytes) -> bool:
    for encoding in _EAST_ASIAN_ENCODINGS:
        try:
            text = data.decode(encoding)
        except UnicodeError:
            continue
        words = (word for word in _EAST_ASIAN_WORD.findall(text) if len(set(word)) > 1)
        if 2 * sum(map(len, words)) >= sum(map(len, _NOT_ASCII.findall(text))):
            return True
    return False


def _declared_encoding(data: bytes) -> str | None:
    match = _DECLARATION.search(data, 0, 2048) if data[:2048].lstrip().startswith(b"<") else None
    declared = (match[1] or match[2]).decode().lower() if match else None
    # Files that declare Latin-1 hold Windows-1252 in practice, and UTF-16 was ruled out by its zero bytes.
    return None if not declared or declared in ("iso-8859-1", "latin1") or declared.startswith("utf") else declared
