"""Chooses what a chat model gets to read: the places in doubt, with their context."""

import re
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence

from hybridocr.text.document import Document, Edit
from hybridocr.text.tokens import TOKEN, is_word, plain, running_text

# A word that a line end broke is one piece.
_PIECE = re.compile(r"\S{1,60}(?:(?<=[-¬⸗\u00ad])\s+\S{1,60})?")
_SENTENCE_END = re.compile(r"\w\w[.!?][\"'’”»]?\Z")
# In words. Across a short gap, the answer would look as if it had dropped them.
_CONTEXT, _TO_SENTENCE_END, _SHORTEST_GAP, _LONGEST_PASSAGE = 8, 12, 25, 180
_SURE, _FAINT = 0.9, 0.3
_NEARBY, _PAGE = 400, 1500  # characters


def places_in_doubt(
    document: Document, edits: Sequence[Edit], doubts: Sequence[Edit], knows: Callable[[str], bool]
) -> list[int]:
    """Doubts, unsure edits and unknown words. Far from any repair, a faint doubt or an unknown word is a rare word."""
    text = document.text
    repairs = [edit for edit in edits if edit.confidence < 1 or _letters(edit.before) != _letters(edit.after)]
    amiss = [edit.start for edit in repairs]

    def is_near_repair(place: int, reach: int) -> bool:
        return bisect_left(amiss, place - reach) < bisect_right(amiss, place + reach)

    settled = bytearray(len(text))
    for start, end in (*document.protected, *((edit.start, edit.end) for edit in edits)):
        settled[start:end] = b"\1" * len(settled[start:end])
    places = [edit.start for edit in repairs if edit.confidence < _SURE]
    places += (doubt.start for doubt in doubts if doubt.confidence > _FAINT or is_near_repair(doubt.start, _PAGE))
    words = [
        (piece.start(), word)
        for piece in _PIECE.finditer(text)
        if not any(settled[piece.start() : piece.end()])
        for word in TOKEN.findall(running_text(piece[0]))
        if is_word(word)
    ]
    rare = {word for word, times in Counter(word for _, word in words).items() if times < 3 and not knows(word)}
    places += (place for place, word in words if word in rare and is_near_repair(place, _NEARBY))
    return sorted(places)


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, plain(text)))


def passages(text: str, places: Iterable[int] | None = None) -> list[str]:
    """The text around these sorted offsets, or else all of it, as the OCR has it and without its line breaks."""
    pieces = list(_PIECE.finditer(text))
    starts, words = [piece.start() for piece in pieces], [piece[0] for piece in pieces]
    cuts = [0, *(at for at, word in enumerate(words[:-1], 1) if _SENTENCE_END.search(word)), len(words)]
    runs = [[0, len(words)]] if places is None else []
    for place in places or ():
        at = bisect_right(starts, place) - 1
        first, last = max(at - _CONTEXT, 0), min(at + 1 + _CONTEXT, len(words))
        opening, closing = cuts[bisect_right(cuts, first) - 1], cuts[bisect_left(cuts, last)]
        first = opening if first - opening <= _TO_SENTENCE_END else first
        last = closing if closing - last <= _TO_SENTENCE_END else last
        if runs and first - runs[-1][1] < _SHORTEST_GAP:
            runs[-1][1] = max(runs[-1][1], last)
        else:
            runs.append([first, last])
    parts = (part for first, last in runs for part in _parts(first, last, cuts))
    return [" ".join(running_text(" ".join(words[first:last])).split()) for first, last in parts]


def _parts(first: int, last: int, cuts: Sequence[int]) -> Iterator[tuple[int, int]]:
    while first < last:
        end = min(first + _LONGEST_PASSAGE, last)
        if end < last and (cut := cuts[bisect_right(cuts, end) - 1]) > first + _LONGEST_PASSAGE // 2:
            end = cut
        yield first, end
        first = end
