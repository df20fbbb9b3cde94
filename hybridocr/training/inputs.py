"""Reads what a user has into pairs."""

import random
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from hybridocr.errors import HybridOCRError
from hybridocr.evaluation.conventions import WORD, fold
from hybridocr.formats.files import find_texts, pair_files, plain_text
from hybridocr.runtime.progress import notify, track
from hybridocr.training.alignment.book import align_book
from hybridocr.training.pairs import Pair, opcodes
from hybridocr.training.plan import Plan
from hybridocr.training.synth.pipeline import synthesize

# Two texts are an edition and not a transcription when a stretch this long is missing from one, or out of place.
_LONG_GAP, _MOST_IN_GAPS = 120, 0.1
_MOST_COLLECTION_WORDS = 1_500_000
FEWEST_WORDS = 300


def read_pairs(ocr_paths: Sequence[Path], truth_paths: Sequence[Path]) -> list[Pair]:
    files = [pair for ocr, truth in zip(ocr_paths, truth_paths, strict=True) for pair in pair_files(ocr, truth)]
    pairs, realigned, unrelated = [], 0, []
    for ocr_file, truth_file in track(files, "Reading pairs"):
        ocr, truth = plain_text(ocr_file), plain_text(truth_file)
        if not _run_parallel(ocr, truth):
            sentences = align_book(ocr, truth).pairs
            ocr, truth = ("\n".join(sentence[side] for sentence in sentences) for side in (0, 1))
            realigned += bool(sentences)
            unrelated += [] if sentences else [ocr_file]
        if ocr.strip() and truth.strip():
            pairs.append(Pair(ocr_file.name, ocr, truth))
    if realigned:
        notify(f"{realigned} of {len(files)} pairs differ in order or extent, and were aligned sentence by sentence.")
    if unrelated and not pairs:
        raise HybridOCRError(
            f"{unrelated[0]}: it has no text in common with its ground truth. Check that --ocr and --gt match."
        )
    if unrelated:
        notify(f"Left out {len(unrelated)} with no text in common with their ground truth, such as {unrelated[0]}.")
    return _enough(pairs, truth_paths[0])


def synthetic_pairs(plan: Plan, year: int | None, engine: str) -> list[Pair]:
    notify("Making synthetic pairs from the clean text.")
    earlier = plan.base or plan.lender
    model = earlier.paths.root if earlier else None
    with tempfile.TemporaryDirectory(prefix="hybridocr-") as temporary:
        folder = Path(temporary)
        synthesize(plan.texts, folder, plan.lang, year=year, seed=plan.seed, engine=engine, model=model, jobs=plan.jobs)
        return [replace(pair, synthetic=True) for pair in read_pairs([folder / "ocr"], [folder / "gt"])]


def read_collection(paths: Sequence[Path], seed: int) -> list[Pair]:
    """The OCR on both sides. A large collection is sampled, since more would teach little more."""
    files = [file for path in paths for file in find_texts(path)]
    random.Random(seed).shuffle(files)

    def sample() -> Iterator[Pair]:
        words = 0
        for number, file in enumerate(files):
            if words >= _MOST_COLLECTION_WORDS:
                notify(f"Using a random {number:,} of the {len(files):,} files.")
                return
            text = plain_text(file)[: 7 * _MOST_COLLECTION_WORDS]
            words += len(text.split())
            yield Pair(file.name, text, text)

    return _enough([pair for pair in sample() if pair.words], paths[0])


def _enough(pairs: list[Pair], path: Path) -> list[Pair]:
    if (words := sum(pair.words for pair in pairs)) < FEWEST_WORDS:
        raise HybridOCRError(
            f"{path}: {words} words are too few to train on. Give at least {FEWEST_WORDS}, and better some thousands; "
            "or correct with the built-in model."
        )
    return pairs


def _run_parallel(ocr: str, truth: str) -> bool:
    read, printed = (WORD.findall(fold(text).lower()) for text in (ocr, truth))
    # Common words agree by chance, so it takes two in a row to end a gap.
    agreed = [(a, b, end - a) for tag, a, end, b, _ in opcodes(read, printed) if tag == "equal" and end - a > 1]
    in_gaps, ends = 0, (0, 0)
    for start, printed_start, size in [*agreed, (len(read), len(printed), 0)]:
        gap = max(start - ends[0], printed_start - ends[1])
        in_gaps += gap * (gap >= min(_LONG_GAP, 0.9 * max(len(read), len(printed))) > 20)
        ends = start + size, printed_start + size
    return in_gaps <= _MOST_IN_GAPS * max(len(read), len(printed))
