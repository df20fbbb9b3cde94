"""Cuts a very long text into sections, so that time stays linear and memory bounded. Each is profiled on its own."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace

from hybridocr.text.document import Document

LONGEST_SECTION, _LONGEST_IF_SHORT = 300_000, 20_000
# In order of preference: between paragraphs, sentences, words.
_BOUNDARIES = (re.compile(r"[.!?”’\"](?=\r?\n\r?\n[^\W\d])"), re.compile(r"\w\w[.!?](?= \w)"), re.compile(r"\w(?=\s)"))
_SEARCH = 20_000


def split_sections(document: Document, *, short: bool = False) -> Iterator[tuple[int, Document]]:
    """Each section with its offset. Short ones take less memory, and tell less of the document."""
    text, start = document.text, 0
    while start < len(text):
        rest = len(text) - start
        end = start + rest // math.ceil(rest / (_LONGEST_IF_SHORT if short else LONGEST_SECTION))
        if end < len(text):
            found = (pattern.search(text, end, end + _SEARCH) for pattern in _BOUNDARIES)
            end = next((match.end() for match in found if match), end)
        protected = tuple(
            (max(a, start) - start, min(b, end) - start) for a, b in document.protected if a < end and b > start
        )
        seams = tuple(seam - start for seam in document.seams if start < seam < end)
        yield start, replace(document, text=text[start:end], protected=protected, seams=seams)
        start = end
