"""What a page file says about the scan of one of its pages."""

import math
from typing import NamedTuple


class PageGeometry(NamedTuple):
    image: str = ""  # a link, often to the machine that ran the OCR
    size: tuple[float, float] | None = None  # in the unit of the page's boxes
    units_per_inch: int | None = None  # None for pixels


def page_size(width: str | float | None, height: str | float | None) -> tuple[float, float] | None:
    try:
        size = float(width or 0), float(height or 0)
    except ValueError:
        return None
    return size if all(1 <= side < math.inf for side in size) else None
