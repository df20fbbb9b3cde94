"""Matching sentences by their embeddings."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from hybridocr.errors import HybridOCRError, require_extra

MAX_COSINE_DISTANCE = 0.2
_HUB_NAME = re.compile(r"\w[\w.-]*(/\w[\w.-]*)?")
_ROWS_AT_ONCE = 512


class Embedder:
    def __init__(self, model: str) -> None:
        """`model` is the folder of a sentence-transformers model, or its name on the Hugging Face hub."""
        local = Path(model).is_dir()
        if not local and (Path(model).exists() or not _HUB_NAME.fullmatch(model)):
            raise HybridOCRError(f"{model}: no such folder. Give the folder or hub name of a sentence-embedding model.")
        require_extra("neural", "--embedder", "torch", "sentence_transformers")
        from sentence_transformers import SentenceTransformer

        from hybridocr.model.neural.loading import quiet

        try:
            with quiet():
                self._model = SentenceTransformer(model, local_files_only=local)
        except Exception as error:  # a damaged file raises whatever the library of its format likes
            cause = str(error).partition("\n")[0][:200]
            raise HybridOCRError(
                f"{model}: cannot be loaded ({cause}). Give the folder or hub name of a sentence-embedding model."
            ) from None

    def match(self, wanted: Sequence[str], offered: Sequence[str]) -> list[tuple[int, int]]:
        """Positions of sentences that are each other's nearest, within the limit."""
        if not wanted or not offered:
            return []
        left, right = (
            np.asarray(self._model.encode(list(side), normalize_embeddings=True)) for side in (wanted, offered)
        )
        back = _nearest(right, left)
        return [
            (one, other)
            for one, other in enumerate(_nearest(left, right))
            if back[other] == one and 1 - left[one] @ right[other] <= MAX_COSINE_DISTANCE
        ]


def _nearest(rows: np.ndarray, others: np.ndarray) -> list[int]:
    blocks = (rows[start : start + _ROWS_AT_ONCE] @ others.T for start in range(0, len(rows), _ROWS_AT_ONCE))
    return [int(position) for block in blocks for position in block.argmax(axis=1)]
