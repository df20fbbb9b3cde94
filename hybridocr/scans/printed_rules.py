"""Finding the printed rules of a level page whose letters are LETTER pixels high."""

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from hybridocr.scans.images import Pixels

Points = NDArray[np.int32]  # rows of x, y

LETTER = 10

_FAINTEST = 14  # darkness, of 255
_MIN_COLUMN_RULE = 30 * LETTER
_MAX_OBSTACLE = 2 * LETTER  # a fold or a blot across a column rule


@dataclass(frozen=True)
class Rule:
    """A nearly horizontal line."""

    left: int
    right: int
    middle: float  # y, halfway along
    slope: float

    def y_at(self, x: float) -> int:
        return round(self.middle + self.slope * (x - (self.left + self.right) / 2))


def ridges(dark: Pixels) -> Pixels:
    """Pixels in an even horizontal stroke with paper above and below. Many rules are too faint for Otsu's threshold."""
    along = 2 * LETTER + 1
    smooth = cv2.blur(dark, (along, 1))
    reach = LETTER // 2 + 1
    above = cv2.erode(smooth, _block(reach, 1), anchor=(0, reach - 1))
    below = cv2.erode(smooth, _block(reach, 1), anchor=(0, 0))
    # Serifs and dotted leaders line up too, but their darkness keeps changing along the line.
    unrest = cv2.blur(cv2.morphologyEx(dark, cv2.MORPH_GRADIENT, _block(1, 3)), (along, 3))
    return ((smooth > _FAINTEST) & (np.maximum(above, below) < smooth // 2) & (unrest < smooth // 3)).astype(np.uint8)


def slivers(ink: Pixels) -> Pixels:
    """Marks too long and thin to be words: worn and ornamented rules, which are too uneven to be ridges."""
    _, labels, stats, _ = cv2.connectedComponentsWithStats(ink)
    _, _, width, height, area = stats.T
    is_sliver = (width >= 5 * LETTER) & (height <= 1.3 * LETTER) & (area <= 0.45 * LETTER * width)
    is_sliver[0] = False
    return is_sliver.astype(np.uint8)[labels]


def horizontal_rules(ridge: Pixels) -> list[Rule]:
    """Strokes that line up across small breaks and ornaments."""
    joined = cv2.morphologyEx(cv2.dilate(ridge, _block(2, 1)), cv2.MORPH_CLOSE, _block(1, 5 * LETTER + 1))
    _, labels, stats, _ = cv2.connectedComponentsWithStats(joined)
    rules = []
    for label, (left, top, width, height, _) in enumerate(stats[1:].tolist(), 1):
        if width < 6 * LETTER:
            continue
        window = np.s_[top : top + height, left : left + width]
        ys, xs = np.nonzero((labels[window] == label) & (ridge[window] > 0))
        if len(np.unique(xs)) > 0.55 * width:
            slope, middle = np.polyfit(xs - width / 2, ys + top, 1)
            rules.append(Rule(left, left + width, middle, slope))
    return rules


def column_rules(dark: Pixels, ink: Pixels, words: Pixels, across: Pixels) -> list[Points]:
    """Each rule with words on both sides, from the top down, continued along its gutter where the print has failed.

    `across` holds the page's horizontal ridges.
    """
    strokes = cv2.morphologyEx(cv2.transpose(ridges(cv2.transpose(dark))), cv2.MORPH_CLOSE, _block(LETTER + 1, 1))
    _, labels, stats, _ = cv2.connectedComponentsWithStats(strokes)
    long = stats[:, cv2.CC_STAT_HEIGHT] >= 6 * LETTER
    long[0] = False
    ridge = long.astype(np.uint8)[labels]
    others = cv2.bitwise_and(ink, ink, mask=1 - cv2.dilate(ridge, _block(1, 5)))
    blocked = cv2.morphologyEx(others, cv2.MORPH_CLOSE, _block(1, LETTER + 1)) | across
    taken = np.zeros_like(ridge)
    rules = []
    for label in sorted(np.flatnonzero(long), key=lambda label: -stats[label, cv2.CC_STAT_HEIGHT]):
        left, top, width, height, _ = stats[label].tolist()
        y = top + height // 2
        x = left + int(np.flatnonzero(labels[y, left : left + width] == label)[0])
        if taken[y, x]:
            continue
        up, down = (_follow(ridge, blocked, across, x, y, step) for step in (-1, 1))
        points = np.array(up[::-1] + down, np.int32).reshape(-1, 2)
        if ridge[points[:, 1], points[:, 0]].sum() >= _MIN_COLUMN_RULE and _parts_words(points, words, taken):
            cv2.polylines(taken, [points], False, 1, LETTER // 2)
            rules.append(points)
    return rules


def _follow(ridge: Pixels, blocked: Pixels, across: Pixels, x: int, y: int, step: int) -> list[tuple[int, int]]:
    """Walk along a rule, or the paper where it should be, until print stands in the way."""
    points: list[tuple[int, int]] = []
    printed, obstacle = 0, None
    while 0 <= y < len(ridge) and LETTER <= x < ridge.shape[1] - LETTER:
        reach = 3 if obstacle is None else LETTER  # where a frame ends, the column rule beside it goes on
        on_rule = (np.flatnonzero(ridge[y, x - reach : x + reach + 1]) - reach).tolist()
        free = on_rule[len(on_rule) // 2 :] or [shift for shift in (0, -1, 1, -2, 2) if not blocked[y, x + shift]]
        if on_rule:
            printed, obstacle = len(points) + 1, None
        elif not free and obstacle is None:
            obstacle = len(points)
        if obstacle is not None and len(points) - obstacle > _MAX_OBSTACLE:
            meets_rule = any(across[y, x] for x, y in points[obstacle : obstacle + LETTER // 2])
            # A short walk that ends at a letter has only strayed between the words of a headline.
            return points[: obstacle if meets_rule or obstacle - printed > 18 * LETTER else printed]
        x += free[0] if free else 0
        points.append((x, y))
        y += step
    return points


def _parts_words(points: Points, words: Pixels, taken: Pixels) -> bool:
    """False for the paper's edge, the second of a double rule, and the stem of a masthead's letter."""
    for side in -1, 1:
        xs = np.clip(points[:, :1] + side * np.arange(15 * LETTER), 0, words.shape[1] - 1)
        behind_rule = np.maximum.accumulate(taken[points[:, 1:], xs], axis=1)
        if (words[points[:, 1:], xs] > behind_rule).any(axis=1).sum() < 10 * LETTER:
            return False
    return True


def _block(height: int, width: int) -> Pixels:
    return np.ones((height, width), np.uint8)
