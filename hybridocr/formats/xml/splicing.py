"""Changes text in the source of an XML file, so that its tags, references and layout stay as they were typed."""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import accumulate
from xml.sax.saxutils import escape

from hybridocr.formats.xml.file import Element, XmlFile
from hybridocr.formats.xml.flow import Slot, Splice
from hybridocr.text.document import Edit, Span, apply_edits

# The parser has accepted the file, so these need only find where things end.
_QUOTED = r""""[^"]*+"|'[^']*+'"""
_ASIDE = r"<!--.*?-->|<\?.*?\?>"
_PROLOG = re.compile(rf"(?:\s|{_ASIDE}|<!DOCTYPE(?:{_QUOTED}|\[(?:{_ASIDE}|{_QUOTED}|[^\]])*+\]|[^>])*+>)*+", re.S)
_MARKUP = re.compile(
    rf"(<!\[CDATA\[.*?\]\]>)|{_ASIDE}|<(?:{_QUOTED}|[^>])*+>|&(?!#|(?:amp|lt|gt|quot|apos);)[^;]++;", re.S
)
_CHARACTER = re.compile(r"&[^;]+;|\r\n|.", re.S)

Writer = Callable[[Slot, str, str], str]  # from the old and the new source of a splice to what is written


def spliced(xml: XmlFile, splices: Iterable[Splice], write: Writer) -> bytes:
    """The file in UTF-8. The splices of a slot are in order."""
    by_slot: dict[Slot, list[Splice]] = {}
    for splice in splices:
        by_slot.setdefault(splice.slot, []).append(splice)
    if not by_slot:
        return xml.data
    source, changes = xml.source(), []
    for slot, (start, end) in zip(_slots(xml.root), _runs(source), strict=False):
        if slot in by_slot:
            changes.append(Edit(start, end, "", _rewritten(source[start:end], by_slot[slot], write), ""))
    return apply_edits(source, changes).encode()


def _slots(element: Element) -> Iterator[Slot]:
    if isinstance(element.tag, str):
        yield element, "text"
        for child in element:
            yield from _slots(child)
            yield child, "tail"


def _runs(source: str) -> Iterator[Span]:
    """Where each of `_slots` stands."""
    prolog = _PROLOG.match(source)
    assert prolog
    start = None
    for match in _MARKUP.finditer(source, prolog.end()):
        if not match[1]:
            if start is not None:
                yield start, match.start()
            start = match.end()
            if match[0].endswith("/>"):
                yield start, start


def _rewritten(run: str, splices: list[Splice], write: Writer) -> str:
    slot = splices[0].slot
    newline = "\r\n" if "\r\n" in run else "\n"
    text = getattr(*slot)
    characters = list(map(escape, text)) if "<![CDATA[" in run else _CHARACTER.findall(run)
    places = [0, *accumulate(map(len, characters))]
    run, changes = "".join(characters), []
    for _, start, end, new in splices:
        typed = dict(zip(text[start:end], characters[start:end], strict=True)) | {"\n": newline}
        written = "".join(typed.get(character) or escape(character) for character in new)
        changes.append(Edit(places[start], places[end], "", write(slot, run[places[start] : places[end]], written), ""))
    return apply_edits(run, changes)
