"""The review page of one file, for `correct --report`.

    write_page(report, name, source.documents, results)

`name` is the file's name in the edit log, and `results` has a Result for each document. It holds nothing between
calls, so workers can call it. For several files, see `collection`.
"""

import hashlib
import json
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hybridocr.evaluation.counts import differences, unequal_stretches
from hybridocr.formats.editlog import log_records
from hybridocr.review.collection import link
from hybridocr.review.html import write_html
from hybridocr.review.marks import LAYOUT_STAGES, marked
from hybridocr.text.document import Document, Edit
from hybridocr.text.result import Result

if TYPE_CHECKING:
    from hybridocr.review.pictures import Pictures

_SCRIPTS = "marks", "decisions", "text", "noise", "lists", "inspector", "scan", "review"
# What the records of one document have in common is stored once.
_SHARED_KEYS = "file", "document", "digest", "version"


def write_page(
    path: Path,
    name: str,
    documents: Sequence[Document],
    results: Sequence[Result],
    index: Path | None = None,
    pictures: "Pictures | None" = None,
) -> None:
    """`index` is the collection's index, which the page then links to."""
    shown = [_document(name, number, *pair) for number, pair in enumerate(zip(documents, results, strict=True))]
    words = sum(len(document.text.split()) for document in documents)
    changes = sum(len(result.edits) for result in results)
    doubts = sum(len(document["marks"]) for document in shown) - changes
    data = {
        "name": name,
        "words": words,
        "index": index and link(path, index),
        # Decisions that the browser keeps belong to exactly this text and these changes.
        "key": hashlib.sha256(json.dumps(shown).encode()).hexdigest()[:24],
        "layoutStages": LAYOUT_STAGES,
        "pictures": pictures.lines if pictures else [],
        "noScan": pictures.reasons if pictures else [],
    }
    for (number, place), scan in pictures.of_mark.items() if pictures else ():
        shown[number]["marks"][place] |= scan
    write_html(path, name, "review", _SCRIPTS, data, shown, note=f"{words} {changes} {doubts}")


def _document(name: str, number: int, document: Document, result: Result) -> dict[str, Any]:
    blank, *records = log_records(name, document.text, [Edit(0, 0, "", "", "manual"), *marked(result)], number)
    marks = [
        {key: value for key, value in record.items() if key not in _SHARED_KEYS}
        | {"letters": _letters(record["before"], record["after"])}
        for record in records
    ]
    return {"text": document.text, "fixedLayout": document.fixed_layout, "blank": blank, "marks": marks}


def _letters(before: str, after: str) -> tuple[str, str]:
    """What differs, so that "zy" to "zij" and "tyd" to "tijd" fall in one series. Several differences count as one."""
    stretches = list(unequal_stretches(differences(before, after)))
    if not stretches:
        return "", ""
    first, last = stretches[0], stretches[-1]
    return before[first[0] : last[1]], after[first[2] : last[3]]
