"""The Tesseract engine: print passages, wear the pages, and read them back."""

import itertools
import random
import shutil
import tempfile
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np
from PIL import Image

from hybridocr.errors import HybridOCRError
from hybridocr.evaluation.conventions import fold
from hybridocr.evaluation.counts import distance
from hybridocr.runtime import tesseract
from hybridocr.training.synth.calibration import Calibration
from hybridocr.training.synth.fonts import Face, TypeCase
from hybridocr.training.synth.pair import Pair
from hybridocr.training.synth.paper import Paper
from hybridocr.training.synth.passages import Passage
from hybridocr.training.synth.periods import habits_of
from hybridocr.training.synth.typeset import Compositor
from hybridocr.training.synth.wear import Wear

_PAGE_LINES = 14
_BATCH = 4  # documents that share Tesseract's start-up; fixed, so that --jobs cannot change the result
_SPREAD = (0.6, 1.4, 0.85, 1.15)  # of the documents' error rates around the target
_ROMAN_MODEL_EVERY = 7  # some German blackletter was read by engines that knew only roman type
_OPTIONS = ("--dpi", "300", "-c", "tessedit_do_invert=0")


class _Document:
    """A passage on its way through the press, a page at a time, in one face and with one kind of wear."""

    def __init__(self, pair: Pair, face: Face, lang: str, cer: float, seed: str) -> None:
        self.pair = pair
        self._year = pair.passage.year or 0
        chance = random.Random(seed)
        self._chance = np.random.default_rng(chance.getrandbits(64))
        self._compositor = Compositor(face, habits_of(self._year, lang, face.design), chance)
        lines = self._compositor.lines(pair.passage.paragraphs)
        count = max(round(len(lines) / _PAGE_LINES), 1)
        self.waiting = deque(lines[len(lines) * n // count : len(lines) * (n + 1) // count] for n in range(count))
        self.read: list[str] = []
        self._wear = Wear.random(self._chance)
        self._calibration = Calibration(cer)

    def print_page(self, paper: Paper, folder: Path) -> Path:
        ink = self._compositor.impress(self.waiting[0])
        page = paper.blank_page(self._year, ink.shape, self._chance)
        image = folder / f"{self.pair.name}-{len(self.read) + 1:02}.png"
        Image.fromarray(self._wear.apply(ink, page, self._calibration.severity, self._chance)).save(
            image, compress_level=1
        )
        return image

    def take_reading(self, text: str) -> None:
        # A long s that is read as one is no error, and Tesseract's blank lines say nothing of paragraphs here.
        text = "".join(f"{line}\n" for line in text.replace("ſ", "s").splitlines() if line.strip())
        printed = fold("\n".join(line.text for line in self.waiting[0]))
        if self._calibration.accepts(distance(printed, fold(text)), len(printed)):
            self.waiting.popleft()
            self.read.append(text)


class Press:
    def __init__(self, lang: str, cer: float, seed: int, fonts: Path | None, paper: Path | None) -> None:
        self._lang, self._cer, self._seed = lang, cer, seed
        try:
            self._roman_model = tesseract.check_language(lang)
        except HybridOCRError as error:
            raise HybridOCRError(f"{error}\nOr do without Tesseract: hybridocr synth --engine noise") from None
        self._case = TypeCase(fonts)
        self._paper = Paper(paper)
        cv2.setNumThreads(1)

    def read(self, pairs: Sequence[Pair], jobs: int, images: Path | None) -> Iterator[Pair]:
        """The pairs with their OCR, in order. The pages are kept in the folder `images`, if there is one."""
        # Every face is chosen first, so that a missing font or model stops the run before it takes time.
        rates = itertools.cycle([self._cer * share for share in _SPREAD] if len(pairs) >= len(_SPREAD) else [self._cer])
        planned = [plan for number, pair in enumerate(pairs) if (plan := self._plan(number, pair, next(rates)))]
        batches = [planned[start : start + _BATCH] for start in range(0, len(planned), _BATCH)]
        pool = ThreadPoolExecutor(jobs)
        try:
            for batch in pool.map(lambda batch: self._read_batch(batch, images), batches):
                yield from batch
        finally:
            pool.shutdown(cancel_futures=True)

    def _plan(self, number: int, pair: Pair, cer: float) -> tuple[Pair, Face, float] | None:
        chance = random.Random(f"{self._seed} face {number}")
        face = self._case.choose(pair.passage.year or 0, self._lang, pair.passage.text, chance)
        passage = _printable(pair.passage, face)
        model = self._roman_model
        if face.design.blackletter and self._lang == "de" and (number + 1) % _ROMAN_MODEL_EVERY:
            model = tesseract.blackletter_model()
        pair = replace(pair, passage=passage, face=face.design.family, reader=model)
        return (pair, face, cer) if passage.paragraphs else None

    def _read_batch(self, batch: Sequence[tuple[Pair, Face, float]], images: Path | None) -> list[Pair]:
        documents = [_Document(pair, face, self._lang, cer, f"{self._seed} {pair.name}") for pair, face, cer in batch]
        with tempfile.TemporaryDirectory(prefix="hybridocr-") as folder:
            for model in sorted({document.pair.reader for document in documents}):
                while busy := [each for each in documents if each.waiting and each.pair.reader == model]:
                    pages = [document.print_page(self._paper, Path(folder)) for document in busy]
                    texts = tesseract.read_pages(pages, model, tesseract.ONE_BLOCK, _OPTIONS)
                    for document, text in zip(busy, texts, strict=True):
                        document.take_reading(text)
            if images:
                images.mkdir(exist_ok=True)
                for page in Path(folder).iterdir():
                    shutil.copyfile(page, images / page.name)
        return [replace(document.pair, ocr="".join(document.read)) for document in documents]


def _printable(passage: Passage, face: Face) -> Passage:
    paragraphs = ([sentence for sentence in sentences if face.can_print(sentence)] for sentences in passage.paragraphs)
    return replace(passage, paragraphs=[sentences for sentences in paragraphs if sentences])
