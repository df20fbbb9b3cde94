"""A ZIP archive that is read in memory, and written again with some of its parts replaced."""

import io
import posixpath
import re
import zlib
from collections.abc import Mapping
from urllib.parse import unquote
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from hybridocr.errors import HybridOCRError, UnsupportedFormatError
from hybridocr.formats.encoding import MAX_BYTES, decode
from hybridocr.formats.xml.file import XmlFile

_LEAVES_THE_ARCHIVE = re.compile(r"^[/\\]|^[A-Za-z]:|(?:^|[/\\])\.\.(?:[/\\]|$)")
_DAMAGE = (BadZipFile, zlib.error, EOFError, ValueError, NotImplementedError, OverflowError)
_ENCRYPTED = 1  # among a part's flags


class Archive:
    def __init__(self, name: str, data: bytes) -> None:
        self.name, self._data = name, data
        try:
            try:  # as EPUB prescribes, though many programs do not set the flag that says so
                self._zip = ZipFile(io.BytesIO(data), metadata_encoding="utf-8")
            except UnicodeDecodeError:
                self._zip = ZipFile(io.BytesIO(data))
        except _DAMAGE:
            raise self.damaged("it is cut short, or no ZIP archive") from None
        self.parts = frozenset(self._zip.namelist())

    def require_safe(self) -> None:
        """From the archive's directory alone. No part is unpacked beyond the size that it has there."""
        infos = self._zip.infolist()
        if sum(info.file_size for info in infos) > MAX_BYTES:
            raise HybridOCRError(
                f"{self.name}: it unpacks to more than the limit of {MAX_BYTES // 2**20} MB. "
                "Split it, or save it with smaller images."
            )
        for info in infos:
            if info.flag_bits & _ENCRYPTED:
                raise UnsupportedFormatError(f"{self.name}: this archive is encrypted. Save a copy without a password.")
            if _LEAVES_THE_ARCHIVE.search(info.filename):
                raise self.damaged(f"the path {info.filename!r} leaves the archive")
            if info.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
                raise self.damaged(f"{info.filename!r} is compressed in a way that the format does not allow")
        if len(self.parts) < len(infos):
            raise self.damaged("two of its parts have the same name")

    def damaged(self, cause: str) -> HybridOCRError:
        return HybridOCRError(f"{self.name}: {cause}. Copy or export it again.")

    def read(self, part: str) -> bytes:
        if part not in self.parts:
            raise self.damaged(f"its part {part!r} is missing")
        try:
            with self._zip.open(part) as stream:
                return stream.read(self._zip.getinfo(part).file_size + 1)
        except _DAMAGE:
            raise self.damaged(f"its part {part!r} is damaged") from None

    def xml(self, part: str) -> XmlFile:
        name, data = f"{self.name}: {part}", self.read(part)
        return XmlFile(name, decode(data, name), data)

    def linked(self, base: str, link: str) -> str:
        """The part that a link in the part `base` names."""
        folder = posixpath.dirname(base)
        forms = [posixpath.normpath(posixpath.join(folder, form)).lstrip("/") for form in (unquote(link), link)]
        return next((form for form in forms if form in self.parts), forms[0])

    def replacing(self, contents: Mapping[str, bytes]) -> bytes:
        """The parts keep their order, dates and compression."""
        if not contents:
            return self._data
        output = io.BytesIO()
        with ZipFile(output, "w") as archive:
            archive.comment = self._zip.comment
            for old in self._zip.infolist():
                new = ZipInfo(old.filename, old.date_time)
                for field in "compress_type", "comment", "create_system", "external_attr":
                    setattr(new, field, getattr(old, field))
                archive.writestr(new, contents[old.filename] if old.filename in contents else self.read(old.filename))
        return output.getvalue()
