"""Rating the documents or blocks of a collection, and writing the ratings out."""

import csv
import io
import json
from collections.abc import Iterator, Sequence
from dataclasses import asdict, fields
from itertools import groupby
from pathlib import Path
from typing import Any

from hybridocr.errors import HybridOCRError
from hybridocr.evaluation.quality.rating import Rater, Rating, block_spans, rate
from hybridocr.formats.detect import is_mets
from hybridocr.formats.files import find_texts, open_source
from hybridocr.formats.layout.lines import Layout
from hybridocr.formats.options import FormatOptions
from hybridocr.formats.packages.mets_file import MetsFile

FORMAT_VERSION = 1
COLUMNS = ("file", "record", "block", *(field.name for field in fields(Rating)))
Row = dict[str, Any]


def files_to_rate(path: Path, by_block: bool) -> list[Path]:
    """A block's id is only unique within its page, so by block a METS file stands for its pages."""
    if by_block and is_mets(path):
        files = [path.parent / name for name, _ in MetsFile.read(path).pages()]
    else:
        files = [file for file in find_texts(path) if file == path or not (file.parent / "bagit.txt").exists()]
    if not files:
        raise HybridOCRError(f"{path}: there is no text here to rate. Check the path.")
    return files


def rate_file(path: Path, rater: Rater, options: FormatOptions, by_block: bool) -> Iterator[Row]:
    """A row for each document, or for each block: by its id where the format has one, or else by its first line."""
    source = open_source(path, options.encoding, options.field)
    documents = source.main_documents
    has_blocks = by_block and not source.is_package and bool(source.layouts())
    for number, document in enumerate(documents, 1):
        model = rater.model_for(document.text)
        blocks: Iterator[tuple[str | None, str]] = iter([(None, document.text)])
        if by_block:
            blocks = _page_blocks(source.layouts()[0]) if has_blocks else _text_blocks(document.text)
        for name, text in blocks:
            figures = asdict(rate(text, rater.model_for_block(text, model) if by_block else model))
            rating = {key: round(value, 4) if isinstance(value, float) else value for key, value in figures.items()}
            yield {"file": str(path), "record": number if len(documents) > 1 else None, "block": name} | rating


def _text_blocks(text: str) -> Iterator[tuple[str, str]]:
    line, position = 1, 0
    for start, end in block_spans(text):
        line, position = line + text.count("\n", position, start), start
        yield f"line {line}", text[start:end]


def _page_blocks(layout: Layout) -> Iterator[tuple[str, str]]:
    for number, (block, lines) in enumerate(groupby(layout.lines, lambda line: line.block), 1):
        yield block.get("ID") or block.get("id") or str(number), "\n".join(line.text + line.hyphen for line in lines)


def as_json(rows: Sequence[Row]) -> str:
    return json.dumps({"format_version": FORMAT_VERSION, "ratings": rows}, indent=1) + "\n"


def as_csv(rows: Sequence[Row]) -> str:
    def inert(cell: Any) -> Any:  # A spreadsheet would run a file name that looks like a formula.
        return f"'{cell}" if isinstance(cell, str) and cell.startswith(tuple("=+-@\t\r")) else cell

    output = io.StringIO()
    csv.writer(output, lineterminator="\n").writerows([COLUMNS, *([inert(row[c]) for c in COLUMNS] for row in rows)])
    return output.getvalue()


def as_table(rows: Sequence[Row]) -> str:
    lines = ["accuracy    gain   known  n-gram  garbage  distinct/M     words  lang  text"]
    for row in rows:
        ngram = "-" if row["ngram"] is None else f"{row['ngram']:.2f}"
        place = filter(None, (row["file"], row["record"] and f"record {row['record']}", row["block"]))
        lines.append(
            f"{row['accuracy']:8.1%} {row['gain']:7.1%} {row['known']:7.1%} {ngram:>7} {row['garbage']:8.1%} "
            f"{row['distinct_per_million']:11,} {row['words']:9,}  {row['lang']:4}  {': '.join(place)}"
        )
    return "\n".join(lines) + "\n"
