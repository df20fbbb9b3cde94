"""Correcting the pieces of a page as one text, so that each profits from the profile of the whole."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

from hybridocr.corrector import Corrector
from hybridocr.text.document import Document, apply_edits

_GAP = "\n\n"


def correct_together(corrector: Corrector, pieces: Sequence[Document]) -> list[str]:
    starts = list(accumulate((len(piece.text + _GAP) for piece in pieces), initial=0))
    placed = list(zip(starts, pieces, strict=False))
    protected = tuple((start + a, start + b) for start, piece in placed for a, b in piece.protected)
    whole = Document(_GAP.join(piece.text for piece in pieces), protected, any(p.fixed_layout for p in pieces))
    edits = corrector.correct(whole).edits
    first = [edit.start for edit in edits]
    texts = []
    for start, piece in placed:
        end = start + len(piece.text)
        own = (edit for edit in edits[bisect_left(first, start) : bisect_right(first, end)] if edit.end <= end)
        texts.append(apply_edits(piece.text, (replace(e, start=e.start - start, end=e.end - start) for e in own)))
    return texts
