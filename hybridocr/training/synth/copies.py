"""What offices do to a page of today. Each takes a clean grey page; around severity 1 Tesseract starts to fail."""

from collections.abc import Callable

import cv2
import numpy as np

from hybridocr.training.synth.paper import blotches

# `page` runs from 0 (black) to 1. `habits` are three numbers from 0 to 1 that one machine keeps for a whole document.
Copier = Callable[[np.ndarray, float, np.ndarray, np.random.Generator], np.ndarray]


def photocopy(page: np.ndarray, severity: float, habits: np.ndarray, chance: np.random.Generator) -> np.ndarray:
    """Black or white, too dark or too light, with grains of toner and streaks from the drum."""
    darkness, grain, softness = habits
    page = cv2.GaussianBlur(page, (0, 0), 0.6 + (0.5 + 0.7 * softness) * severity)
    level = 0.6 + 0.2 * (darkness - 0.45) * severity + 0.025 * severity * blotches(page.shape, 120, chance)
    streaks = 0.025 * severity * blotches((1, page.shape[1]), 9, chance)
    toner = (0.025 + 0.05 * grain) * severity * blotches(page.shape, 2 + softness, chance)
    return _resized((page + toner + streaks > level).astype(np.float32), 1 / (1 + 0.4 * softness * severity))


def fax(page: np.ndarray, severity: float, habits: np.ndarray, chance: np.random.Generator) -> np.ndarray:
    """Dots that are higher than they are wide, and now and then a row of them lost."""
    darkness, height, noise = habits
    across, down = 1 / (1.2 + 0.5 * severity), 1 / (1.2 + (0.7 + 0.9 * height) * severity)
    dots = cv2.resize(page, None, fx=across, fy=down, interpolation=cv2.INTER_AREA)
    dots = dots + (0.02 + 0.06 * noise) * severity * chance.standard_normal(dots.shape, np.float32)
    dots = (dots > 0.5 + 0.22 * darkness).astype(np.float32)
    dots[chance.random(len(dots)) < 0.01 * severity * noise] = 1
    return cv2.resize(dots, page.shape[::-1], interpolation=cv2.INTER_NEAREST)


def low_resolution(page: np.ndarray, severity: float, habits: np.ndarray, chance: np.random.Generator) -> np.ndarray:
    """A screenshot, or a scan that was made small for mail."""
    softness, noise, compression = habits
    page = cv2.GaussianBlur(page, (0, 0), 0.3 + 0.7 * softness * severity)
    page = _resized(page, 1 / (1.6 + 1.6 * severity))
    page = page + 0.05 * noise * severity * chance.standard_normal(page.shape, np.float32)
    return _as_jpeg(page, 90 - 55 * compression * min(severity, 1.4))


def phone(page: np.ndarray, severity: float, habits: np.ndarray, chance: np.random.Generator) -> np.ndarray:
    """Seen at a slant in uneven light, by a hand that shakes."""
    shake, noise, shade = habits
    height, width = page.shape
    corners = np.array([[0, 0], [width, 0], [width, height], [0, height]], np.float32)
    moved = corners + chance.uniform(-1, 1, (4, 2)).astype(np.float32) * 0.012 * np.array(
        [width, min(height, width)], np.float32
    )
    slant = cv2.getPerspectiveTransform(corners, moved)
    page = cv2.warpPerspective(page, slant, (width, height), borderMode=cv2.BORDER_REPLICATE)
    trail, angle = np.zeros((15, 15), np.float32), chance.uniform(0, np.pi)
    reach = np.round(min(3 * shake * severity, 7) * np.array([np.cos(angle), np.sin(angle)])).astype(int)
    cv2.line(trail, (7 - reach).tolist(), (7 + reach).tolist(), 1.0)
    page = cv2.GaussianBlur(cv2.filter2D(page, -1, trail / trail.sum()), (0, 0), 0.6 + (1.5 - 0.8 * shake) * severity)
    page = _resized(page * (0.85 + 0.04 * shade * blotches(page.shape, 450, chance)), 1 / (1.2 + 0.6 * severity))
    return _as_jpeg(page + (0.01 + 0.03 * noise) * severity * chance.standard_normal(page.shape, np.float32), 70)


def scan(page: np.ndarray, severity: float, habits: np.ndarray, chance: np.random.Generator) -> np.ndarray:
    """A good one. At any severity, under 1% of the characters are misread."""
    softness, noise, _ = habits
    page = _resized(cv2.GaussianBlur(page, (0, 0), 0.4 + 0.4 * softness * min(severity, 2)), 1 / (1 + 0.3 * severity))
    return page + 0.03 * noise * chance.standard_normal(page.shape, np.float32)


COPIERS: dict[str, Copier] = {
    "photocopy": photocopy,
    "fax": fax,
    "low-resolution": low_resolution,
    "phone": phone,
    "scan": scan,
}


def _resized(page: np.ndarray, scale: float) -> np.ndarray:
    return cv2.resize(page, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)


def _as_jpeg(page: np.ndarray, quality: float) -> np.ndarray:
    stored = cv2.imencode(".jpg", (255 * page.clip(0, 1)).astype(np.uint8), [cv2.IMWRITE_JPEG_QUALITY, int(quality)])[1]
    return np.asarray(cv2.imdecode(stored, cv2.IMREAD_GRAYSCALE), np.float32) / 255
