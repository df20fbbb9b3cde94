"""A sample of the built-in gate's rows, from real OCR and real dialect: numbers only, and no text.

A gate that is refined on synthetic rows alone turns rash. These go into its mix, and hold it to what it knew.
"""

import random
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from hybridocr.gate.features.table import FEATURES
from hybridocr.runtime.builtin_files import BUILT_IN
from hybridocr.training.gate.rows import Rows, read_rows, write_rows

ANCHORS = "anchor-rows.npz"
_ROWS = {"real": 5000, "dialect": 1000}  # more would not fit the wheel
_MOST_UNITS, _MOST_ROWS, _WEIGHT = 2000, 150, 3.0


def write_anchors(folder: Path, rows: Sequence[Rows]) -> None:
    room, chosen = dict(_ROWS), []
    for part in random.Random(1).sample(rows, len(rows)):
        is_small = len(part.labels) <= _MOST_ROWS and part.features[0, FEATURES.index("size")] <= _MOST_UNITS
        if is_small and room.get(part.kind, 0) > 0:
            room[part.kind] -= len(part.labels)
            chosen.append(part)
    write_rows(folder / ANCHORS, chosen, small=True)


def anchor_rows() -> list[Rows]:
    return [replace(part, weight=_WEIGHT * part.weight) for part in read_rows(BUILT_IN / "moses-configs" / ANCHORS)]
