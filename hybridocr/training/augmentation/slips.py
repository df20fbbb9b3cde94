"""A sentence or a few from a good engine, with one slip. People try a corrector on these, and modern scans are so."""

import random
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from hybridocr.model.smt.lookalikes import alike
from hybridocr.text.tokens import without_accents
from hybridocr.training.augmentation.passages import Printer, stretch_of
from hybridocr.training.pairs import Pair
from hybridocr.training.synth.noise import HEIGHTS

_LENGTHS, _CORRECT_SHARE = (20, 20, 40, 40, 100, 250, 500), 0.2
_WORD, _LONG_WORD = re.compile(r"\b[^\W\d_]{4,}\b"), re.compile(r"\b[^\W\d_]{8,}\b")
_COMMA, _UPRIGHT = re.compile(r"(?<=[a-zß-ÿ]{2}),(?= [a-z])"), re.compile(r"\bI(?=[a-z ])|\bl(?=['’])")
_NARROW, _SHORTEST_PART = "iltrfj", 3
_SMALL_WORDS, _NUMBER = 200, re.compile(r"(?<!\S)\d{1,4}[a-z]{0,3}\b")


def slip_pairs(printer: Printer, passages: Sequence[str], count: int) -> Iterator[Pair]:
    choose = printer.choose
    counts = Counter(word.lower() for passage in passages for word in re.findall(r"\w+", passage))
    # Whether a small word is written against its neighbour is the author's choice.
    words = set(counts) - {word for word, _ in counts.most_common(_SMALL_WORDS)}
    kinds: list[Callable[[str, Printer], str]] = [
        *[_one_letter] * 4, _as_an_engine_does, partial(_parted, words), _stops_for_commas, _uprights, _lost_accents,
    ]  # fmt: skip
    for passage in choose.choices(passages, list(map(len, passages)), k=count):
        read = text = stretch_of(passage, choose, _LENGTHS)
        for _ in range(choose.randint(1, 1 + len(text) // 120) * (choose.random() > _CORRECT_SHARE)):
            # Not every text has a place for every kind.
            slips = (kind(read, printer) for kind in choose.sample(kinds, len(kinds)))
            read = next((slip for slip in slips if slip != read), read)
        yield Pair("", read, text, drawn_from_text=True, sampled=True)


def figure_pairs(printer: Printer, passages: Sequence[str], count: int) -> Iterator[Pair]:
    """A line with a date or a sum in which figures are read as the letters that they look like."""
    choose = printer.choose
    lines = [line for passage in passages for line in re.split(r"(?<=[a-z]{3}[.;]) ", passage) if _NUMBER.search(line)]
    # Bare numbers are by far the commonest, and tell least of what they should be.
    weights = [10 if any(not number.isdigit() for number in _NUMBER.findall(line)) else 1 for line in lines]

    def misread(figure: re.Match[str]) -> str:
        letters = [read for printed, read in alike() if printed == figure[0] and read.isalpha()]
        return choose.choice(letters) if letters and choose.random() < 0.6 else figure[0]

    for line in choose.choices(lines, weights, k=count) if lines else ():
        text = line[: max(_LENGTHS)]
        read = _NUMBER.sub(lambda found: re.sub(r"\d", misread, found[0]) if choose.random() < 0.6 else found[0], text)
        yield Pair("", read, text, drawn_from_text=True, sampled=True)


def _in_one(pattern: re.Pattern[str], misread: Callable[[str], str], text: str, choose: random.Random) -> str:
    if not (found := list(pattern.finditer(text))):
        return text
    [word] = choose.choices(found, [len(each[0]) for each in found])
    return text[: word.start()] + misread(word[0]) + text[word.end() :]


def _one_letter(text: str, printer: Printer) -> str:
    """Lost, or read as any of its height, whether or not an engine was seen to do so."""
    choose = printer.choose

    def misread(word: str) -> str:
        [at] = choose.choices(range(len(word)), [3 if letter in _NARROW else 1 for letter in word])
        shapes = [read for printed, read in alike() if printed == word[at] and read.isalpha()]
        heights = [letter for height in (*HEIGHTS, _NARROW) if word[at] in height for letter in height]
        lost = [""] * (word[at] in _NARROW or choose.random() < 0.3) * word[at].islower()
        options = choose.choice([shapes, shapes, heights, lost, lost]) or [word[at] + choose.choice(_NARROW)]
        return word[:at] + choose.choice(options) + word[at + 1 :]

    return _in_one(_WORD, misread, text, choose)


def _as_an_engine_does(text: str, printer: Printer) -> str:
    choose = printer.choose
    return choose.choice(printer.engines).corrupt(text, 1 / len(text), choose.getrandbits(32), letters_only=True)


def _parted(words: set[str], text: str, printer: Printer) -> str:
    """A compound falls into its parts, as when a line-end hyphen is lost."""

    def parted(word: str) -> str:
        places = range(_SHORTEST_PART + 1, len(word) - _SHORTEST_PART + 1)
        seams = [at for at in places if word[:at].lower() in words and word[at:] in words]
        return f"{word[: seams[0]]} {word[seams[0] :]}" if seams else word

    return _in_one(_LONG_WORD, parted, text, printer.choose)


def _stops_for_commas(text: str, printer: Printer) -> str:
    share = printer.choose.uniform(0.4, 1.2)
    return _COMMA.sub(lambda _: "." if printer.choose.random() < share else ",", text)


def _uprights(text: str, printer: Printer) -> str:
    """In type without serifs, I and l are one shape."""
    other = {"I": "l", "l": printer.choose.choice("1I")}
    return _UPRIGHT.sub(lambda found: other[found[0]] if printer.choose.random() < 0.8 else found[0], text)


def _lost_accents(text: str, printer: Printer) -> str:
    """One or two may be the printer's choice."""
    return without_accents(text) if sum(map(str.__ne__, text, without_accents(text))) > 2 else text
