"""Words as ink: one font file, with the period's ligatures and with missing characters borrowed."""

import itertools
import unicodedata
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont, features

from hybridocr.training.synth.fonts import Face, has_glyph
from hybridocr.training.synth.periods import Habits

EM = 36  # pixels: 9-point type at 300 dpi
_LIGATURES = "ﬃﬄﬀﬁﬂﬅ"
_FRAKTUR_GAP = 1.5  # pixels between letters; mathematical alphabets are spaced for formulas
_FRAKTUR_ONLY = "ſß"  # absent from the mathematical alphabet, and unlike their roman forms


@dataclass(frozen=True, slots=True)
class Sort:
    """Ink, where it starts relative to the pen on the baseline, and how far the pen moves."""

    ink: np.ndarray
    left: int
    top: int
    advance: float


class Fount:
    def __init__(self, face: Face, habits: Habits, italic: bool = False) -> None:
        self._face = face
        self._file = face.italic if italic and face.italic else face.regular
        self._fonts: dict[Path, ImageFont.FreeTypeFont] = {}
        self._sorts: dict[tuple[Path, str], Sort] = {}
        # Contextual alternates are off, since some fonts use them to respell.
        wanted = {
            "calt": False,
            "liga": not face.design.typewriter,
            "dlig": habits.rare_ligatures,
            "hlig": habits.rare_ligatures,
            "onum": habits.old_style_figures,
        }
        self._features = [tag if on else f"-{tag}" for tag, on in wanted.items()] if features.check("raqm") else None
        plain = face.design.typewriter or face.design.mathematical
        self._ligatures = [sign for sign in _LIGATURES if not plain and has_glyph(self._file, sign)]

    def set(self, word: str) -> list[Sort]:
        if self._face.design.mathematical:
            return [self._sort(self._file_with(sign), sign) for sign in word]
        for ligature in self._ligatures:
            word = word.replace("ſt" if ligature == "ﬅ" else unicodedata.normalize("NFKC", ligature), ligature)
        return [self._sort(file, "".join(run)) for file, run in itertools.groupby(word, self._file_with)]

    def _file_with(self, sign: str) -> Path:
        files = (self._file, self._face.regular, *self._face.spares)
        if self._face.design.mathematical and sign in _FRAKTUR_ONLY:
            files = (*self._face.spares, self._file)
        return next((file for file in files if has_glyph(file, sign)), self._file)

    def _sort(self, file: Path, text: str) -> Sort:
        if (file, text) not in self._sorts:
            self._sorts[file, text] = self._cast(file, text)
        return self._sorts[file, text]

    def _cast(self, file: Path, text: str) -> Sort:
        if file not in self._fonts:
            self._fonts[file] = ImageFont.truetype(file, EM)
        font = self._fonts[file]
        fraktur = self._face.design.mathematical and file == self._file and text.isalpha()
        if fraktur:
            text = _as_fraktur(text)
        left, top, right, bottom = map(int, font.getbbox(text, features=self._features, anchor="ls"))
        image = Image.new("L", (max(right - left, 1), max(bottom - top, 1)))
        ImageDraw.Draw(image).text((-left, -top), text, 255, font, anchor="ls", features=self._features)
        if fraktur and (box := image.getbbox()):
            return Sort(np.asarray(image), 1 - box[0], top, box[2] - box[0] + _FRAKTUR_GAP - 1)
        return Sort(np.asarray(image), left, top, font.getlength(text, features=self._features))


def _as_fraktur(letter: str) -> str:
    base, *accents = list(unicodedata.normalize("NFD", letter))
    if not base.isascii():
        return letter
    try:
        base = unicodedata.lookup(f"MATHEMATICAL FRAKTUR {'CAPITAL' if base.isupper() else 'SMALL'} {base}")
    except KeyError:
        base = unicodedata.lookup(f"BLACK-LETTER CAPITAL {base}")
    return base + "".join(accents)
