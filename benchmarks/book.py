"""What --book gains, and what it costs.

    python benchmarks/book.py DATA pages SET...    each text as files of 300 words: apart, as a book, and uncut
    python benchmarks/book.py DATA pooled SET...   a set's unrelated texts: apart, and as one work
    python benchmarks/book.py DATA memory          peak memory for the Dutch novels as one work, and ten times that

DATA holds pairs/SET/dev/{ocr,gt}. Prints Markdown rows of: cut in word errors / correct words broken per 10,000.
"""

import sys
import tempfile
from pathlib import Path

from accuracy import Texts, cell, read_set, with_options
from collection_scale import correct

from hybridocr import correct_file

PAGE_WORDS = 300


def pages_of(text: str) -> list[str]:
    pages = [""]
    for line in text.splitlines(keepends=True):
        if len(pages[-1].split()) >= PAGE_WORDS:
            pages.append("")
        pages[-1] += line
    return pages


def write_pages(folder: Path, pages: list[str]) -> Path:
    (folder / "in").mkdir()
    for number, page in enumerate(pages):
        (folder / "in" / f"p{number}.txt").write_text(page, encoding="utf-8")
    return folder / "in"


def corrected(pages: list[str], lang: str, book: bool) -> list[str]:
    with tempfile.TemporaryDirectory() as scratch:
        correct_file(write_pages(Path(scratch), pages), Path(scratch, "out"), lang=lang, book=book)
        return [Path(scratch, "out", f"p{number}.txt").read_text("utf-8") for number in range(len(pages))]


def pages(lang: str, texts: Texts) -> list[str]:
    outputs = (["".join(corrected(pages_of(ocr), lang, book)) for ocr, _ in texts] for book in (False, True))
    return [*(cell(texts, each) for each in outputs), with_options(lang, texts)]


def pooled(lang: str, texts: Texts) -> list[str]:
    return [cell(texts, corrected([ocr for ocr, _ in texts], lang, book)) for book in (False, True)]


def memory(data: Path) -> None:
    once = [page for ocr, _ in read_set(data, "nl-novels") for page in pages_of(ocr)]
    for work in once, once * 10:
        with tempfile.TemporaryDirectory() as scratch:
            cost = correct(write_pages(Path(scratch), work), flags=["--book"])
        words = sum(len(page.split()) for page in work)
        print(f"{len(work):,} pages, {words:,} words: {cost.megabytes:.0f} MB at most, {cost.cpu:.1f} s of CPU")


if __name__ == "__main__":
    if sys.argv[2:] == ["memory"]:
        memory(Path(sys.argv[1]))
    elif len(sys.argv) > 3 and sys.argv[2] in ("pages", "pooled"):
        measure = pages if sys.argv[2] == "pages" else pooled
        for name in sys.argv[3:]:
            print(f"| {name} |", " | ".join(measure(name[:2], read_set(Path(sys.argv[1]), name))), "|", flush=True)
    else:
        sys.exit(__doc__)
