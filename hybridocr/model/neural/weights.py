"""How much each kind of evidence counts, and the file in a model that holds tuned values."""

import json
import math
from dataclasses import asdict, dataclass
from typing import Any

from hybridocr.errors import require_known_format
from hybridocr.model.folder import ModelPaths
from hybridocr.runtime.packed import read_packed, reading, write_packed

FORMAT_VERSION = 1
WEIGHTS_FILE = "reranking.json"
MOST_SCALE = 2.0


@dataclass(frozen=True)
class Weights:
    """At these values each counts as its trees were trained, and at 0 not at all."""

    cascade: float = 1.0
    language_model: float = 0.5
    dictionary: float = 2.0
    masked_lm: float = 3.0
    seq2seq: float = 3.0

    def scale(self, name: str | None) -> float:
        """By how much to multiply what a source does to the log odds."""
        return min(getattr(self, name) / getattr(Weights, name), MOST_SCALE) if name else 1.0


def read_weights(paths: ModelPaths) -> Weights:
    file = paths.config(WEIGHTS_FILE)
    if not file.exists():
        return Weights()
    text = read_packed(file)
    with reading(file):
        fields = json.loads(text)
        require_known_format(file, fields["format_version"], FORMAT_VERSION)
        weights = Weights(**fields["weights"])
        if not all(math.isfinite(value) and 0 <= value <= 100 for value in asdict(weights).values()):
            raise ValueError("a weight is not between 0 and 100")
    return weights


def write_weights(paths: ModelPaths, weights: Weights, made: dict[str, Any]) -> None:
    fields = {"format_version": FORMAT_VERSION, "weights": asdict(weights), "made": made}
    write_packed(paths.config(WEIGHTS_FILE), json.dumps(fields, indent=1) + "\n")
