"""The edit log: JSON Lines in UTF-8, one edit a line. Each line stands alone, so a log can be filtered or joined.

    {"file": "a.txt", "document": 0, "line": 1, "start": 3, "end": 12, "before": "rninister", "after": "minister",
     "stage": "smt", "sources": ["lexicon-search", "smt"], "confidence": 0.99, "alternatives": [],
     "digest": "9f2c...", "version": 1}

file        the input's name; for a folder, its path inside the folder, with forward slashes
document    which of the file's documents, from 0: a record of a data set, or a file group of a METS package
line        the line of `start` in the document's text, from 1; only for the reader
start, end  code points in the document's text, which has its line ends as saved and no byte-order mark
digest      the first 16 hexadecimal digits of the SHA-256 of that text in UTF-8
version     of this format
review      accepted, rejected or typed, if a reviewer decided this place; a rejected edit changes nothing
proposed    our own reading, where the reviewer took another

A reader needs version, file, digest, start, end, before and after, and ignores keys that it does not know.
"""

import hashlib
import json
import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from hybridocr.errors import HybridOCRError, require_known_format
from hybridocr.formats.encoding import read_text
from hybridocr.text.document import Document, Edit

FORMAT_VERSION = 1
_LINE_END = re.compile(r"\r\n?|\n")
_TYPES: dict[str, tuple[type, ...]] = {
    **dict.fromkeys(("version", "document", "start", "end"), (int,)),
    **dict.fromkeys(("file", "digest", "before", "after", "stage"), (str,)),
    "confidence": (int, float),
    **dict.fromkeys(("alternatives", "sources"), (list,)),
}
_DEFAULTS: dict[str, Any] = {"document": 0, "stage": "manual", "confidence": 1.0, "alternatives": [], "sources": []}
# The first reports marked a review under the key "decision".
_OLDER_REVIEWS = {"accepted": "accepted", "rejected": "rejected", "retyped": "typed"}


@dataclass(frozen=True, slots=True)
class Entry:
    file: str
    document: int
    digest: str
    edit: Edit
    review: str | None = None
    proposed: str | None = None
    is_excerpt: bool = False  # from a log that has only some of its file's edits


def text_digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="surrogatepass")).hexdigest()[:16]


def log_records(file: str, text: str, edits: Iterable[Edit], document: int = 0) -> Iterator[dict[str, Any]]:
    """The log's objects for the edits to one document's text."""
    digest = text_digest(text)
    line_starts = [match.end() for match in _LINE_END.finditer(text)]
    for edit in edits:
        yield {
            "file": file,
            "document": document,
            "line": bisect_right(line_starts, edit.start) + 1,
            "start": edit.start,
            "end": edit.end,
            "before": edit.before,
            "after": edit.after,
            "stage": edit.stage,
            "sources": list(edit.sources),
            "confidence": round(edit.confidence, 4),
            "alternatives": list(edit.alternatives),
            "digest": digest,
            "version": FORMAT_VERSION,
        }


def format_log(file: str, documents: Sequence[Document], edits: Sequence[Sequence[Edit]]) -> bytes:
    """The log's lines for one file."""
    lines = (
        json.dumps(record, ensure_ascii=False) + "\n"
        for number, (document, own) in enumerate(zip(documents, edits, strict=True))
        for record in log_records(file, document.text, own, number)
    )
    # A name that is not UTF-8 holds surrogates, whose escapes are JSON's own. Some readers end a line at the others.
    text = re.sub("[\x85\u2028\u2029]", lambda match: f"\\u{ord(match[0]):04x}", "".join(lines))
    return text.encode(errors="backslashreplace")


def read_log(path: str | Path) -> list[Entry]:
    return parse_log(read_text(path), str(path))


def parse_log(text: str, name: str) -> list[Entry]:
    lines = enumerate(_LINE_END.split(text), 1)
    return [_parse_entry(line, f"{name}, line {number}") for number, line in lines if line.strip()]


def _parse_entry(line: str, place: str) -> Entry:
    def refuse(cause: str) -> HybridOCRError:
        return HybridOCRError(f"{place}: {cause}. Give a log from `hybridocr correct --edits` or from a report.")

    try:
        fields = json.loads(line)
    except (ValueError, RecursionError):
        raise refuse("not JSON") from None
    if not isinstance(fields, dict):
        raise refuse("not a JSON object")
    fields = _DEFAULTS | fields
    if type(fields.get("version")) is int:
        require_known_format(place, fields["version"], FORMAT_VERSION)
    for key, types in _TYPES.items():
        if type(fields.get(key)) not in types:
            raise refuse(f'"{key}" is missing or of the wrong type')
    if min(fields["start"], fields["document"]) < 0 or fields["end"] - fields["start"] != len(fields["before"]):
        raise refuse('the offsets do not fit "before"')
    texts = fields["alternatives"] + fields["sources"]
    if not 0 <= fields["confidence"] <= 1 or not all(isinstance(text, str) for text in texts):
        raise refuse('"confidence" must lie between 0 and 1, and "alternatives" and "sources" must be texts')
    if re.search("[\ud800-\udfff]", fields["after"]):
        raise refuse('"after" holds half a character')
    edit = Edit(
        fields["start"],
        fields["end"],
        fields["before"],
        fields["after"],
        fields["stage"],
        fields["confidence"],
        tuple(fields["alternatives"]),
        tuple(fields["sources"]),
    )
    review, proposed = fields.get("review", _OLDER_REVIEWS.get(str(fields.get("decision")))), fields.get("proposed")
    if review not in (None, *_OLDER_REVIEWS.values()):
        raise refuse('"review" must be "accepted", "rejected" or "typed"')
    if review == "rejected" and edit.after != edit.before:  # marked by hand
        edit, proposed = replace(edit, after=edit.before), edit.after
    proposed = proposed if isinstance(proposed, str) else None
    is_excerpt = fields.get("excerpt") is True
    return Entry(fields["file"], fields["document"], fields["digest"], edit, review, proposed, is_excerpt)


def edits_for(entries: Iterable[Entry], documents: Sequence[Document], name: str) -> list[list[Edit]]:
    """One file's entries as sorted edits for each of its documents. Refuses entries made for another text."""
    digests = [text_digest(document.text) for document in documents]
    edits: list[list[Edit]] = [[] for _ in documents]
    for entry in sorted(entries, key=lambda entry: (entry.edit.start, entry.edit.end)):
        if entry.document >= len(documents) or entry.digest != digests[entry.document]:
            raise HybridOCRError(
                f"{name}: the edit log was made for another text. Give the uncorrected {entry.file} that it was "
                "made for, with the same --field and --encoding."
            )
        edit, earlier, text = entry.edit, edits[entry.document], documents[entry.document].text
        if edit.end > len(text) or text[edit.start : edit.end] != edit.before:
            raise HybridOCRError(f"{name}: {edit.before!r} does not stand at offset {edit.start}. Repair the log.")
        if earlier and edit.start < earlier[-1].end:
            raise HybridOCRError(f"{name}: two edits overlap at offset {edit.start}. Remove one from the log.")
        earlier.append(edit)
    return edits
