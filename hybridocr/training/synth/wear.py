"""What printing, age and scanning do to a page."""

from dataclasses import dataclass

import cv2
import numpy as np

from hybridocr.training.synth.copies import COPIERS
from hybridocr.training.synth.paper import blotches

_INK_DENSITY = 0.85


@dataclass(frozen=True, slots=True)
class Wear:
    """How much of each fault a document has, relative to the others."""

    spread: float  # below zero the strokes are starved of ink
    loss: float
    blur: float
    show_through: float
    speckle: float
    coarseness: float
    skew: float  # degrees
    kind: str = "age"  # or one of COPIERS

    @classmethod
    def random(cls, chance: np.random.Generator, kind: str = "age") -> "Wear":
        loss, blur, show_through, speckle, coarseness = chance.uniform(0.15, 1, 5).tolist()
        spread, skew = chance.uniform(-0.7, 1), chance.uniform(-0.6, 0.6)
        return cls(spread, loss, blur, show_through, speckle, coarseness, skew, kind)

    def apply(self, ink: np.ndarray, paper: np.ndarray, severity: float, chance: np.random.Generator) -> np.ndarray:
        """A grey scan of `ink` on `paper`. Severity 0 is a fine copy; around 1 Tesseract starts to fail."""
        if self.kind in COPIERS:
            habits = np.array([(self.spread + 0.7) / 1.7, self.loss, self.blur], np.float32)
            page = COPIERS[self.kind](self._skewed(paper * (1 - _INK_DENSITY * ink)), severity, habits, chance)
        else:
            page = self._aged(ink, paper, severity, chance)
        return (255 * page.clip(0, 1)).astype(np.uint8)

    def _skewed(self, page: np.ndarray) -> np.ndarray:
        turn = cv2.getRotationMatrix2D((page.shape[1] / 2, page.shape[0] / 2), self.skew, 1)
        return cv2.warpAffine(page, turn, page.shape[::-1], borderMode=cv2.BORDER_REPLICATE)

    def _aged(self, ink: np.ndarray, paper: np.ndarray, severity: float, chance: np.random.Generator) -> np.ndarray:
        shape = ink.shape
        reverse = cv2.GaussianBlur(np.roll(ink[:, ::-1], int(chance.integers(5, 30)), axis=0), (0, 0), 1.5)
        ink = self._inked(ink, severity, chance)
        ink = np.maximum(ink, self._specks(shape, severity, chance))
        page = paper * (1 - _INK_DENSITY * ink) * (1 - min(0.22 * self.show_through * severity, 0.3) * reverse)
        page = cv2.GaussianBlur(self._skewed(page), (0, 0), 0.4 + 0.8 * self.blur * severity)
        scale = 1 / (1.1 + 0.7 * self.coarseness * severity)
        return cv2.resize(page, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)

    def _inked(self, ink: np.ndarray, severity: float, chance: np.random.Generator) -> np.ndarray:
        """Soften the letters and cut them out again at a level that wanders: low spreads the ink, high loses it."""
        soft = cv2.GaussianBlur(ink, (0, 0), 0.5 + (0.35 + 0.5 * max(self.spread, 0)) * severity)
        pressure = 1 + severity * (
            0.45 * self.spread
            + 0.10 * blotches(ink.shape, 40, chance)
            + (0.12 + 0.22 * self.loss) * blotches(ink.shape, 5, chance)
            + 0.12 * blotches(ink.shape, 2, chance)
        )
        return ((soft * pressure - 0.38) * 3 + 0.5).clip(0, 1) * (soft > 0.03)

    def _specks(self, shape: tuple[int, ...], severity: float, chance: np.random.Generator) -> np.ndarray:
        specks = np.zeros(shape, np.float32)
        for _ in range(chance.poisson(self.speckle * severity * specks.size / 14_000)):
            centre = int(chance.integers(shape[1])), int(chance.integers(shape[0]))
            radii = int(chance.geometric(0.65)), int(chance.geometric(0.65))
            cv2.ellipse(specks, centre, radii, chance.uniform(0, 180), 0, 360, chance.uniform(0.4, 1), cv2.FILLED)
        return specks
