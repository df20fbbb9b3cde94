"""The OCR programs that read printed pages. Each misreads in its own way."""

import io
import shutil
import subprocess
from collections.abc import Sequence
from pathlib import Path

from PIL import Image

from hybridocr.errors import HybridOCRError
from hybridocr.runtime import tesseract

# These match shapes and know no language. Both write an underscore for a shape that they do not know.
SHAPE_MATCHERS = {"ocrad": ("-F", "utf8", "-"), "gocr": ("-f", "UTF8", "-")}
_TESSERACT_OPTIONS = ("--dpi", "300", "-c", "tessedit_do_invert=0")
_PATIENCE = 120  # seconds a page


def find_matcher(name: str) -> str:
    if (program := shutil.which(name)) is None:
        raise HybridOCRError(
            f"The program {name} is not on the PATH. Install it, on Debian or Ubuntu with: apt install {name}"
        )
    return program


def read_pages(images: Sequence[Path], reader: str) -> list[str]:
    """`reader` is one of SHAPE_MATCHERS, or else the name of one of Tesseract's models."""
    if reader in SHAPE_MATCHERS:
        return [_match_shapes(image, reader) for image in images]
    return tesseract.read_pages(images, reader, tesseract.ONE_BLOCK, _TESSERACT_OPTIONS)


def _match_shapes(image: Path, name: str) -> str:
    with Image.open(image) as page:
        page.save(portable := io.BytesIO(), "PPM")
    command = [find_matcher(name), *SHAPE_MATCHERS[name]]
    try:
        done = subprocess.run(command, input=portable.getvalue(), capture_output=True, timeout=_PATIENCE)
    except subprocess.TimeoutExpired:
        return ""  # as on a page of specks, of which it would have read nothing
    return done.stdout.decode(errors="replace")
