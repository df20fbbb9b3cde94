"""Training pairs from clean text."""

import csv
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import cycle
from pathlib import Path

from hybridocr.errors import HybridOCRError, require_extra
from hybridocr.evaluation.conventions import fold
from hybridocr.evaluation.counts import distance, rate
from hybridocr.formats.files import find_texts
from hybridocr.runtime.atomic import atomic_folder, require_new_folder
from hybridocr.runtime.cores import available_cores
from hybridocr.runtime.progress import notify, track
from hybridocr.training.synth.pair import Pair
from hybridocr.training.synth.passages import SENTENCE_WORDS, indexed_years, sample_passages

DEFAULT_CER = 0.05
DEFAULT_WORDS = 40_000
_YEAR_WHEN_UNKNOWN = 1900
_SPREAD = (0.6, 1.4, 0.85, 1.15)  # of the documents' error rates around the target


@dataclass(frozen=True, slots=True)
class Summary:
    documents: int
    words: int
    cer: float


def synthesize(
    texts: Sequence[Path],
    output: Path,
    lang: str = "nl",
    *,
    year: int | None = None,
    words: int = DEFAULT_WORDS,
    cer: float = DEFAULT_CER,
    seed: int = 1,
    engine: str = "tesseract",
    read_as: str | None = None,
    wear: Sequence[str] = (),
    model: Path | None = None,
    fonts: Path | None = None,
    paper: Path | None = None,
    keep_images: bool = False,
    jobs: int | None = None,
) -> Summary:
    """Write `output`/ocr, `output`/gt and an index.tsv. The folder must be new or empty; `cer` is a fraction."""
    require_new_folder(output)
    files = [file for text in texts for file in find_texts(text)]
    with atomic_folder(output) as folder:
        if engine == "noise":
            pairs = _sample(texts, dict.fromkeys(files, year) if year else _years(files, quiet=True), words, seed)
            read = _corrupt(pairs, lang, model, cer, seed)
        else:
            require_extra("scan", "Printing pages (unlike --engine noise)", "PIL", "cv2")
            from hybridocr.training.synth.calibration import Calibration
            from hybridocr.training.synth.press import Order, Press, reader_for

            reader_for(engine, read_as or lang)
            press = Press(lang, seed, fonts, paper)
            pairs = _sample(texts, dict.fromkeys(files, year) if year else _years(files), words, seed)
            shares = cycle(_SPREAD if len(pairs) >= len(_SPREAD) else [1.0])
            orders = [
                Order(replace(pair, wear=kind), engine, read_as or lang, Calibration(cer * share))
                for pair, kind, share in zip(pairs, cycle(wear or ["age"]), shares, strict=False)
            ]
            read = press.read(orders, jobs or available_cores(), folder / "images" if keep_images else None)
        return _write(track(read, "Making pairs", len(pairs)), folder)


def _years(files: Sequence[Path], quiet: bool = False) -> dict[Path, int | None]:
    years: dict[Path, int | None] = dict(indexed_years(files))
    if not years and files and not quiet:
        notify(f"No --year, and no index.tsv with years: using the type of {_YEAR_WHEN_UNKNOWN}.")
    elif undated := years and len(set(files)) - len(years):
        notify(f"Leaving out {undated} files that have no year in index.tsv; --year uses them all.")
    return years or dict.fromkeys(files, None if quiet else _YEAR_WHEN_UNKNOWN)


def _sample(texts: Sequence[Path], years: dict[Path, int | None], words: int, seed: int) -> list[Pair]:
    passages = list(sample_passages(years, words, seed))
    if not passages:
        raise HybridOCRError(
            f"{', '.join(map(str, texts))}: no sentences of {SENTENCE_WORDS[0]} to {SENTENCE_WORDS[-1]} words. "
            "Give running text with its punctuation."
        )
    found = sum(len(passage.text.split()) for passage in passages)
    if found < words:
        notify(f"The text has only {found:,} of the {words:,} words asked for, without repeats. Add text to get more.")
    # Year and seed are in the name, so that the pairs of several runs can share a folder.
    return [
        Pair(f"{passage.year or 'undated'}-{seed}-{number:05}", passage) for number, passage in enumerate(passages, 1)
    ]


def _corrupt(pairs: Sequence[Pair], lang: str, model: Path | None, cer: float, seed: int) -> Iterator[Pair]:
    from hybridocr.training.synth.noise import NoiseEngine

    noise = NoiseEngine.for_model(lang, model)
    for number, pair in enumerate(pairs):
        yield replace(pair, ocr=noise.corrupt(pair.passage.text, cer, seed * 1_000_003 + number))


def _write(pairs: Iterable[Pair], folder: Path) -> Summary:
    documents = words = characters = errors = 0
    for side in ("ocr", "gt"):
        (folder / side).mkdir()
    with (folder / "index.tsv").open("w", encoding="utf-8", errors="replace", newline="") as stream:
        index = csv.writer(stream, delimiter="\t", lineterminator="\n")
        index.writerow(["file", "year", "words", "cer", "face", "reader", "source", "wear"])
        for pair in pairs:
            truth, name = pair.passage.text, f"{pair.name}.txt"
            (folder / "ocr" / name).write_bytes(pair.ocr.encode())
            (folder / "gt" / name).write_bytes(truth.encode())
            # Only a printed page has line breaks and quotes of its own to overlook.
            folded, reading = (fold(text) if pair.face else text for text in (truth, pair.ocr))
            wrong, length = distance(folded, reading), len(truth.split())
            facts = [pair.passage.year, length, f"{rate(wrong, len(folded)):.4f}", pair.face, pair.reader]
            index.writerow([f"gt/{name}", *facts, pair.passage.source.name, pair.wear])
            documents, words = documents + 1, words + length
            characters, errors = characters + len(folded), errors + wrong
    if not documents:
        raise HybridOCRError("Every sentence has a character that no font has. Give --fonts a folder of fitting fonts.")
    return Summary(documents, words, rate(errors, characters))
