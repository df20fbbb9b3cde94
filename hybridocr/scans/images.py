"""Page images and PDFs, read as 8-bit grey arrays."""

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import cv2
import numpy as np
import pypdfium2
from numpy.typing import NDArray
from PIL import Image, ImageOps

from hybridocr.errors import HybridOCRError

Pixels = NDArray[np.uint8]
Box = tuple[int, int, int, int]  # left, top, right, bottom

IMAGE_SUFFIXES = (".tif", ".tiff", ".png", ".jp2", ".j2k", ".jpg", ".jpeg", ".webp", ".bmp", ".gif", ".pnm", ".pdf")
MAX_PIXELS = 150_000_000
_PDF_DPI = 300
_POINTS_PER_INCH = 72


def count_pages(path: Path) -> int:
    with _explained(path):
        if _is_pdf(path):
            with pypdfium2.PdfDocument(path) as pdf:
                return len(pdf)
        with Image.open(path) as image:
            return getattr(image, "n_frames", 1) if image.format == "TIFF" else 1


def read_page(path: Path, index: int = 0) -> Pixels:
    with _explained(path):
        if _is_pdf(path):
            with pypdfium2.PdfDocument(path) as pdf:
                page = pdf[index]
                # Scanners often write one point a pixel, which makes a page metres wide.
                largest = math.sqrt(MAX_PIXELS / 3 / math.prod(page.get_size()))
                return _grey(page.render(min(_PDF_DPI / _POINTS_PER_INCH, largest), grayscale=True).to_pil())
        with Image.open(path) as image:
            image.seek(index)
            if math.prod(image.size) > MAX_PIXELS:
                raise Image.DecompressionBombError
            return _grey(ImageOps.exif_transpose(image))


def dots_per_inch(path: Path) -> float | None:
    with _explained(path):
        if _is_pdf(path):
            return _PDF_DPI
        with Image.open(path) as image:
            dpi = float(image.info.get("dpi", [0])[0])
    return dpi if dpi > _POINTS_PER_INCH else None  # programs write 1 or 72 when they do not know


def as_png(pixels: Pixels) -> bytes:
    return cv2.imencode(".png", pixels)[1].tobytes()


def _is_pdf(path: Path) -> bool:
    with path.open("rb") as stream:
        return stream.read(5) == b"%PDF-"


def _grey(image: Image.Image) -> Pixels:
    if image.mode.startswith(("I", "F")):  # Pillow would clip deep samples at 255
        return cv2.normalize(np.asarray(image, np.float32), None, 0, 255, cv2.NORM_MINMAX, cv2.CV_8U)
    if image.has_transparency_data:
        image = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image.convert("RGBA"))
    return np.array(image.convert("L"))


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except FileNotFoundError:
        raise HybridOCRError(f"{path}: the image is missing. Check the path.") from None
    except Image.DecompressionBombError:
        raise HybridOCRError(
            f"{path}: the image has over {MAX_PIXELS // 10**6} million pixels. Scale it down; 300 dpi is enough."
        ) from None
    except (OSError, ValueError, SyntaxError, EOFError, pypdfium2.PdfiumError) as error:
        cause = "unknown format" if isinstance(error, Image.UnidentifiedImageError) else error
        raise HybridOCRError(
            f"{path}: the image cannot be read ({cause}). Give an undamaged PNG, JPEG, JPEG 2000, TIFF or PDF."
        ) from None
