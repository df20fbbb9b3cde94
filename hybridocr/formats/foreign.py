"""Names the files that are not corrected for what they are, with the remedy."""

from collections.abc import Collection

from hybridocr.errors import UnsupportedFormatError

_UNPACK, _TO_DOCX = "Unpack it, and give the folder.", "Save it as DOCX."
_TO_CSV, _TO_EPUB = "Save it as CSV, and name the text's column with --field.", "Convert it to EPUB."
_TO_TEXT = "Save its text as a .txt file."
_SCAN = "a scan, not text", "Run OCR on it first; see `hybridocr extract` and `hybridocr reocr`."
_OLD_OFFICE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
# A file's first bytes, where they begin, what it is, and the remedy.
_SIGNATURES: tuple[tuple[bytes | tuple[bytes, ...], int, str, str], ...] = (
    (b"7z\xbc\xaf\x27\x1c", 0, "a 7-Zip archive", _UNPACK),
    (b"Rar!\x1a\x07", 0, "a RAR archive", _UNPACK),
    ((b"ustar\0", b"ustar  \0"), 257, "a tar archive", _UNPACK),
    (b"1AY&SY", 4, "compressed with bzip2", "Unpack it first."),
    (b"\xfd7zXZ\0", 0, "compressed with xz", "Unpack it first."),
    (b"\x28\xb5\x2f\xfd", 0, "compressed with Zstandard", "Unpack it first."),
    (b"{\\rtf", 0, "an RTF document", _TO_DOCX),
    (b"\xffWPC", 0, "a WordPerfect document", _TO_DOCX),
    (b"BOOKMOBI", 60, "a Kindle book", _TO_EPUB),
    (b"AT&TFORM", 0, "a DjVu file", "Save its text with: djvutxt IN.djvu OUT.txt"),
    ((b"\x89PNG\r\n", b"\xff\xd8\xff", b"II*\0", b"MM\0*", b"\0\0\0\x0cjP  "), 0, *_SCAN),
)
_OLD_OFFICE_STREAMS = (
    ("EncryptedPackage", "an encrypted office file", "Save a copy without a password."),
    ("WordDocument", "a Word 97-2003 document", _TO_DOCX),
    ("Workbook", "an Excel 97-2003 workbook", _TO_CSV),
)
_ARCHIVE_PARTS = (
    ("xl/workbook.xml", "an Excel workbook", _TO_CSV),
    ("ppt/presentation.xml", "a PowerPoint presentation", _TO_TEXT),
    ("Index/Document.iwa", "an Apple Pages, Numbers or Keynote file", "Export it as DOCX or CSV."),
)
_OPEN_DOCUMENT = b"mimetypeapplication/vnd.oasis.opendocument."  # its first part, which is not compressed


def refuse_foreign(name: str, data: bytes) -> None:
    for signature, place, kind, remedy in _SIGNATURES:
        if data.startswith(signature, place):
            raise _refusal(name, kind, remedy)
    if data.startswith(_OLD_OFFICE):
        found = (own for stream, *own in _OLD_OFFICE_STREAMS if stream.encode("utf-16-le") in data)
        raise _refusal(name, *next(found, ["an old Microsoft Office file", _TO_DOCX]))


def archive_refusal(name: str, data: bytes, parts: Collection[str]) -> UnsupportedFormatError:
    """For a ZIP archive that is neither EPUB nor DOCX."""
    if data.startswith(_OPEN_DOCUMENT + b"text", 30):
        return _refusal(name, "an OpenDocument text", _TO_DOCX)
    if data.startswith(_OPEN_DOCUMENT + b"spreadsheet", 30):
        return _refusal(name, "an OpenDocument spreadsheet", _TO_CSV)
    if data.startswith(_OPEN_DOCUMENT, 30):
        return _refusal(name, "an OpenDocument file", _TO_TEXT)
    return _refusal(name, *next((own for part, *own in _ARCHIVE_PARTS if part in parts), ["a ZIP archive", _UNPACK]))


def _refusal(name: str, kind: str, remedy: str) -> UnsupportedFormatError:
    return UnsupportedFormatError(f"{name}: this is {kind}. {remedy}")
