"""What the built-in model is made from, and where the steps keep their work."""

import hashlib
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hybridocr.model.folder import ModelPaths

FOLDS = 3
HELD_OUT = 0  # the fold on which outside opinions are heard


@dataclass(frozen=True)
class Recipe:
    """The tables of recipe.toml, and its SHA-256."""

    languages: dict[str, dict[str, Any]]
    sizes: dict[str, int]
    weights: dict[str, float]
    origins: dict[str, list[str]]
    digest: str
    data: Path
    work: Path

    @classmethod
    def read(cls, file: Path, data: Path, work: Path) -> "Recipe":
        tables = tomllib.loads(file.read_text(encoding="utf-8"))
        sizes, weights, origins = map(tables.pop, ("sizes", "weights", "origins"))
        return cls(tables, sizes, weights, origins, hashlib.sha256(file.read_bytes()).hexdigest(), data, work)

    def paths(self, step: str, lang: str) -> ModelPaths:
        return ModelPaths(self.work / step / lang, lang)

    @property
    def gate(self) -> ModelPaths:
        """Of no language: all share it."""
        return ModelPaths(self.work / "gate", "xx")

    def train_split(self, name: str) -> Path:
        return self.data / "pairs" / name / "train"
