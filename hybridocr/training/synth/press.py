"""Prints passages, wears the pages, and has an engine read them back."""

import random
import shutil
import tempfile
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np
from PIL import Image

from hybridocr.errors import HybridOCRError
from hybridocr.evaluation.conventions import fold
from hybridocr.evaluation.counts import distance
from hybridocr.runtime import tesseract
from hybridocr.training.synth.calibration import Calibration, Steady
from hybridocr.training.synth.engines import SHAPE_MATCHERS, find_matcher, read_pages
from hybridocr.training.synth.fonts import Face, TypeCase
from hybridocr.training.synth.pair import Pair
from hybridocr.training.synth.paper import Paper
from hybridocr.training.synth.passages import Passage
from hybridocr.training.synth.periods import habits_of
from hybridocr.training.synth.typeset import Compositor
from hybridocr.training.synth.wear import Wear

_PAGE_LINES = 14
_ROMAN_MODEL_EVERY = 7  # some German blackletter was read by engines that knew only roman type
_ITALIC_FROM, _ITALIC_SHARE = 1985, 0.08  # offices set whole letters in italics
_FOR_MATCHERS = 1.3  # times the size at which pages are printed: they want type of about 40 pixels


class Order(NamedTuple):
    """A passage, and how to print and read it."""

    pair: Pair  # with its kind of wear
    engine: str
    read_as: str  # the language that Tesseract expects
    calibration: Calibration | Steady


class _Document:
    """A passage on its way through the press, a page at a time, in one face and with one kind of wear."""

    def __init__(self, order: Order, face: Face, lang: str, seed: str) -> None:
        self.pair, self._calibration = order.pair, order.calibration
        self._year = self.pair.passage.year or 0
        chance = random.Random(seed)
        self._chance = np.random.default_rng(chance.getrandbits(64))
        italic = self._year >= _ITALIC_FROM and chance.random() < _ITALIC_SHARE
        self._compositor = Compositor(face, habits_of(self._year, lang, face.design), chance, italic=italic)
        lines = self._compositor.lines(self.pair.passage.paragraphs)
        count = max(round(len(lines) / _PAGE_LINES), 1)
        self.waiting = deque(lines[len(lines) * n // count : len(lines) * (n + 1) // count] for n in range(count))
        self.read: list[str] = []
        self._wear = Wear.random(self._chance, self.pair.wear)

    def print_page(self, paper: Paper, folder: Path) -> Path:
        ink = self._compositor.impress(self.waiting[0])
        blank = paper.blank_page(self._year, ink.shape, self._chance)
        page = self._wear.apply(ink, blank, self._calibration.severity, self._chance)
        if self.pair.reader in SHAPE_MATCHERS:
            size = [round(_FOR_MATCHERS * side) for side in ink.shape[::-1]]
            page = cv2.resize(page, size, interpolation=cv2.INTER_CUBIC)
            page = cv2.threshold(page, 0, 255, cv2.THRESH_BINARY | cv2.THRESH_OTSU)[1]
        image = folder / f"{self.pair.name}-{len(self.read) + 1:02}.png"
        Image.fromarray(page).save(image, compress_level=1)
        return image

    def take_reading(self, text: str) -> None:
        # A long s that is read as one is no error, and an engine's blank lines say nothing of paragraphs here.
        text = "".join(f"{line}\n" for line in text.replace("ſ", "s").splitlines() if line.strip())
        printed = fold("\n".join(line.text for line in self.waiting[0]))
        if self._calibration.accepts(distance(printed, fold(text)), len(printed)):
            self.waiting.popleft()
            self.read.append(text)


def reader_for(engine: str, read_as: str) -> str:
    """Refuses an engine or a language that is not installed."""
    try:
        return engine if engine in SHAPE_MATCHERS and find_matcher(engine) else tesseract.check_language(read_as)
    except HybridOCRError as error:
        raise HybridOCRError(f"{error}\nOr do without an OCR program: hybridocr synth --engine noise") from None


class Press:
    def __init__(self, lang: str, seed: int, fonts: Path | None = None, paper: Path | None = None) -> None:
        self._lang, self._seed = lang, seed
        self._case = TypeCase(fonts)
        self._paper = Paper(paper)
        cv2.setNumThreads(1)

    def read(self, orders: Sequence[Order], jobs: int, images: Path | None = None, batch: int = 4) -> Iterator[Pair]:
        """The pairs with their OCR, in order. The pages are kept in the folder `images`, if there is one.

        A `batch` of documents shares Tesseract's start-up. It does not follow `jobs`, which may not change the result.
        """
        # Every face is chosen first, so that a missing font or model stops the run before it takes time.
        planned = [plan for number, order in enumerate(orders) if (plan := self._plan(number, order))]
        batches = [planned[start : start + batch] for start in range(0, len(planned), batch)]
        pool = ThreadPoolExecutor(jobs)
        try:
            for pairs in pool.map(lambda some: self._read_batch(some, images), batches):
                yield from pairs
        finally:
            pool.shutdown(cancel_futures=True)

    def _plan(self, number: int, order: Order) -> tuple[Order, Face] | None:
        chance, pair = random.Random(f"{self._seed} face {number}"), order.pair
        face = self._case.choose(pair.passage.year or 0, self._lang, pair.passage.text, chance)
        passage, reader = _printable(pair.passage, face), reader_for(order.engine, order.read_as)
        is_german = order.engine == "tesseract" and self._lang == order.read_as == "de"
        if is_german and face.design.blackletter and (number + 1) % _ROMAN_MODEL_EVERY:
            reader = tesseract.blackletter_model()
        pair = replace(pair, passage=passage, face=face.design.family, reader=reader)
        return (order._replace(pair=pair), face) if passage.paragraphs else None

    def _read_batch(self, batch: Sequence[tuple[Order, Face]], images: Path | None) -> list[Pair]:
        documents = [_Document(order, face, self._lang, f"{self._seed} {order.pair.name}") for order, face in batch]
        with tempfile.TemporaryDirectory(prefix="hybridocr-") as folder:
            for reader in sorted({document.pair.reader for document in documents}):
                while busy := [each for each in documents if each.waiting and each.pair.reader == reader]:
                    pages = [document.print_page(self._paper, Path(folder)) for document in busy]
                    for document, text in zip(busy, read_pages(pages, reader), strict=True):
                        document.take_reading(text)
            if images:
                images.mkdir(exist_ok=True)
                for page in Path(folder).iterdir():
                    shutil.copyfile(page, images / page.name)
        return [replace(document.pair, ocr="".join(document.read)) for document in documents]


def _printable(passage: Passage, face: Face) -> Passage:
    paragraphs = ([sentence for sentence in sentences if face.can_print(sentence)] for sentences in passage.paragraphs)
    return replace(passage, paragraphs=[sentences for sentences in paragraphs if sentences])
