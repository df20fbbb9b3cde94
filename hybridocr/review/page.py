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
from hybridocr.review.usefulness import Series, Usefulness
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
    usefulness: Usefulness | None = None,
) -> None:
    """`index` is the collection's index, which the page then links to, and `usefulness` is the collection's too."""
    usefulness, shown, series = usefulness or Usefulness(results), [], []
    for number, (document, result) in enumerate(zip(documents, results, strict=True)):
        marks = marked(result)
        blank, *records = log_records(name, document.text, [Edit(0, 0, "", "", "manual"), *marks], number)
        shown.append(shown_document(document, blank, records))
        series.append([usefulness.series(mark, result.lang) for mark in marks])
    write_review(path, name, shown, series, index, pictures)


def write_review(
    path: Path,
    name: str,
    shown: Sequence[dict[str, Any]],
    series: Sequence[Sequence[Series]],
    index: Path | None,
    pictures: "Pictures | None" = None,
    *,
    is_shortlist: bool = False,
) -> None:
    """`series` has that of each mark of each document."""
    words = sum(len(document["text"].split()) for document in shown)
    changed = [mark["after"] != mark["before"] for document in shown for mark in document["marks"]]
    data = {
        "name": name,
        "words": words,
        "index": index and link(path, index),
        # Decisions that the browser keeps belong to exactly this text and these changes.
        "key": hashlib.sha256(json.dumps(shown).encode()).hexdigest()[:24],
        "layoutStages": LAYOUT_STAGES,
        "pages": pictures.pages if pictures else [],
        "isShortlist": is_shortlist,
    }
    for number, (document, own) in enumerate(zip(shown, series, strict=True)):
        document["lines"] = pictures.lines.get(number, []) if pictures else []
        for mark, (key, places, worth) in zip(document["marks"], own, strict=True):
            mark |= {"series": key, "places": places, "worth": round(worth, 4)}
    write_html(path, name, "review", _SCRIPTS, data, shown, note=f"{words} {sum(changed)} {changed.count(False)}")


def shown_document(document: Document, blank: dict[str, Any], records: Sequence[dict[str, Any]]) -> dict[str, Any]:
    """`blank` is the log's record for an edit that the reader makes."""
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
