"""What the built-in model is made from, and where the steps keep their work."""

import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hybridocr.model.folder import ModelPaths

FOLDS = 3


@dataclass(frozen=True)
class Recipe:
    """`languages` and `sizes` are tables of recipe.toml."""

    languages: dict[str, dict[str, Any]]
    sizes: dict[str, int]
    data: Path
    work: Path

    @classmethod
    def read(cls, file: Path, data: Path, work: Path) -> "Recipe":
        tables = tomllib.loads(file.read_text(encoding="utf-8"))
        sizes = tables.pop("sizes")
        return cls(tables, sizes, data, work)

    def paths(self, step: str, lang: str) -> ModelPaths:
        return ModelPaths(self.work / step / lang, lang)

    @property
    def gate(self) -> ModelPaths:
        """Of no language: all share it."""
        return ModelPaths(self.work / "gate", "xx")

    def train_split(self, name: str) -> Path:
        return self.data / "pairs" / name / "train"
