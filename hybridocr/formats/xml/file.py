"""Parsing XML without touching other files or the network, and writing it back as it was laid out."""

import re
from collections.abc import Iterator
from copy import deepcopy
from functools import cached_property
from typing import Any

from lxml import etree

from hybridocr.errors import HybridOCRError

Element = Any  # lxml has no type hints of its own

MAX_DEPTH = 256  # libxml2's limit
NOT_IN_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_DECLARATION = re.compile(r"\s*(<\?xml\s[^>]*\?>)?")
_ENCODING = re.compile(r"""(encoding\s*=\s*["'])(?!(?i:utf-8)["'])[^"']*""")
_ID_NAMES = ("ID", "id")


class XmlFile:
    """A parsed file. It is written as UTF-8, with the line ends that it had."""

    def __init__(self, name: str, text: str, data: bytes) -> None:
        self.name = name
        self.data = data
        self._text = text
        opening = _DECLARATION.match(text)
        assert opening
        self._declaration = _ENCODING.sub(r"\1UTF-8", opening[1]) + "\n" if opening[1] else ""
        self._has_crlf = "\r\n" in text[:4096]
        self.root = self._parse("\n" * opening[0].count("\n") + text[opening.end() :])

    def _parse(self, text: str) -> Element:
        parser = etree.XMLParser(resolve_entities=False, load_dtd=False, no_network=True, strip_cdata=False)
        try:
            return etree.fromstring(text.encode(errors="replace"), parser)
        except MemoryError:
            raise self._out_of_memory() from None
        except etree.XMLSyntaxError as error:
            if error.code == etree.ErrorTypes.ERR_NO_MEMORY:
                raise self._out_of_memory() from None
            if "depth" in error.msg.lower():
                raise self.too_deep() from None
            if "XML_PARSE_HUGE" in error.msg:
                raise HybridOCRError(
                    f"{self.name}: line {error.lineno} has a text or attribute over the limit of 10 MB. Split it."
                ) from None
            raise HybridOCRError(
                f"{self.name}: not well-formed XML ({error.msg}). Repair the file, or export it again."
            ) from None

    def _out_of_memory(self) -> HybridOCRError:
        return HybridOCRError(f"{self.name}: there is not enough memory to read it. Use fewer --jobs, or split it.")

    def too_deep(self) -> HybridOCRError:
        return HybridOCRError(f"{self.name}: nested deeper than the limit of {MAX_DEPTH} elements. Export it again.")

    def source(self) -> str:
        """The file as it was typed, but for declaring UTF-8."""
        opening = _DECLARATION.match(self._text)
        assert opening
        return _ENCODING.sub(r"\1UTF-8", opening[1]) + self._text[opening.end() :] if opening[1] else self._text

    def serialize(self) -> bytes:
        text = self._declaration + self._markup() + "\n"
        return (re.sub(r"\r?\n", "\r\n", text) if self._has_crlf else text).encode()

    def _markup(self) -> str:
        return etree.tostring(self.root.getroottree(), encoding="unicode")

    @cached_property
    def by_id(self) -> dict[str, Element]:
        elements = self.root.iter(etree.Element)
        return {value: element for element in elements for name in _ID_NAMES if (value := element.get(name))}

    def claim_id(self, wanted: str, element: Element) -> str:
        """An id that nothing else has."""
        chosen, number = wanted, 1
        while chosen in self.by_id:
            number += 1
            chosen = f"{wanted}_{number}"
        self.by_id[chosen] = element
        return chosen

    def copy_after(self, element: Element, model: Element) -> Element:
        """Insert a copy of `model`, with ids of its own."""
        copy = deepcopy(model)
        for part in copy.iter(etree.Element):
            for name in _ID_NAMES:
                if value := part.get(name):
                    part.set(name, self.claim_id(value, part))
        insert_after(element, copy)
        return copy


def local_name(element: Element) -> str:
    return element.tag.rpartition("}")[2] if isinstance(element.tag, str) else ""


def children(element: Element, name: str) -> list[Element]:
    return list(element.iterchildren("{*}" + name))


def descendants(element: Element, name: str) -> Iterator[Element]:
    return element.iter("{*}" + name)


def new_element(relative: Element, name: str, text: str | None = None, /, **attributes: str) -> Element:
    """An element in the namespace of `relative`, not yet in the tree."""
    element = relative.makeelement(relative.tag.removesuffix(local_name(relative)) + name, attributes)
    element.text = text
    return element


def insert_after(element: Element, new: Element) -> None:
    """Insert with the same indentation."""
    previous = element.getprevious()
    indentation = element.getparent().text if previous is None else previous.tail
    new.tail, element.tail = element.tail, None if (indentation or "").strip() else indentation
    element.addnext(new)


def append(parent: Element, new: Element) -> None:
    if len(parent):
        insert_after(parent[-1], new)
    else:
        parent.append(new)


def remove(element: Element) -> None:
    """Remove an element with its indentation, keeping any text around it."""
    parent, previous = element.getparent(), element.getprevious()
    before, after = (parent.text if previous is None else previous.tail) or "", element.tail or ""
    joined = before + after if before.strip() else after or (before if element.getnext() is not None else "")
    parent.remove(element)
    if previous is None:
        parent.text = joined if len(parent) or joined.strip() else None
    else:
        previous.tail = joined
