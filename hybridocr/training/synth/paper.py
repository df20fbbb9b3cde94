"""Blank paper: generated for a period, or tiled from the cleanest patches of real scans."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import cv2
import numpy as np
from PIL import Image

from hybridocr.errors import HybridOCRError
from hybridocr.formats.files import find_files
from hybridocr.runtime.progress import track
from hybridocr.training.synth.passages import indexed_years, year_in_name
from hybridocr.training.synth.periods import stock_of

PATCH = 80
_PATCHES_A_SCAN, _SCANS_A_DECADE = 8, 20
_SUFFIXES = {".png", ".jpg", ".jpeg", ".tif", ".tiff", ".jp2", ".bmp", ".gif", ".webp", ".pgm", ".ppm"}
_TONE_TOLERANCE = 20  # grey levels; beyond it a flat patch is the scanner's lid or bed
_CHAIN_LINE_PIXELS, _LAID_LINE_PIXELS = 300, 12


def blotches(shape: tuple[int, ...], size: float, chance: np.random.Generator) -> np.ndarray:
    """Smooth noise around 0 with a deviation near 1, whose features are `size` pixels across."""
    coarse = chance.standard_normal((int(shape[0] / size) + 2, int(shape[1] / size) + 2), np.float32)
    return cv2.resize(coarse, (shape[1], shape[0]), interpolation=cv2.INTER_CUBIC)


class Paper:
    def __init__(self, scans: Path | None = None) -> None:
        self._decades = _patches_by_decade(scans) if scans else {}

    def blank_page(self, year: int, shape: tuple[int, ...], chance: np.random.Generator) -> np.ndarray:
        """The brightness of a blank page, from 0 to 1."""
        if not self._decades:
            return _generated(year, shape, chance)
        nearest = min(self._decades, key=lambda decade: np.inf if decade is None else abs(decade - year // 10 * 10))
        scans = self._decades[nearest]
        return _tiled(scans[chance.integers(len(scans))], shape, chance)


def _generated(year: int, shape: tuple[int, ...], chance: np.random.Generator) -> np.ndarray:
    stock = stock_of(year)
    texture = 0.7 * blotches(shape, 2.5, chance) + 0.6 * blotches(shape, 150, chance)
    if stock.chain_lines:
        texture += 0.3 * np.sin(np.arange(shape[0], dtype=np.float32) * 2 * np.pi / _LAID_LINE_PIXELS)[:, None]
        texture += (np.arange(shape[1]) + chance.integers(_CHAIN_LINE_PIXELS)) % _CHAIN_LINE_PIXELS < 4
    return stock.tone + stock.grain * texture


def _tiled(patches: np.ndarray, shape: tuple[int, ...], chance: np.random.Generator) -> np.ndarray:
    # One tone for all and random mirroring, so that no grid shows.
    level = patches - patches.mean(axis=(1, 2), keepdims=True) + patches.mean()
    variants = np.concatenate([level, level[:, ::-1], level[:, :, ::-1], level[:, ::-1, ::-1]]).astype(np.float32)
    rows, columns = shape[0] // PATCH + 1, shape[1] // PATCH + 1
    tiles = variants[chance.integers(len(variants), size=(rows, columns))]
    return tiles.swapaxes(1, 2).reshape(rows * PATCH, columns * PATCH)[: shape[0], : shape[1]] / 255


def cleanest_patches(scan: np.ndarray) -> np.ndarray:
    """The squares of a grey scan that have the paper's tone and the least ink, cleanest first. There may be none."""
    rows, columns = scan.shape[0] // PATCH, scan.shape[1] // PATCH
    grid = scan[: rows * PATCH, : columns * PATCH].reshape(rows, PATCH, columns, PATCH)
    patches = grid.swapaxes(1, 2).reshape(-1, PATCH, PATCH)
    middle = scan[scan.shape[0] // 4 : scan.shape[0] * 3 // 4 + 1, scan.shape[1] // 4 : scan.shape[1] * 3 // 4 + 1]
    tone = np.percentile(middle, 75)
    means = patches.mean(axis=(1, 2))
    darkest = means - patches.min(axis=(1, 2), initial=255)
    blank = np.flatnonzero((abs(means - tone) <= _TONE_TOLERANCE) & (darkest < tone / 3))
    return patches[blank[np.argsort(darkest[blank], kind="stable")][:_PATCHES_A_SCAN]]


def _patches_by_decade(scans: Path) -> dict[int | None, list[np.ndarray]]:
    files = [file for file in find_files(scans) if file.suffix.lower() in _SUFFIXES]
    years = indexed_years(files)
    by_decade: dict[int | None, list[Path]] = {}
    for file in files:
        year = years.get(file) or year_in_name(file.relative_to(scans.parent))
        by_decade.setdefault(year // 10 * 10 if year else None, []).append(file)
    found = {decade: list(_patches_of(group)) for decade, group in by_decade.items()}
    if not any(found.values()):
        raise HybridOCRError(
            f"{scans}: no image here has a blank square of {PATCH} pixels. "
            "Give --paper a folder of page scans (PNG, JPEG or TIFF) with their margins, or leave it out."
        )
    return {decade: patches for decade, patches in found.items() if patches}


def _patches_of(files: Sequence[Path]) -> Iterator[np.ndarray]:
    step = -(-len(files) // _SCANS_A_DECADE)
    for file in track(files[::step], "Finding blank paper"):
        try:
            with Image.open(file) as image:
                deep = image.mode.startswith("I;16")  # converting would clip these to white
                scan = (np.asarray(image) >> 8).astype(np.uint8) if deep else np.asarray(image.convert("L"))
        except (OSError, Image.DecompressionBombError) as error:
            raise HybridOCRError(f"{file}: cannot be read as an image ({error}). Remove or replace it.") from None
        if len(patches := cleanest_patches(scan)):
            yield patches
