"""The table of periods: which faces, habits and paper go with a year."""

import functools
import tomllib
from dataclasses import dataclass
from importlib import resources
from typing import Any


@dataclass(frozen=True, slots=True)
class Design:
    """A typeface as the table describes it, installed or not."""

    family: str
    package: str | None = None
    style: str | None = None
    blackletter: bool = False
    typewriter: bool = False
    mathematical: bool = False


@dataclass(frozen=True, slots=True)
class Period:
    name: str
    weight: float
    designs: tuple[Design, ...]


@dataclass(frozen=True, slots=True)
class Habits:
    long_s: bool
    rare_ligatures: bool
    old_style_figures: bool
    spaced_punctuation: bool


@dataclass(frozen=True, slots=True)
class Stock:
    until: int
    tone: float
    grain: float
    chain_lines: bool = False


@functools.cache
def _table() -> dict[str, Any]:
    return tomllib.loads((resources.files("hybridocr.training.synth") / "periods.toml").read_text(encoding="utf-8"))


def designs() -> dict[str, Design]:
    return {family: Design(family, **facts) for family, facts in _table()["faces"].items()}


def periods_of(year: int, lang: str) -> list[Period]:
    known = designs()
    return [
        Period(row["name"], row.get("weight", 1), tuple(known[family] for family in row["faces"]))
        for row in _table()["periods"]
        if row["years"][0] <= year <= row["years"][1] and lang in row.get("languages", [lang])
    ]


def habits_of(year: int, lang: str, design: Design) -> Habits:
    def lasts(habit: str) -> bool:
        until = _table()[f"{habit}_until"]
        return year <= (until[lang if lang in until else "other"] if isinstance(until, dict) else until)

    return Habits(
        long_s=design.blackletter or lasts("long_s"),
        rare_ligatures=lasts("rare_ligatures"),
        old_style_figures=lasts("old_style_figures"),
        spaced_punctuation=lasts("spaced_punctuation") and not design.typewriter,
    )


def stock_of(year: int) -> Stock:
    return next(Stock(**row) for row in _table()["papers"] if year <= row["until"])


def onsets() -> list[str]:
    return _table()["onsets"]
