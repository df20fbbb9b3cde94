"""What the entity references of a file stand for. No other file is read for that."""

import html
import re
from functools import cache
from html.entities import html5

from hybridocr.formats.xml.file import Element

_TAG, _REFERENCE = re.compile(r"<[^<>]*>"), re.compile(r"&([^&;\s]+);")
_LONGEST, _DEEPEST = 10_000, 8


class Entities:
    def __init__(self, root: Element) -> None:
        declarations = root.getroottree().docinfo.internalDTD
        self._declared = {own.name: own.content for own in declarations.iterentities()} if declarations else {}
        self._expand = cache(self._expanded)

    def text(self, name: str) -> str | None:
        """A name that the file leaves to a DTD is mostly of the ISO sets, which HTML shares. None for any other."""
        return self._expand(name, 0)

    def _expanded(self, name: str, depth: int) -> str | None:
        if name.startswith("#"):
            return html.unescape(f"&{name};")
        if name not in self._declared:
            return html5.get(f"{name};")
        if self._declared[name] is None:
            return ""  # It stands for another file.
        if depth > _DEEPEST:
            return None
        pieces = _REFERENCE.split(_TAG.sub("", self._declared[name]))
        pieces[1::2] = (self._expand(inner, depth + 1) or f"&{inner};" for inner in pieces[1::2])
        return "".join(pieces) if sum(map(len, pieces)) <= _LONGEST else None
