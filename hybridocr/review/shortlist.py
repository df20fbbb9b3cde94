"""The review page of a whole collection: one place of each of its most useful series, in a line or two of context."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from hybridocr.formats.editlog import log_records
from hybridocr.review.collection import link, page_path, shortlist_path
from hybridocr.review.marks import marked
from hybridocr.review.page import shown_document, write_review
from hybridocr.review.usefulness import Series, Usefulness, chance_wrong
from hybridocr.text.document import Document, Edit
from hybridocr.text.result import Result

MOST_SERIES = 300
_CONTEXT = 120
_CUT_WORD_BEFORE, _CUT_WORD_AFTER = re.compile(r"\S*\s*"), re.compile(r"\s*\S*\Z")


class _Place(NamedTuple):
    series: Series
    chance_wrong: float
    shown: dict[str, Any]


class Shortlist:
    """Holds only the best so far, so memory does not grow with the collection."""

    def __init__(self, report: Path, usefulness: Usefulness) -> None:
        self._report, self._usefulness = report, usefulness
        self._places: dict[object, _Place] = {}

    def add(self, name: str, documents: Sequence[Document], results: Sequence[Result]) -> None:
        for number, (document, result) in enumerate(zip(documents, results, strict=True)):
            marks = marked(result)
            blank, *records = log_records(name, document.text, [Edit(0, 0, "", "", "manual"), *marks], number)
            for mark, record in zip(marks, records, strict=True):
                series = self._usefulness.series(mark, result.lang)
                key = series.key or (name, number, mark.start)
                if series.worth and (key not in self._places or chance_wrong(mark) > self._places[key].chance_wrong):
                    self._places[key] = _Place(series, chance_wrong(mark), self._excerpt(document, blank, record))
            if len(self._places) > 2 * MOST_SERIES:
                self._places = dict(self._best())

    def _best(self) -> list[tuple[object, _Place]]:
        return sorted(self._places.items(), key=lambda item: -item[1].series.worth)[:MOST_SERIES]

    def _excerpt(self, document: Document, blank: dict[str, Any], record: dict[str, Any]) -> dict[str, Any]:
        """Its mark counts from `shift`, the excerpt's offset in the document."""
        text, start, end = document.text, record["start"], record["end"]
        first, last = max(start - _CONTEXT, 0), end + _CONTEXT
        if first and (cut := _CUT_WORD_BEFORE.match(text, first, start)):
            first = cut.end()
        if last < len(text) and (cut := _CUT_WORD_AFTER.search(text, end, last)):
            last = cut.start()
        shown = shown_document(
            Document(text[first:last], fixed_layout=document.fixed_layout),
            blank | {"excerpt": True},
            [record | {"start": start - first, "end": end - first}],
        )
        page = link(shortlist_path(self._report), page_path(self._report, blank["file"]))
        return shown | {"shift": first, "link": f"{page}#{blank['document']}:{start}"}

    def write(self) -> None:
        places = [place for _, place in self._best()]
        shown, series = [place.shown for place in places], [[place.series] for place in places]
        write_review(shortlist_path(self._report), "Most useful first", shown, series, self._report, is_shortlist=True)
