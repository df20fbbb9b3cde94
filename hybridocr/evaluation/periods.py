"""The period that each document of a collection belongs to."""

import csv
import re
from collections.abc import Sequence
from pathlib import Path, PurePosixPath

from hybridocr.formats.encoding import read_text

# A year by itself or opening a date such as 18700103, but not part of a longer number.
_YEAR = re.compile(r"(?<!\d)(1[5-9]\d\d|20[0-4]\d)(?:[01]\d[0-3]\d)?(?!\d)")
_LENGTHS = (1, 10, 25, 50, 100)
_MOST_PERIODS = 12


def find_periods(truth: Path, names: Sequence[str]) -> dict[str, str]:
    """A label for each name, from its year in index.tsv or in the name itself, or else from its subfolder."""
    listed = _listed_years(truth / "index.tsv")
    years = {name: int(year[1]) for name in names if (year := _YEAR.search(listed.get(name) or name))}
    if not years:
        return {name: PurePosixPath(name).parts[0] if "/" in name else "undated" for name in names}
    length = next(n for n in _LENGTHS if len({year // n for year in years.values()}) <= _MOST_PERIODS)
    return {name: _label(years[name], length) if name in years else "undated" for name in names}


def _label(year: int, length: int) -> str:
    first = year - year % length
    return f"{first}–{first + length - 1}" if length > 1 else str(year)


def _listed_years(index: Path) -> dict[str, str]:
    if not index.is_file():
        return {}
    rows = csv.DictReader(read_text(index).splitlines(), delimiter="\t", quoting=csv.QUOTE_NONE)
    return {row["file"]: row["year"] for row in rows if row.get("file") and row.get("year")}
