"""Tags and text of HTML or XHTML, with their places in the source.

lxml gives no offsets, and what html.parser makes of a file differs between releases of Python, which would make an
edit log depend on them. As in a browser, what is not closed runs to the end of the file.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from hybridocr.text.document import Span

_MARKUP = re.compile(
    r"<!--(?:-?>|.*?(?:--!?>|\Z))|<!\[CDATA\[.*?(?:\]\]>|\Z)|<!DOCTYPE[^>\[]*+\[.*?(?:\]\s*+>|\Z)|<[!?][^>]*+>?"
    r"""|<(/?)([A-Za-z][^\s/>]*+)((?:=\s*+(?:"[^"]*+"?|'[^']*+'?)|[^>])*+)>?""",
    re.S,
)
_ATTRIBUTE = re.compile(r"""([^\s=/]++)(?:\s*+=\s*+(?:"([^"]*+)"|'([^']*+)'|(\S*+)))?""")
_RAW_TEXT_ENDS = {
    name: re.compile(rf"</{name}[\s/>]", re.I)
    for name in ("script", "style", "title", "textarea", "xmp", "iframe", "noembed", "noframes")
}
_VOID = frozenset(["area", "base", "br", "col", "embed", "hr", "img", "input", "link", "meta", "source", "wbr"])


class Start(NamedTuple):
    name: str
    attributes: dict[str, str]


class End(NamedTuple):
    name: str


class Text(NamedTuple):
    span: Span


def tokens(source: str, *, is_xml: bool = False) -> Iterator[Start | End | Text]:
    """An empty element gets its End. Comments and the content of scripts and their like are left out."""
    position = 0
    while match := _MARKUP.search(source, position):
        if position < match.start():
            yield Text((position, match.start()))
        position, name = match.end(), (match[2] or "").lower().rpartition(":")[2]
        if match[1]:
            yield End(name)
        elif name:
            yield Start(name, {key.lower(): "".join(values) for key, *values in _ATTRIBUTE.findall(match[3])})
            is_closed = match[3].endswith("/")
            if name in _RAW_TEXT_ENDS and not (is_closed and is_xml):
                end = _RAW_TEXT_ENDS[name].search(source, position)
                position = end.start() if end else len(source)
            elif is_closed or name in _VOID:
                yield End(name)
    if position < len(source):
        yield Text((position, len(source)))
