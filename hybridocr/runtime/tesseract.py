"""Running the Tesseract program. Each call uses one core, so run several from threads to use more."""

import functools
import os
import shutil
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from hybridocr.errors import HybridOCRError

WHOLE_PAGE, ONE_BLOCK = 3, 6  # Tesseract's page segmentation modes

_CODES = {"nl": "nld", "en": "eng", "de": "deu", "fr": "fra"}
# Tesseract renamed frk to deu_latf in 2024.
_BLACKLETTER_MODELS = ("frk", "deu_latf", "Fraktur", "script/Fraktur")
_WORD_LEVEL = "5"


@dataclass(frozen=True, slots=True)
class Word:
    """A word with its box in pixels. `confidence` runs from 0 to 1; words of one line have the same `line`."""

    text: str
    left: int
    top: int
    width: int
    height: int
    confidence: float
    line: tuple[int, int, int]  # block, paragraph, line


def find_program() -> str:
    program = shutil.which("tesseract")
    if program is None:
        raise HybridOCRError(
            "The program tesseract is not on the PATH. Install it with its languages, "
            "on Debian or Ubuntu with: apt install tesseract-ocr tesseract-ocr-nld"
        )
    return program


def installed_models() -> frozenset[str]:
    return _list_models(find_program(), os.environ.get("TESSDATA_PREFIX"))


@functools.cache
def _list_models(program: str, _data_folder: str | None) -> frozenset[str]:
    listing = subprocess.run([program, "--list-langs"], capture_output=True, text=True, errors="replace").stdout
    return frozenset(line.strip() for line in listing.splitlines()[1:])


def check_language(lang: str) -> str:
    """Tesseract's name for `lang`, which is ours ("nl") or its own ("nld", "nld+frk"), if it is installed."""
    models = [_three_letters(part) for part in lang.split("+")]
    for model in models:
        if model not in installed_models():
            raise HybridOCRError(
                f"Tesseract has no language '{model}' (it has: {', '.join(sorted(installed_models())) or 'none'}). "
                f"Install it, on Debian or Ubuntu with: apt install tesseract-ocr-{model.lower().replace('_', '-')}"
            )
    return "+".join(models)


def _three_letters(lang: str) -> str:
    if lang in _CODES or len(lang) != 2:
        return _CODES.get(lang, lang)
    import langcodes

    try:
        return langcodes.Language.get(lang).to_alpha3()
    except (LookupError, ValueError):
        return lang


def blackletter_model() -> str:
    """The name of an installed model that reads Fraktur."""
    return check_language(next((name for name in _BLACKLETTER_MODELS if name in installed_models()), "frk"))


def read_text(image: Path, lang: str, layout: int = WHOLE_PAGE) -> str:
    return read_pages([image], lang, layout)[0]


def read_pages(images: Sequence[Path], lang: str, layout: int = WHOLE_PAGE, options: Sequence[str] = ()) -> list[str]:
    """The text of each one-page image, from one process. `options` are Tesseract's own arguments."""
    if not images:
        return []
    pages = _run(images, lang, layout, options).split("\f")
    if len(pages) < len(images):
        raise HybridOCRError(f"{images[len(pages)]}: Tesseract could not read this image. Save it as PNG or TIFF.")
    return pages[: len(images)]


def read_words(
    images: Sequence[Path], lang: str, layout: int = WHOLE_PAGE, options: Sequence[str] = ()
) -> list[list[Word]]:
    """The words of each one-page image in reading order, from one process."""
    pages: list[list[Word]] = [[] for _ in images]
    table = _run(images, lang, layout, [*options, "-c", "tessedit_create_tsv=1"]) if images else ""
    for row in table.split("\n"):
        cells = row.rstrip("\r").split("\t")
        if cells[0] == _WORD_LEVEL and cells[-1].strip():
            page, block, paragraph, line, _, left, top, width, height = map(int, cells[1:10])
            confidence = max(float(cells[10]), 0) / 100
            pages[page - 1].append(Word(cells[11], left, top, width, height, confidence, (block, paragraph, line)))
    return pages


def _run(images: Sequence[Path], lang: str, layout: int, options: Sequence[str]) -> str:
    # Names go in as a list of absolute paths, so that none is taken for an option, a URL or another list.
    names = [os.fsencode(image.resolve()) for image in images]
    for image, name in zip(images, names, strict=True):
        if b"\n" in name or not image.is_file():
            raise HybridOCRError(f"{image}: no such image, or a line break in its name. Check the path.")
    command = [find_program(), "-", "-", "-l", check_language(lang), "--psm", str(layout)]
    done = subprocess.run(
        [*command, "-c", "stream_filelist=1", *options],
        input=b"\n".join(names) + b"\n",
        capture_output=True,
        env=os.environ | {"OMP_THREAD_LIMIT": "1"},  # Tesseract's threads cost more than they gain
    )
    if done.returncode:
        cause = " ".join(done.stderr.decode(errors="replace").splitlines()[-2:]) or f"exit status {done.returncode}"
        raise HybridOCRError(f"Tesseract failed: {cause} Check the image and Tesseract's language data.")
    return done.stdout.decode(errors="replace")
