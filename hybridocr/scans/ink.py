"""Telling ink from paper, and measuring the print's size and slant."""

import cv2
import numpy as np
from numpy.typing import NDArray

from hybridocr.scans.images import Pixels

_MAX_SKEW = 5.0  # degrees
_SKEW_SAMPLE = 200_000  # ink pixels


def binarise(grey: Pixels) -> Pixels:
    """255 for ink and 0 for paper, by Otsu's threshold."""
    if grey.min() == grey.max():
        return np.zeros_like(grey)
    return cv2.threshold(grey, 0, 255, cv2.THRESH_BINARY_INV | cv2.THRESH_OTSU)[1]


def whiten(grey: Pixels, reach: int) -> Pixels:
    """The image on evenly white paper. Whatever is dark over more than `reach` pixels each way counts as paper."""
    paper = cv2.morphologyEx(grey, cv2.MORPH_CLOSE, np.ones((reach | 1, reach | 1), np.uint8))
    return (np.maximum(grey, 1).astype(np.uint16) * 255 // np.maximum(paper, 1)).astype(np.uint8)


def letter_height(ink: Pixels) -> float | None:
    """The height of a typical letter in pixels, or None where there is no print."""
    _, _, width, height, area = cv2.connectedComponentsWithStats(ink)[2][1:].T
    letters = (height >= 4) & (height <= 300) & (width <= 8 * height) & (height <= 8 * width) & (area >= 8)
    if not letters.any():
        return None
    # Weighting by height keeps a swarm of specks from outvoting the letters.
    return float(np.median(np.repeat(height[letters], height[letters])))


def skew(ink: Pixels) -> float:
    """The slant in degrees at which the ink falls into the sharpest rows."""
    points = cv2.findNonZero(ink)
    if points is None:
        return 0.0
    x, y = points.reshape(-1, 2)[:: len(points) // _SKEW_SAMPLE + 1].T

    def sharpness(angle: float) -> float:
        rows = np.rint(y - x * np.tan(np.radians(angle))).astype(int)
        return float(np.square(np.bincount(rows - rows.min())).sum())

    rough = max(sorted(np.arange(-_MAX_SKEW, _MAX_SKEW + 0.1, 0.25), key=abs), key=sharpness)
    return float(max(sorted(rough + np.arange(-4, 5) * 0.05, key=abs), key=sharpness))


def straighten(grey: Pixels, angle: float, scale: float = 1.0) -> tuple[Pixels, NDArray[np.float64]]:
    """The image scaled and turned level with nothing cut off, and the matrix that takes its points back."""
    if scale < 1:
        grey = cv2.GaussianBlur(grey, (0, 0), 0.4 / scale)
    height, width = grey.shape
    matrix = cv2.getRotationMatrix2D((0, 0), angle, scale)
    corners = np.array([[0, 0, 1], [width, 0, 1], [0, height, 1], [width, height, 1]]) @ matrix.T
    matrix[:, 2] -= corners.min(axis=0)
    size = np.ceil(np.ptp(corners, axis=0)).astype(int).tolist()
    level = cv2.warpAffine(grey, matrix, size, flags=cv2.INTER_CUBIC, borderValue=255)
    return level, cv2.invertAffineTransform(matrix)
