"""Opens XML or HTML as the format that its root element shows."""

from pathlib import Path

from hybridocr.errors import UnsupportedFormatError
from hybridocr.formats.detect import HTML_SUFFIXES, format_suffix, is_web_page, markup_root
from hybridocr.formats.encoding import decode, read_bytes
from hybridocr.formats.layout.abbyy import AbbyyFile, is_abbyy
from hybridocr.formats.layout.alto import AltoFile
from hybridocr.formats.layout.delpher import ArticleFile, is_article
from hybridocr.formats.layout.hocr import HocrFile, HtmlFile
from hybridocr.formats.layout.page_file import PageFile
from hybridocr.formats.layout.page_source import PageSource
from hybridocr.formats.layout.page_xml import PageXmlFile
from hybridocr.formats.options import FormatOptions
from hybridocr.formats.prose.html import Html
from hybridocr.formats.prose.tei import Tei
from hybridocr.formats.source import Source
from hybridocr.formats.xml.file import XmlFile, local_name

_OUR_REPORT = '<meta name="generator" content="hybridocr '


def open_markup(path: Path, text: str, data: bytes, options: FormatOptions) -> Source:
    """Any of the formats but METS, which builds on these."""
    if markup_root(text, ".xml") in ("tei", "tei.2", "teicorpus"):
        return Tei(XmlFile(str(path), text, data), options)
    if is_web_page(text, format_suffix(path)):
        if _OUR_REPORT in text[:4096]:
            raise UnsupportedFormatError(f"{path}: this is a report of hybridocr. Give the text that it is about.")
        is_xml = format_suffix(path) == ".xhtml" or "http://www.w3.org/1999/xhtml" in text[:4096]
        return Html(str(path), text, data, options, is_xml=is_xml)
    return PageSource(str(path), lambda: _parse_page(path, text, data, options))


def read_page_file(path: Path, options: FormatOptions) -> PageFile:
    data = read_bytes(path)
    return _parse_page(path, decode(data, str(path), options.encoding), data, options)


def _parse_page(path: Path, text: str, data: bytes, options: FormatOptions) -> PageFile:
    root = markup_root(text, ".xml")
    if root == "html" or (format_suffix(path) in (".hocr", *HTML_SUFFIXES) and root not in ("alto", "pcgts")):
        if "ocr_" not in text and "ocrx_" not in text:
            raise UnsupportedFormatError(f"{path}: HTML, but not hOCR. If it is a web page, name it .html.")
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
