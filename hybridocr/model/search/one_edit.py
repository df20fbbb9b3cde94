"""All words of a vocabulary that one letter more, less or other makes of a text, whatever the channel thinks of it."""

from collections.abc import Sequence

import numpy as np

from hybridocr.model.search.tables import Vocabulary
from hybridocr.model.trie import child_of, walk
from hybridocr.runtime.compiled import int64, kernel
from hybridocr.text.tokens import packed

_ROOM_A_WORD, _SPARE_ROOM = 8, 200


def one_edit_away(words: Vocabulary, forms: Sequence[str], limits: np.ndarray) -> list[tuple[int, str]]:
    """The number of a form, and a word that costs less than that form's limit."""
    found = np.empty((_ROOM_A_WORD * len(forms) + _SPARE_ROOM, 4), np.int64)
    size = find_edits(words.labels, words.first, words.ends, *packed(forms), limits.astype(float), found)
    edited = (
        (number, forms[number][:start] + (chr(label) if label else "") + forms[number][end:])
        for number, start, end, label in found[:size].tolist()
    )
    return [(number, word) for number, word in dict.fromkeys(edited) if word != forms[number]]


@kernel
def find_edits(
    labels: np.ndarray,
    first: np.ndarray,
    ends: np.ndarray,
    codes: np.ndarray,
    starts: np.ndarray,
    limits: np.ndarray,
    found: np.ndarray,
) -> int:
    """A row for each: the form, where the letters that go begin and end, and the letter that comes, or zero."""
    size = int64(0)
    for number in range(len(limits)):
        node, start, end = int64(0), starts[number], starts[number + 1]
        for at in range(start, end + 1):
            for child in range(first[node] - 1, first[node + 1]):
                adds = child >= first[node]
                for rest in range(at if adds else at + 1, min(at + 1, end) + 1):
                    word = walk(labels, first, int64(child) if adds else node, codes, int64(rest), end)
                    if word >= 0 and ends[word] < limits[number] and size < len(found):
                        found[size, 0], found[size, 1], found[size, 2] = number, at - start, rest - start
                        found[size, 3] = labels[child] if adds else 0
                        size += 1
            node = child_of(labels, first, node, int64(codes[at])) if at < end else int64(-1)
            if node < 0:
                break
    return size
