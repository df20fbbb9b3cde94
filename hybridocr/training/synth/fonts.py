"""Finding font files, and choosing a face of the period that has the letters of a text."""

import functools
import os
import random
import shutil
import subprocess
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from PIL import ImageFont

from hybridocr.errors import HybridOCRError
from hybridocr.training.synth.periods import Design, Period, designs, habits_of, periods_of

_SUFFIXES = {".ttf", ".otf", ".ttc"}
_REGULAR = {"Regular", "Roman", "Book", "Medium"}
_MOST_LETTERS_BORROWED = 0.01
_PROBE_SIZE = 24


@dataclass(frozen=True, slots=True)
class Face:
    """An installed design. A printer who lacked a sort took it from another case: those are the `spares`."""

    design: Design
    regular: Path
    italic: Path | None
    spares: tuple[Path, ...] = ()

    def can_print(self, text: str) -> bool:
        return all(any(has_glyph(file, sign) for file in (self.regular, *self.spares)) for sign in set(text) - {" "})


@functools.cache
def has_glyph(file: Path, sign: str) -> bool:
    """Judged by the ink, since some fonts list characters that they leave blank."""
    ink = _ink(file, sign)
    return any(ink) and ink != _ink(file, "\uffff")


def _ink(file: Path, sign: str) -> bytes:
    return bytes(ImageFont.truetype(file, _PROBE_SIZE, layout_engine=ImageFont.Layout.BASIC).getmask(sign))


class TypeCase:
    """The fonts of a folder or, without one, those that fontconfig knows."""

    def __init__(self, folder: Path | None = None) -> None:
        self._folder = folder
        self._families = _in_folder(folder) if folder else _from_fontconfig()

    def choose(self, year: int, lang: str, text: str, chance: random.Random) -> Face:
        letters = Counter(filter(str.isalpha, text))
        periods = periods_of(year, lang)
        fitting = self._fitting(periods, year, lang, letters)
        if not fitting and self._folder:
            own = tuple(designs().get(family, Design(family)) for family in self._families)
            fitting = self._fitting([Period("own", 1, own)], year, lang, letters)
        if not fitting:
            packages = sorted({design.package for period in periods for design in period.designs if design.package})
            place = f"{self._folder}: no font here" if self._folder else "No installed font"
            raise HybridOCRError(
                f"{place} suits the year {year} and has the letters of this text. Give --fonts a folder with such "
                f"fonts or install them, on Debian or Ubuntu with: apt install fontconfig {' '.join(packages)}"
            )
        [period] = chance.choices(list(fitting), [period.weight for period in fitting])
        return chance.choice(fitting[period])

    def _fitting(self, periods: list[Period], year: int, lang: str, letters: Counter[str]) -> dict[Period, list[Face]]:
        fitting: dict[Period, list[Face]] = {}
        for period in periods:
            for design in period.designs:
                if design.family not in self._families:
                    continue
                face = self._face(design)
                lacking = sum(count for letter, count in letters.items() if not has_glyph(face.regular, letter))
                if lacking <= _MOST_LETTERS_BORROWED * letters.total() and (
                    has_glyph(face.regular, "ſ") or not habits_of(year, lang, design).long_s or period.name == "own"
                ):
                    fitting.setdefault(period, []).append(face)
        return fitting

    def _face(self, design: Design) -> Face:
        styles = self._families[design.family]
        regular = self._regular(design)
        italics = (styles.get((design.style or "Regular").replace("Regular", "Italic")), styles.get("Italic"))
        italic = next((file for file in italics if file and file != regular), None)
        others = [other for other in designs().values() if other.family in self._families and not other.mathematical]
        others.sort(key=lambda other: other.blackletter != design.blackletter)
        return Face(design, regular, italic, tuple(self._regular(other) for other in others))

    def _regular(self, design: Design) -> Path:
        styles = self._families[design.family]
        return styles[min(styles, key=lambda style: (style != design.style, style not in _REGULAR, style))]


def _in_folder(folder: Path) -> dict[str, dict[str, Path]]:
    families = _by_family([file for file in folder.rglob("*") if file.suffix.lower() in _SUFFIXES])
    if not families:
        raise HybridOCRError(f"{folder}: no usable .ttf or .otf font here. Give --fonts a folder that has some.")
    return families


def _from_fontconfig() -> dict[str, dict[str, Path]]:
    program = shutil.which("fc-list")
    if program is None:
        return {}
    listing = subprocess.run([program, "--format", "%{file}\n"], capture_output=True).stdout
    files = (Path(os.fsdecode(name)) for name in listing.splitlines())
    return _by_family([file for file in files if file.suffix.lower() in _SUFFIXES])


def _by_family(files: list[Path]) -> dict[str, dict[str, Path]]:
    families: dict[str, dict[str, Path]] = {}
    for file in sorted(files):
        try:
            family, style = ImageFont.truetype(file).getname()
        except OSError:
            continue  # damaged, or a bitmap font
        families.setdefault((family or file.stem).strip(), {}).setdefault((style or "Regular").strip(), file)
    return families
