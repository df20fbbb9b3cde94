"""Aligning files and folders of books, and writing the pairs."""

import csv
import hashlib
import re
from collections.abc import Sequence
from dataclasses import astuple, dataclass, fields
from pathlib import Path

from hybridocr.errors import HybridOCRError
from hybridocr.evaluation.conventions import fold
from hybridocr.evaluation.counts import distance, rate
from hybridocr.formats.files import bare_name, find_texts, pair_files, plain_text
from hybridocr.runtime.atomic import atomic_folder, require_new_folder
from hybridocr.runtime.progress import notify, track
from hybridocr.training.alignment.book import Alignment, align_book
from hybridocr.training.alignment.embedding import Embedder

SPLITS = ("train", "dev", "test")


@dataclass(frozen=True, slots=True)
class Report:
    """What became of the sentences of one edition."""

    document: str
    sentences: int
    kept: int
    unmatched: int
    repeats: int
    by_embedding: int
    words: int
    cer: float
    split: str = ""


def align_collection(
    ocr: Path, editions: Path, output: Path, shares: Sequence[int] | None = None, embedder: str | None = None
) -> list[Report]:
    """Write `output`/ocr and `output`/gt or, given the `shares` of train, dev and test, those folders for each."""
    require_new_folder(output)
    books = _books(ocr, editions)
    if shares:
        _check_enough(len(books), shares)
    model = Embedder(embedder) if embedder else None
    seen: set[str] = set()
    aligned: dict[str, Alignment] = {}
    for name, (pages, edition) in track(books.items(), "Aligning"):
        alignment = align_book("\n".join(map(plain_text, pages)), plain_text(edition), model, seen)
        if alignment.pairs:
            aligned[name] = alignment
        elif len(books) > 1:
            notify(f"{edition}: left out, since it {'repeats another' if alignment.repeats else 'is unlike its OCR'}.")
    if not aligned:
        raise HybridOCRError(
            f"{ocr} and {editions} have (almost) no sentences in common. Check that they hold the same work, "
            "in the same language and spelling, and that neither is empty."
        )
    splits = assign_splits(list(aligned), shares) if shares else dict.fromkeys(aligned, "")
    reports = [_report(name, alignment, splits[name]) for name, alignment in aligned.items()]
    with atomic_folder(output) as folder:
        for name, alignment in aligned.items():
            for side, lines in zip(("ocr", "gt"), zip(*alignment.pairs, strict=True), strict=True):
                file = folder / splits[name] / side / f"{name}.txt"
                file.parent.mkdir(parents=True, exist_ok=True)
                file.write_bytes("".join(f"{line}\n" for line in lines).encode())
        with (folder / "index.tsv").open("w", encoding="utf-8", errors="replace", newline="") as stream:
            rows = [[field.name for field in fields(Report)], *map(astuple, reports)]
            csv.writer(stream, delimiter="\t", lineterminator="\n").writerows(rows)
    return reports


def assign_splits(names: Sequence[str], shares: Sequence[int]) -> dict[str, str]:
    """Whole documents for each split that has a share, in an order that depends on their names alone."""
    _check_enough(len(names), shares)
    sizes = [int(share > 0) for share in shares]
    while sum(sizes) < len(names):
        owed = [share * len(names) / sum(shares) - size for share, size in zip(shares, sizes, strict=True)]
        sizes[owed.index(max(owed))] += 1
    order = sorted(names, key=lambda name: hashlib.sha256(name.encode(errors="replace")).digest())
    labels = [split for split, size in zip(SPLITS, sizes, strict=True) for _ in range(size)]
    return dict(zip(order, labels, strict=True))


def _check_enough(documents: int, shares: Sequence[int]) -> None:
    needed = sum(share > 0 for share in shares)
    if documents < needed:
        raise HybridOCRError(
            f"--split keeps documents whole, so it needs at least {needed}, not {documents}. "
            "Give two folders with more books, or leave --split out."
        )


def _books(ocr: Path, editions: Path) -> dict[str, tuple[list[Path], Path]]:
    if not editions.is_dir():
        pages = sorted(find_texts(ocr), key=_by_page_number)
        return {bare_name(editions if ocr.is_dir() else ocr): (pages, editions)}
    books: dict[str, tuple[list[Path], Path]] = {}
    for file, edition in pair_files(ocr, editions):
        name = file.relative_to(ocr).with_name(bare_name(file)).as_posix()
        if name in books:
            raise HybridOCRError(f"{file}: {books[name][0][0]} has the same name. Keep one of them.")
        books[name] = [file], edition
    return books


def _by_page_number(file: Path) -> str:
    return re.sub(r"\d+", lambda number: number[0].zfill(12), str(file))


def _report(name: str, alignment: Alignment, split: str) -> Report:
    folded = [(fold(truth), fold(reading)) for reading, truth in alignment.pairs]
    cer = rate(sum(distance(*pair) for pair in folded), sum(len(truth) for truth, _ in folded))
    words = sum(len(truth.split()) for _, truth in alignment.pairs)
    counts = alignment.sentences, len(alignment.pairs), alignment.unmatched, alignment.repeats, alignment.by_embedding
    return Report(name, *counts, words, round(cer, 4), split)
