"""Cutting a newspaper page into articles along its printed rules."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from hybridocr.scans.images import Box, Pixels
from hybridocr.scans.ink import binarise, letter_height, skew, straighten, whiten
from hybridocr.scans.printed_rules import LETTER, Points, Rule, column_rules, horizontal_rules, ridges, slivers

# Shares of a column's width. Printers part articles with a rule of half the column or more, and
# part a heading from its text with one of a third or less.
_MIN_ARTICLE_RULE = 0.4
_FULL_RULE = 0.65
_MAX_OFF_CENTRE = 0.1
_FADED = 170  # the lightest grey that is still print
_MAX_WORKING_PIXELS = 30_000_000


@dataclass(frozen=True)
class Article:
    """`box` is a place on the page as given. `image` is level, and white outside the article."""

    box: Box
    image: Pixels
    in_column: bool


def find_articles(page: Pixels) -> list[Article]:
    """The articles, column by column. A page without rules is one article, and a blank page has none."""
    page = whiten(page, max(max(page.shape) // 60, 31))
    ink = binarise(page)
    letter = letter_height(ink)
    if letter is None:
        return []
    angle, scale = skew(ink), min(LETTER / letter, math.sqrt(_MAX_WORKING_PIXELS / page.size))
    working, _ = straighten(page, angle, scale)
    level, to_page = straighten(page, angle)
    ink, marks = binarise(working), (working < _FADED).astype(np.uint8)
    across = ridges(255 - working) | slivers(ink)
    letters = _letters(marks, across)
    words = _words(letters)
    columns = column_rules(255 - working, ink, words, across)

    walls = _column_walls(columns, words)
    for (left, top, right, bottom), inside in list(_cells(walls, words)):
        window = np.s_[top:bottom, left:right]
        for rule in _article_rules(across[window] & inside, words[window] & inside):
            cut = cv2.line(np.zeros_like(inside), (0, rule.y_at(0)), (right - left, rule.y_at(right - left)), 1, 3)
            walls[window] |= cut & inside

    articles = []
    for (left, top, right, bottom), inside in _cells(walls, words):
        window = np.s_[top:bottom, left:right]
        x0, y0, x1, y1 = _print_area(words[window] & inside, letters[window] & inside)
        box = [round(edge / scale) for edge in (left + x0, top + y0, left + x1, top + y1)]
        crop = level[box[1] : box[3], box[0] : box[2]]
        mask = cv2.resize(inside[y0:y1, x0:x1], crop.shape[::-1], interpolation=cv2.INTER_NEAREST)
        articles.append(Article(_on_page(box, to_page, page), np.where(mask, crop, np.uint8(255)), bool(columns)))
    return _in_reading_order(articles)


def draw_overlay(page: Pixels, boxes: list[Box]) -> Pixels:
    """The page with each box tinted and numbered."""
    picture = cv2.cvtColor(page, cv2.COLOR_GRAY2BGR)
    size = max(page.shape) / 2500
    for number, (left, top, right, bottom) in enumerate(boxes, 1):
        colour = ((200, 90, 0), (0, 110, 230), (60, 150, 0))[number % 3]
        area = picture[top:bottom, left:right]
        area[:] = area * 0.8 + np.array(colour) * 0.2
        cv2.rectangle(picture, (left, top), (right, bottom), colour, math.ceil(2 * size))
        corner = left + 4, top + round(28 * size)
        cv2.putText(picture, str(number), corner, cv2.FONT_HERSHEY_SIMPLEX, size, (0, 0, 220), math.ceil(2 * size))
    return picture


def _letters(marks: Pixels, across: Pixels) -> Pixels:
    """The marks without rules, specks and the scanner's borders."""
    _, labels, stats, _ = cv2.connectedComponentsWithStats(marks & 1 - cv2.dilate(across, np.ones((3, 9), np.uint8)))
    width, height = stats[:, cv2.CC_STAT_WIDTH], stats[:, cv2.CC_STAT_HEIGHT]
    is_letter = (height >= LETTER / 2) & (height <= 25 * LETTER) & (height <= 8 * width) & (width <= 30 * LETTER)
    is_letter[0] = False
    return is_letter.astype(np.uint8)[labels]


def _words(letters: Pixels) -> Pixels:
    """1 where letters stand side by side."""
    edge = {"borderType": cv2.BORDER_CONSTANT, "borderValue": 0}
    joined = cv2.morphologyEx(letters, cv2.MORPH_CLOSE, np.ones((1, 2 * LETTER + 1), np.uint8), **edge)
    return cv2.morphologyEx(joined, cv2.MORPH_OPEN, np.ones((3, 4 * LETTER + 1), np.uint8), **edge)


def _column_walls(columns: list[Points], words: Pixels) -> Pixels:
    """The column rules, each end closed off sideways so that a headline over two columns gets a cell of its own."""
    upright = cv2.polylines(np.zeros_like(words), columns, False, 1, LETTER // 2)
    walls = upright.copy()
    for number, rule in enumerate(columns):
        others = np.concatenate([np.full((1, 2), -(10**6)), *columns[:number], *columns[number + 1 :]])
        for (x, y), inward in (rule[0].tolist(), 1), (rule[-1].tolist(), -1):
            distances = (np.abs(others - (x, y)) * (3, 1)).max(axis=1)
            if distances.min() <= 10 * LETTER:  # one rule, printed in two lengths
                cv2.line(walls, (x, y), others[distances.argmin()].tolist(), 1, 3)
                continue
            crossings = np.flatnonzero(upright[np.clip(y + inward * LETTER, 0, len(words) - 1)])
            for reach in (
                max(crossings[crossings < x - LETTER], default=0),
                min(crossings[crossings > x + LETTER], default=words.shape[1]),
            ):
                rows = [row for row in range(y - LETTER, y + LETTER + 1) if 0 <= row < len(words)]
                gap = min(rows, key=lambda row: (words[row, min(x, reach) : max(x, reach)].sum(), abs(row - y)))
                cv2.polylines(walls, [np.array([(x, y), (x, gap), (reach, gap)], np.int32)], False, 1, 3)
    return walls


def _cells(walls: Pixels, words: Pixels) -> Iterator[tuple[Box, Pixels]]:
    """The bounds and mask of each walled-in area that holds a few words."""
    _, labels, stats, _ = cv2.connectedComponentsWithStats(1 - walls, connectivity=4)
    for label, (left, top, width, height, _) in enumerate(stats[1:].tolist(), 1):
        window = np.s_[top : top + height, left : left + width]
        inside = (labels[window] == label).astype(np.uint8)
        if np.count_nonzero(words[window] & inside) >= 6 * LETTER**2:
            yield (left, top, left + width, top + height), inside


def _article_rules(across: Pixels, words: Pixels) -> Iterator[Rule]:
    left, _, width, _ = cv2.boundingRect(words)
    right = left + width
    printed_rows = np.count_nonzero(words, axis=1) > 0
    last_cut = 0
    for rule in sorted(horizontal_rules(across), key=lambda rule: rule.middle):
        share = (min(rule.right, right) - max(rule.left, left)) / width
        off_centre = abs(rule.left + rule.right - left - right) / 2 / width
        y = max(round(rule.middle), 0)
        under_heading = 0 < printed_rows[last_cut:y].sum() < 3 * LETTER
        in_open_space = not printed_rows[max(y - 3 * LETTER, 0) : y + 3 * LETTER].any()
        is_ornament = under_heading or in_open_space or off_centre > _MAX_OFF_CENTRE
        if share >= (_FULL_RULE if is_ornament else _MIN_ARTICLE_RULE):
            last_cut = y
            yield rule


def _print_area(words: Pixels, letters: Pixels) -> Box:
    """The words and the loose letters near them, such as an initial or a short last line, with a margin."""
    near = letters & cv2.dilate(words, np.ones((10 * LETTER + 1, 10 * LETTER + 1), np.uint8))
    left, top, width, height = cv2.boundingRect(
        cv2.dilate(near | words, np.ones((LETTER + 1, 2 * LETTER + 1), np.uint8))
    )
    return left, top, left + width, top + height


def _on_page(box: list[int], to_page: NDArray[np.float64], page: Pixels) -> Box:
    corners = np.array([(x, y, 1) for x in box[::2] for y in box[1::2]]) @ to_page.T
    corners = np.clip(np.rint(corners), 0, page.shape[::-1]).astype(int)
    (left, top), (right, bottom) = corners.min(axis=0).tolist(), corners.max(axis=0).tolist()
    return left, top, right, bottom


def _in_reading_order(articles: list[Article]) -> list[Article]:
    """Down each column. An article over several columns belongs to the first."""
    columns: list[list[Article]] = []
    edge = -1.0
    for article in sorted(articles, key=lambda article: article.box[0]):
        left, _, right, _ = article.box
        if left > edge:
            columns.append([])
            edge = math.inf
        columns[-1].append(article)
        edge = min(edge, left + 0.75 * (right - left))
    return [article for column in columns for article in sorted(column, key=lambda article: article.box[1])]
