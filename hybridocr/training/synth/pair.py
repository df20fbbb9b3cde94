"""One synthetic document."""

from dataclasses import dataclass

from hybridocr.training.synth.passages import Passage


@dataclass(frozen=True, slots=True)
class Pair:
    name: str
    passage: Passage
    ocr: str = ""
    face: str = ""
    reader: str = "noise"  # or ocrad, gocr, or the name of Tesseract's model
    wear: str = ""
