"""Reading cut-out blocks with Tesseract, each with the model for its kind of type."""

import math
import re
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

import cv2
import numpy as np

from hybridocr.errors import HybridOCRError
from hybridocr.runtime import tesseract
from hybridocr.runtime.progress import notify
from hybridocr.runtime.tesseract import Word
from hybridocr.scans.images import Pixels, as_png
from hybridocr.scans.ink import binarise, letter_height, whiten

ANTIQUA, FRAKTUR = "antiqua", "fraktur"

_LETTER = 20  # the height in pixels to which smaller print is enlarged
_PADDING = 20
_LARGEST = 30_000  # Tesseract refuses a longer side
_SAMPLE_LINES = 4
_FRAKTUR_LEAD = 0.05  # in confidence: the Fraktur model reads Antiqua nearly as well, but not the reverse
# Tesseract's blackletter models write the ligatures ch and ck as these signs.
_LIGATURES = {"<": "ch", ">": "ck"}
_LIGATURE = re.compile(r"(?<=[^\W\d_])(?:c?<h?|c?>k?)")


@dataclass(frozen=True)
class Reading:
    """Lines of words, with boxes in pixels of the crop."""

    kind: str
    lines: list[list[Word]]

    @property
    def text(self) -> str:
        return "\n".join(" ".join(word.text for word in line) for line in self.lines)


@dataclass(frozen=True)
class Prepared:
    """Dark print on white with a margin. `scale` is its size relative to the crop."""

    image: Pixels
    scale: float


def prepare(crop: Pixels, keep_grey: bool = False) -> Prepared:
    ink = binarise(crop)
    if np.count_nonzero(ink) > 0.6 * ink.size:  # light print on a dark ground
        crop, ink = 255 - crop, 255 - ink
    letter = letter_height(ink) or _LETTER
    scale = min(max(_LETTER / letter, 1), 4, _LARGEST / max(crop.shape), math.sqrt(8e7 / crop.size))
    size = [max(round(side * scale), 1) for side in crop.shape[::-1]]
    image = cv2.resize(whiten(crop, round(3 * letter)), size, interpolation=cv2.INTER_CUBIC)
    image = image if keep_grey else 255 - binarise(image)
    return Prepared(np.pad(image, _PADDING, constant_values=255), scale)


def find_lines(ink: Pixels) -> list[tuple[int, int]]:
    """The top and bottom of each line of print, parted at the emptiest row between them."""
    rows = np.count_nonzero(ink, axis=1)
    if not rows.any():
        return []
    dense = np.concatenate([[False], rows > 0.5 * rows[rows > 0].mean(), [False]])
    bands = np.flatnonzero(np.diff(dense)).reshape(-1, 2)
    bands = bands[np.diff(bands).ravel() >= _LETTER / 3]
    cuts = [end + int(rows[end:start].argmin()) for end, start in zip(bands[:-1, 1], bands[1:, 0], strict=True)]
    return list(zip([0, *cuts], [*cuts, len(rows)], strict=True))


class Reader:
    """Reads one language in Antiqua and, if asked and Tesseract has a model for it, in Fraktur."""

    def __init__(self, lang: str, tells_types: bool = True) -> None:
        self._models = {ANTIQUA: tesseract.check_language(lang)}
        try:
            self._models |= {FRAKTUR: tesseract.blackletter_model()} if tells_types else {}
        except HybridOCRError as error:
            notify(f"{error} Until then, all type is read as Antiqua.")

    def read(self, blocks: Sequence[Prepared], layout: int = tesseract.ONE_BLOCK) -> list[Reading]:
        kinds = self.tell_types(blocks)
        words = {
            kind: iter(
                _read([block.image for block, own in zip(blocks, kinds, strict=True) if own == kind], model, layout)
            )
            for kind, model in self._models.items()
        }
        return [
            Reading(kind, _lines(next(words[kind]), block.scale, kind))
            for block, kind in zip(blocks, kinds, strict=True)
        ]

    def tell_types(self, blocks: Sequence[Prepared]) -> list[str]:
        """For each block, the type whose model is surer of its fullest few lines."""
        if FRAKTUR not in self._models:
            return [ANTIQUA] * len(blocks)
        samples = [_sample(block.image) for block in blocks]
        antiqua, fraktur = (
            map(_sureness, _read(samples, model, tesseract.ONE_BLOCK)) for model in self._models.values()
        )
        return [FRAKTUR if new > old + _FRAKTUR_LEAD else ANTIQUA for old, new in zip(antiqua, fraktur, strict=True)]


def _sample(image: Pixels) -> Pixels:
    ink = binarise(image)
    lines = find_lines(ink)
    if len(lines) <= _SAMPLE_LINES:
        return image
    runs = [(first[0], last[1]) for first, last in zip(lines, lines[_SAMPLE_LINES - 1 :], strict=False)]
    top, bottom = max(runs, key=lambda run: ink[run[0] : run[1]].mean())
    return np.pad(image[top:bottom], ((_PADDING, _PADDING), (0, 0)), constant_values=255)


def _sureness(words: list[Word]) -> float:
    return sum(word.confidence * len(word.text) for word in words) / (sum(len(word.text) for word in words) or 1)


def _read(images: Sequence[Pixels], model: str, layout: int) -> list[list[Word]]:
    with tempfile.TemporaryDirectory(prefix="hybridocr-") as folder:
        paths = [Path(folder, f"{number}.png") for number in range(len(images))]
        for path, image in zip(paths, images, strict=True):
            path.write_bytes(as_png(image))
        # The images are dark on light already, so Tesseract need not try each doubtful line inverted.
        return tesseract.read_words(paths, model, layout, ["-c", "tessedit_do_invert=0"])


def _lines(words: list[Word], scale: float, kind: str) -> list[list[Word]]:
    def on_crop(word: Word) -> Word:
        text = _LIGATURE.sub(lambda sign: _LIGATURES[sign[0].strip("chk")], word.text) if kind == FRAKTUR else word.text
        left, top = (round((edge - _PADDING) / scale) for edge in (word.left, word.top))
        return Word(text, left, top, round(word.width / scale), round(word.height / scale), word.confidence, word.line)

    return [list(map(on_crop, line)) for _, line in groupby(words, lambda word: word.line)]
