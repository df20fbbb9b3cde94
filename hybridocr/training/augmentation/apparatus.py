"""What a scholar's book has beside its prose, and looks like misreads: calls of notes, and a glossary's headwords."""

import random
import re
from collections.abc import Iterator, Sequence
from itertools import count

from hybridocr.training.augmentation.passages import Printer, stretch_of
from hybridocr.training.pairs import Pair

_LENGTHS, _NOISE = (40, 80, 200, 500, 1200), (0.003, 0.04)
_CALLED = re.compile(r"(?<=[^\W\d_]{3})(?P<mark>[.,;]?)(?=\s|$)")
_CALLS = "{number}{mark}", "{number}{mark}", "{mark}{number}", "{mark} {number}", " {number}{mark}", "{mark} {number})"
_NOTES = "{} ", "{} ", "{}. ", "{}) "
_HEADWORD = re.compile(r"(?<= )[a-zß-ÿ]{3,9}(?=[ ,.])")
_ENTRIES = "{word}, {label}. {sense}.", "{word}, {label}. {sense}.", "{word} ({label}.), {sense}.", "{word}: {sense}."


def apparatus_pairs(printer: Printer, prose: Sequence[str], odd: Sequence[str], count: int) -> Iterator[Pair]:
    """The headwords come from the `odd` passages."""
    choose, headwords = printer.choose, sorted(set(_HEADWORD.findall(" ".join(odd))))
    for passage in choose.choices(prose, list(map(len, prose)), k=count):
        if headwords and choose.random() < 0.35:
            text = _glossary(headwords, passage, choose)
        else:
            text = _with_notes(stretch_of(passage, choose, _LENGTHS), passage, choose)
        least, most = _NOISE
        cer = least * (most / least) ** choose.random()
        yield printer.misread(text, text, cer, letters_only=choose.random() < 0.75)


def _with_notes(text: str, passage: str, choose: random.Random) -> str:
    first, style = choose.choice([1, 1, choose.randint(1, 9), choose.randint(1, 40)]), choose.choice(_CALLS)
    numbers, share = count(first), min(choose.uniform(1, 4) / (text.count(" ") + 1), 0.2)

    def called(place: re.Match[str]) -> str:
        is_called = choose.random() < share * (3 if place["mark"] else 0.8)
        return style.format(number=next(numbers), mark=place["mark"]) if is_called else place[0]

    text, label = _CALLED.sub(called, text), choose.choice(_NOTES)
    notes = [label.format(number) + stretch_of(passage, choose, [20])[:150] for number in range(first, next(numbers))]
    return "\n".join([text, "", *notes]).strip() if choose.random() < 0.5 else text


def _glossary(headwords: Sequence[str], passage: str, choose: random.Random) -> str:
    words, start, entry = (
        re.findall(r"[^\W\d_]+", passage) or ["a"],
        choose.randrange(len(headwords)),
        choose.choice(_ENTRIES),
    )
    labels = [word[: choose.randint(1, 4)].lower() for word in choose.choices(words, k=3)]
    style = choose.choice([str.capitalize, str.capitalize, str.lower, str.upper])

    def sense() -> str:
        at = choose.randrange(len(words))
        return " ".join(words[at : at + choose.randint(1, 5)]).capitalize()

    listed = headwords[start :: choose.randint(1, 8)][: choose.randint(5, 30)]
    return "\n".join(entry.format(word=style(word), label=choose.choice(labels), sense=sense()) for word in listed)
