"""A plugin for OCRmyPDF, which corrects each page before it becomes the text layer.

ocrmypdf --plugin hybridocr.ocrmypdf -l nld scan.pdf out.pdf
"""

import threading
from functools import cache
from pathlib import Path
from typing import Any

import langcodes
from ocrmypdf import hookimpl
from ocrmypdf.builtin_plugins.tesseract_ocr import TesseractOcrEngine
from ocrmypdf.exceptions import BadArgsError

from hybridocr.corrector import Corrector
from hybridocr.errors import HybridOCRError
from hybridocr.formats.files import open_source, plain_text
from hybridocr.runtime.atomic import write_atomically
from hybridocr.version import VERSION

_CORRECTING = threading.Lock()  # OCRmyPDF reads pages in threads, which share one corrector.
_GERMAN_BLACKLETTER = ("frk", "Fraktur")


class CorrectingEngine(TesseractOcrEngine):
    @staticmethod
    def creator_tag(options: Any) -> str:
        return f"{TesseractOcrEngine.creator_tag(options)} + hybridocr {VERSION}"

    @staticmethod
    def generate_hocr(input_file: Path, output_hocr: Path, output_text: Path, options: Any) -> None:
        TesseractOcrEngine.generate_hocr(input_file, output_hocr, output_text, options)
        if not output_hocr.stat().st_size:  # The page is blank, or Tesseract ran out of time.
            return
        source = open_source(output_hocr)
        with _CORRECTING:
            result = _corrector(_language(options.languages)).correct(source.documents[0])
        if edits := source.writable_edits(0, result.edits):
            source.write(output_hocr, [edits])
            write_atomically(output_text, plain_text(output_hocr))


@hookimpl
def check_options(options: Any) -> None:
    if options.pdf_renderer == "sandwich":
        raise BadArgsError("hybridocr cannot correct the text of --pdf-renderer sandwich. Leave that option out.")
    try:
        _corrector(_language(options.languages))
    except HybridOCRError as error:
        raise BadArgsError(f"hybridocr: {error}") from None


@hookimpl
def get_ocr_engine(options: Any) -> CorrectingEngine | None:
    return CorrectingEngine() if getattr(options, "ocr_engine", "auto") in ("auto", "tesseract") else None


def _language(models: list[str]) -> str | None:
    """The language of Tesseract's models, such as nld or deu_latf. Of several, each page's is detected."""
    names = (model.rpartition("/")[2].partition("_")[0] for model in models or ["eng"])
    codes = {"deu" if name in _GERMAN_BLACKLETTER else name for name in names} - {"osd", "equ"}
    languages = {langcodes.standardize_tag(code) for code in codes if len(code) == 3 and langcodes.tag_is_valid(code)}
    return languages.pop() if len(languages) == 1 else None


@cache
def _corrector(lang: str | None) -> Corrector:
    return Corrector(lang)
