"""Real dialect for the gate: from collections that the model does not learn from, and from speech in its novels."""

import random
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby

from hybridocr.text.tokens import running_text

_SMALL_WORD = re.compile(r"(?<![\w'-])[a-zß-ÿ]{2,9}(?![\w-])")
_STRETCH = re.compile(r"(?s).{500,}?\w{3}[.!?]\S?\s")
_WHITE = re.compile(r"\s+")
_MOST_BOOKS, _FEWEST_TIMES, _ODD_SHARE = 0.05, 2, 0.055
_MOST_STRETCHES, _MOST_A_BOOK = 12, 4000


def dialect_in_books(books: Sequence[str], words: int, choose: random.Random) -> list[str]:
    """Stretches full of small words that recur in their book and stand in next to no other, with the prose around."""
    counts = [Counter(_SMALL_WORD.findall(book)) for book in books]
    spread, found = Counter(word for own in counts for word in own), []
    most = max(_MOST_BOOKS * len(books), 1)
    for book, own in zip(books, counts, strict=True):
        odd = {word for word, times in own.items() if times >= _FEWEST_TIMES and spread[word] <= most}
        found += _up_to(list(_odd_passages(book, odd)), _MOST_A_BOOK, choose)
    return _up_to(found, words, choose)


def _odd_passages(book: str, odd: set[str]) -> Iterator[str]:
    stretches = _STRETCH.findall(running_text(book).replace("_", ""))
    is_odd = [
        sum(map(odd.__contains__, _SMALL_WORD.findall(each))) > _ODD_SHARE * each.count(" ") for each in stretches
    ]
    for is_near, run in groupby(range(len(stretches)), lambda at: any(is_odd[max(at - 1, 0) : at + 2])):
        places = list(run)
        for start in places[::_MOST_STRETCHES] if is_near else ():
            passage = "".join(stretches[start : min(start + _MOST_STRETCHES, places[-1] + 1)]).strip()
            yield _WHITE.sub(lambda gap: "\n" if "\n" in gap[0] else " ", passage)


def _up_to(passages: list[str], words: int, choose: random.Random) -> list[str]:
    shuffled = choose.sample(passages, len(passages))
    return [passage for passage in shuffled if (words := words - len(passage.split())) >= 0]
