"""Opens XML or HTML as the format that its root element shows."""

from pathlib import Path

from hybridocr.errors import UnsupportedFormatError
from hybridocr.formats.detect import format_suffix, markup_root
from hybridocr.formats.encoding import decode, read_bytes
from hybridocr.formats.layout.abbyy import AbbyyFile, is_abbyy
from hybridocr.formats.layout.alto import AltoFile
from hybridocr.formats.layout.delpher import ArticleFile, is_article
from hybridocr.formats.layout.hocr import HocrFile, HtmlFile
from hybridocr.formats.layout.page_file import PageFile
from hybridocr.formats.layout.page_source import PageSource
from hybridocr.formats.layout.page_xml import PageXmlFile
from hybridocr.formats.options import FormatOptions
from hybridocr.formats.prose.tei import Tei
from hybridocr.formats.source import Source
from hybridocr.formats.xml.file import XmlFile, local_name

_HTML_SUFFIXES = (".hocr", ".html", ".htm", ".xhtml")


def open_markup(path: Path, text: str, data: bytes, options: FormatOptions) -> Source:
    """Any of the formats but METS, which builds on these."""
    if markup_root(text, ".xml") in ("tei", "tei.2", "teicorpus"):
        return Tei(XmlFile(str(path), text, data), options)
    return PageSource(str(path), lambda: _parse_page(path, text, data, options))


def read_page_file(path: Path, options: FormatOptions) -> PageFile:
    data = read_bytes(path)
    return _parse_page(path, decode(data, str(path), options.encoding), data, options)


def _parse_page(path: Path, text: str, data: bytes, options: FormatOptions) -> PageFile:
    root = markup_root(text, ".xml")
    if root == "html" or (format_suffix(path) in _HTML_SUFFIXES and root not in ("alto", "pcgts")):
        if "ocr_" not in text and "ocrx_" not in text:
            raise UnsupportedFormatError(f"{path}: HTML, but not hOCR. Save its text as a .txt file.")
        return HocrFile(HtmlFile(str(path), text, data), options)
    xml = XmlFile(str(path), text, data)
    name = local_name(xml.root)
    if name.lower() == "alto":
        return AltoFile(xml, options)
    if name == "PcGts":
        return PageXmlFile(xml, options)
    if is_abbyy(xml.root):
        return AbbyyFile(xml, options)
    if is_article(xml.root):
        return ArticleFile(xml, options)
    raise UnsupportedFormatError(
        f"{path}: XML with the root <{name}> is not a format that is corrected. "
        "Give ALTO, METS, PAGE, hOCR, ABBYY or TEI."
    )
