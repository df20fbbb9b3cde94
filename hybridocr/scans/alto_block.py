"""Putting a new reading into an ALTO block."""

import math
import re
from collections.abc import Iterable
from itertools import pairwise
from pathlib import Path

import numpy as np

from hybridocr.errors import HybridOCRError
from hybridocr.formats.layout.page_file import PageFile
from hybridocr.formats.xml.file import Element, children, descendants, new_element
from hybridocr.runtime.tesseract import Word
from hybridocr.scans.images import Box, Pixels, dots_per_inch

_GEOMETRY = ("HPOS", "VPOS", "WIDTH", "HEIGHT")
_FIRST_HALF = re.compile(r"(.*[^\W\d_])([-⸗¬])")
_MAX_DISTORTION = 1.05


def pixels_per_unit(alto: PageFile, image: Path, pixels: Pixels) -> tuple[float, float]:
    """Across and down. The page's size is the surest guide: images get scaled, and their stated resolution is lost."""
    pages = list(descendants(alto.xml.root, "Page"))
    if len(pages) != 1:
        raise HybridOCRError(f"{alto.xml.name}: {len(pages)} pages for one image. Export one ALTO file for each page.")
    _, size, units_per_inch = alto.geometry(pages[0])
    if size:
        across, down = pixels.shape[1] / size[0], pixels.shape[0] / size[1]
        if max(across / down, down / across) > _MAX_DISTORTION:
            raise HybridOCRError(
                f"{image}: its shape is not that of the page in {alto.xml.name}. Give the image that was read."
            )
        return across, down
    unit = alto.xml.root.findtext(".//{*}MeasurementUnit", "mm10").strip()
    if unit == "pixel":
        return 1, 1
    if units_per_inch and (dpi := dots_per_inch(image)):
        return dpi / units_per_inch, dpi / units_per_inch
    raise HybridOCRError(
        f"{alto.xml.name}: it measures in {unit}, and neither the page's size nor the resolution of {image} is stated. "
        "Add WIDTH and HEIGHT to its Page."
    )


class AltoPage:
    """An ALTO file laid over its image. Boxes are in the image's pixels."""

    def __init__(self, alto: PageFile, pixels: Pixels, scale: tuple[float, float]) -> None:
        self._alto, self._pixels, self._scale = alto, pixels, scale
        strings = list(descendants(alto.xml.root, "String"))
        self._marks_halves = any(string.get("SUBS_TYPE") == "HypPart1" for string in strings)
        self._has_long_s = any("ſ" in string.get("CONTENT", "") for string in strings)
        self._word_blocks = [string.getparent().getparent() for string in strings]
        self._word_boxes = np.array([self._box(string) or (0, 0, 0, 0) for string in strings]).reshape(-1, 4)

    def crop(self, block: Element) -> Pixels | None:
        box = self._box(block)
        return self._pixels[box[1] : box[3], box[0] : box[2]] if box else None

    def refill(self, block: Element, reading: list[list[Word]]) -> bool:
        """Replace the block's lines. False, with the block as it was, if the reading cannot stand in for them."""
        area = self._box(block)
        assert area
        foreign = self._word_boxes[np.array([owner is not block for owner in self._word_blocks], bool)]
        placed = ([(word, _place(word, area)) for word in line] for line in reading)
        # Where blocks overlap, the neighbour's words are not read a second time.
        kept = [own for line in placed if (own := [(word, box) for word, box in line if not _is_in(box, foreign)])]
        old, new = children(block, "TextLine"), [self._line(block, line) for line in kept]
        if not new or not (self._hand_on(old, new) and self._hand_on(_strings(old), _strings(new))):
            return False
        self._mark_halves(new)
        for end, kind in (0, "HypPart2"), (-1, "HypPart1"):  # a word that is shared with another block
            if (strings := _strings(old)) and strings[end].get("SUBS_TYPE") == kind:
                _strings(new)[end].attrib.update({k: v for k, v in strings[end].items() if k.startswith("SUBS_")})
        set_lines(block, new)
        return True

    def _line(self, block: Element, words: list[tuple[Word, Box]]) -> Element:
        lefts, tops, rights, bottoms = zip(*(box for _, box in words), strict=True)
        line = self._element(block, "TextLine", (min(lefts), min(tops), max(rights), max(bottoms)))
        for number, (word, box) in enumerate(words):
            if number:
                space = self._element(block, "SP", (min(rights[number - 1], box[0]), box[1], box[0], box[3]))
                del space.attrib["HEIGHT"]  # which ALTO allows only from 2.1
                line.append(space)
            text = word.text if self._has_long_s else word.text.replace("ſ", "s")
            line.append(self._element(block, "String", box, CONTENT=text, WC=f"{word.confidence:.2f}"))
        return line

    def _element(self, block: Element, name: str, box: Box, **attributes: str) -> Element:
        left, top, right, bottom = (round(edge / scale) for edge, scale in zip(box, self._scale * 2, strict=True))
        element = new_element(block, name)
        if name != "SP":
            element.set("ID", self._alto.xml.claim_id(f"{block.get('ID', 'block')}_{name}_{left}_{top}", element))
        element.attrib.update(zip(_GEOMETRY, map(str, (left, top, right - left, bottom - top)), strict=True))
        element.attrib.update(attributes)
        return element

    def _hand_on(self, old: list[Element], new: list[Element]) -> bool:
        """Ids that METS or a reading order points at go to the element in the same place, if each has its own."""
        heirs = {
            round(number * (len(new) - 1) / max(len(old) - 1, 1)): element
            for number, element in enumerate(old)
            if element in self._alto.pinned
        }
        for number, element in heirs.items():
            new[number].set("ID", element.get("ID"))
        is_lone = len(old) == 1 < len(new) and bool(heirs)  # one id cannot both begin and end the block
        return len(heirs) == len(self._alto.pinned.intersection(old)) and not is_lone

    def _mark_halves(self, lines: list[Element]) -> None:
        for line, following in pairwise(lines) if self._marks_halves else ():
            first, second = line[-1], following[0]
            if (half := _FIRST_HALF.fullmatch(first.get("CONTENT"))) and not first.get("SUBS_TYPE"):
                whole = half[1] + second.get("CONTENT")
                first.attrib.update({"CONTENT": half[1], "SUBS_TYPE": "HypPart1", "SUBS_CONTENT": whole})
                second.attrib.update({"SUBS_TYPE": "HypPart2", "SUBS_CONTENT": whole})
                line.append(new_element(line, "HYP", CONTENT=half[2]))

    def _box(self, element: Element) -> Box | None:
        """None for an element that has no place on the image."""
        x, y, width, height = _numbers(element, _GEOMETRY) or (0, 0, 0, 0)
        edges = np.array([x, y, x + width, y + height]) * (self._scale * 2)
        left, top, right, bottom = np.clip(edges, 0, self._pixels.shape[::-1] * 2).round().astype(int).tolist()
        return (left, top, right, bottom) if right > left and bottom > top else None


def set_lines(block: Element, lines: list[Element]) -> None:
    for line in children(block, "TextLine"):
        block.remove(line)
    for line in lines:
        line.tail = line.tail or block.text
    block.extend(lines)


def _strings(lines: Iterable[Element]) -> list[Element]:
    return [string for line in lines for string in children(line, "String")]


def _place(word: Word, area: Box) -> Box:
    left, top, right, bottom = area
    edges = left + word.left, top + word.top, left + word.left + word.width, top + word.top + word.height
    x0, y0, x1, y1 = np.clip(edges, (left, top) * 2, (right, bottom) * 2).tolist()
    return x0, y0, x1, y1


def _is_in(box: Box, others: np.ndarray) -> bool:
    centre = (box[0] + box[2]) / 2, (box[1] + box[3]) / 2
    return bool(((others[:, :2] < centre) & (others[:, 2:] > centre)).all(axis=1).any())


def _numbers(element: Element, names: Iterable[str]) -> list[float]:
    try:
        numbers = [float(element.get(name, "")) for name in names]
    except ValueError:
        return []
    return numbers if math.isfinite(sum(numbers)) else []
