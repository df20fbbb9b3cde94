"""A page's scan in grey, reduced as far as its letters allow."""

import io
import warnings

from PIL import Image, ImageOps, features

from hybridocr.errors import HybridOCRError
from hybridocr.formats.layout.columns import Box
from hybridocr.formats.layout.page_geometry import PageGeometry
from hybridocr.formats.packages.scan_finder import Scan

_LETTER_HEIGHT, _LONGEST_SIDE = 28, 8000  # pixels
_SHAPE_TOLERANCE = 0.04
_UNKNOWN_DPI = 72  # Programs write 1 or 72 when they do not know.


class PageImage:
    format = "webp" if features.check("webp") else "jpeg"

    def __init__(self, scan: Scan, geometry: PageGeometry, letter_height: float) -> None:
        self._file = scan.path.name
        self.name = self._file + (f", page {scan.frame + 1}" if scan.frames > 1 else "")
        try:
            with warnings.catch_warnings(action="ignore"), Image.open(scan.path) as image:
                self._turn_to(image, scan)
                dpi = float(image.info.get("dpi", [0])[0])
                self._image = _grey(image)
        except (OSError, ValueError, SyntaxError, EOFError, Image.DecompressionBombError):
            raise self._unfit("is damaged, too large or of an unknown format", "Save it again as PNG") from None
        across, down = self._scale(geometry, dpi)
        factor = min(1, _LETTER_HEIGHT / max(letter_height * down, 1), _LONGEST_SIDE / max(self.size))
        width, height = (max(round(side * factor), 1) for side in self.size)
        self._image = self._image.resize((width, height), Image.Resampling.LANCZOS, reducing_gap=2)
        self._across, self._down = across * factor, down * factor

    def _unfit(self, cause: str, remedy: str) -> HybridOCRError:
        return HybridOCRError(f"{self._file} {cause}. {remedy}, or give other scans with --images.")

    def _turn_to(self, image: Image.Image, scan: Scan) -> None:
        pages = [0]
        width = image.width
        for frame in range(1, getattr(image, "n_frames", 1) if image.format == "TIFF" else 1):
            image.seek(frame)
            if image.width > 0.55 * width:  # Smaller frames are previews.
                pages.append(frame)
        if len(pages) != scan.frames:
            raise self._unfit(f"has {len(pages)} page(s), and the OCR {scan.frames}", "Save one image a page")
        image.seek(pages[scan.frame])

    def _scale(self, geometry: PageGeometry, dpi: float) -> tuple[float, float]:
        """Pixels for each unit of the boxes. The page's size tells it whatever the unit, also for a reduced copy."""
        if geometry.size:
            across, down = self._image.width / geometry.size[0], self._image.height / geometry.size[1]
            if abs(across / down - 1) > _SHAPE_TOLERANCE:
                raise self._unfit("has another shape than the page that was read", "Undo its cropping or turning")
            return across, down
        if not geometry.units_per_inch:
            return 1, 1
        if not dpi > _UNKNOWN_DPI:
            raise self._unfit("has no resolution, and the page no size", "Store its resolution in it")
        return dpi / geometry.units_per_inch, dpi / geometry.units_per_inch

    def pixels(self, box: Box) -> tuple[int, int, int, int] | None:
        """From the page's unit. None if the box lies outside the image."""
        left, right = (_pixel(x * self._across, self._image.width) for x in (box.left, box.right))
        top, bottom = (_pixel(y * self._down, self._image.height) for y in (box.top, box.bottom))
        return (left, top, right, bottom) if left < right and top < bottom else None

    @property
    def size(self) -> tuple[int, int]:
        return self._image.size

    def encoded(self) -> bytes:
        stream = io.BytesIO()
        self._image.save(stream, self.format, quality=35, method=2)
        return stream.getvalue()


def _pixel(place: float, limit: int) -> int:
    return round(min(max(place, 0), limit))


def _grey(image: Image.Image) -> Image.Image:
    image = ImageOps.exif_transpose(image)
    if image.mode.startswith(("I", "F")):  # Pillow would clip deep samples at 255.
        image = image.convert("F")
        scale = 255 / (max(image.getextrema()) or 1)  # type: ignore[operator]
        return image.point(lambda value: value * scale).convert("L")
    if image.has_transparency_data:
        image = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image.convert("RGBA"))
    return image.convert("L")
