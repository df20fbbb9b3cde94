"""Chooses how to train from what was given, and writes the model whole or not at all."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

from hybridocr.errors import HybridOCRError
from hybridocr.formats.files import find_texts
from hybridocr.model.folder import Model, load_model, model_languages
from hybridocr.runtime.atomic import atomic_folder, require_new_folder
from hybridocr.runtime.cache import scratch_cache
from hybridocr.training.inputs import read_collection, read_pairs, synthetic_pairs
from hybridocr.training.plan import Plan
from hybridocr.training.report import Report
from hybridocr.training.self_training import train_on_ocr
from hybridocr.training.supervised import train_supervised
from hybridocr.version import VERSION


def starting_models(lang: str, folder: Path | None, *, from_scratch: bool) -> tuple[Model | None, Model | None]:
    """The model to build on if it has the language; otherwise one to borrow confusions and a gate from."""
    if not (lang.isascii() and lang.isalnum()):
        raise HybridOCRError(f"{lang!r} is not a language code. Use one such as nl, en or fy.")
    if from_scratch:
        return None, None
    languages = model_languages(folder)
    if lang in languages:
        return load_model(lang, folder), None
    return None, load_model("nl" if "nl" in languages else languages[0], folder)


def train(
    plan: Plan, ocr: Sequence[Path], truth: Sequence[Path], output: Path, year: int | None, engine: str
) -> Report:
    require_new_folder(output)
    for path in plan.texts:
        if not find_texts(path):
            raise HybridOCRError(f"{path}: this folder holds no text files. Check the path.")
    with tempfile.TemporaryDirectory(prefix="hybridocr-") as temporary, atomic_folder(output) as root:
        scratch = Path(temporary)
        with scratch_cache(scratch / "cache"):
            if truth or not ocr:
                route = "pairs" if truth else "synthetic pairs"
                pairs = read_pairs(ocr, truth) if truth else synthetic_pairs(plan, year, engine)
                words = sum(pair.words for pair in pairs)
                draft, report = train_supervised(plan, pairs, root, scratch)
            else:
                route, pairs = "OCR alone", read_collection(ocr, plan.seed)
                words = sum(pair.words for pair in pairs)
                draft, report = train_on_ocr(plan, pairs, root, scratch)
        draft.manifest.made.append(
            {
                "release": VERSION,
                "from": route,
                "words": words,
                "texts": [path.name for path in plan.texts],
                "borrowed_from": plan.lender.lang if plan.lender else None,
                "seed": plan.seed,
                "held_back": report.lines(),
            }
        )
        draft.save()
    return report
