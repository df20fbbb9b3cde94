"""Refuses, before any work is done, a run that would replace an input or an earlier output."""

import os
import tempfile
from collections.abc import Sequence
from pathlib import Path

from hybridocr.batch.state import STATE_FILE
from hybridocr.errors import HybridOCRError
from hybridocr.formats.output import is_device
from hybridocr.runtime.atomic import PARTIAL_PREFIX


class Guard:
    def __init__(self, inputs: Sequence[Path], folder: Path | None, may_replace: bool) -> None:
        self._inputs = {_real(path) for path in inputs}
        self._folder = _real(folder) if folder else None
        self._may_replace = may_replace

    def check_folder(self) -> None:
        folder = self._folder
        if not folder or not folder.exists():
            return
        if not folder.is_dir():
            raise HybridOCRError(f"{folder}: this is a file, and these inputs need a folder. Change -o.")
        is_own = (folder / STATE_FILE).exists() or not any(folder.iterdir())
        if folder in self._inputs or (self._inputs.intersection(folder.parents) and not is_own):
            raise HybridOCRError(f"{folder}: this folder holds inputs, which are never replaced. Change -o.")

    def check(self, output: Path, source: Path | None = None) -> None:
        if not os.path.exists(output) or is_device(output):  # noqa: PTH110 (Path.exists raises on too long a name)
            return
        if self._is_input(_real(output)) or (source and source.exists() and output.samefile(source)):
            raise HybridOCRError(f"{output}: this lies among the inputs, which are never replaced. Write elsewhere.")
        if output.is_dir():
            raise HybridOCRError(f"{output}: this is a folder. Name a file.")
        if not self._may_replace:
            resume = ", or --resume to do only what is missing" if self._folder else ""
            raise HybridOCRError(f"{output} exists. Add --force to replace it{resume}.")

    def _is_input(self, path: Path) -> bool:
        for place in path, *path.parents:
            if place in self._inputs:
                return True
            if place == self._folder:  # It may lie inside an input folder, and is then not walked.
                break
        return False


def check_writable(path: Path, is_folder: bool = False) -> None:
    """Tries the nearest folder that exists, and leaves nothing behind."""
    try:
        if is_device(path):
            return
        folder = next(
            place for place in ([path] if is_folder else []) + [*path.absolute().parents] if os.path.lexists(place)
        )
        with tempfile.TemporaryDirectory(prefix=PARTIAL_PREFIX, dir=folder) as trial:
            for name in path.absolute().relative_to(folder.absolute()).parts:
                Path(trial, name).mkdir(exist_ok=True)  # A name may be too long, or hold a forbidden character.
    except OSError as error:
        raise HybridOCRError(f"{path}: cannot be written ({error.strerror}). Choose another place.") from None


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))
