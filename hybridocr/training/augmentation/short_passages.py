"""Short passages that are odd in one way throughout: full of terms, of a speaker's dialect, of one name or misread.

Among the ordinary passages these are few, and a long one would speak for them all.
"""

import random
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache

from hybridocr.model.smt.channel import Confusion
from hybridocr.model.smt.lookalikes import ALIKE_COST, lookalikes
from hybridocr.training.augmentation.dialect import has_speech, in_dialect, in_other_spelling, with_syncope
from hybridocr.training.augmentation.genres import with_genre_marks
from hybridocr.training.augmentation.passages import Printer
from hybridocr.training.pairs import Pair

_PASSAGES, _LENGTHS = 150, (900, 1500, 2500, 4000)
_SENTENCE_START, _BETWEEN_WORDS = re.compile(r"(?<=[.!?]\s)\W?[A-Z]"), re.compile(r"(?<=[a-z,]) (?=[a-z])")
_WORD = re.compile(r"\b[a-zß-ÿ]{5,9}\b")
_FEW_LINES, _SHORT_LENGTHS, _ALONE = 250, (30, 30, 100, 300, 900), re.compile(r"\bI\b|[!?]")
_REPEATED, _LONGEST_LINE = 70, 90
_NOISE, _SHARP_SHARE = (0.004, 0.04), 0.6


def odd_pairs(printer: Printer, passages: Sequence[str]) -> Iterator[Pair]:
    choose = printer.choose
    counts = Counter(word for passage in passages for word in _WORD.findall(passage))
    rare = [word for word, count in counts.items() if count == 1]
    for passage in choose.choices(passages, list(map(len, passages)), k=_PASSAGES):
        text = _stretch(passage, choose)
        page = None
        if has_speech(text) and choose.random() < 0.8:
            text = with_syncope(in_dialect(text, choose), choose)
        elif (luck := choose.random()) < 0.4:
            text = with_genre_marks(_with_terms(text, rare, choose), printer.abroad, choose)
        elif luck < 0.75:
            text = in_other_spelling(text, printer.variants, choose)
        else:
            text, page = _with_a_name(text, printer)
        least, most = _NOISE
        cer = least * (most / least) ** choose.random()
        yield printer.misread(text, page or text, cer, letters_only=choose.random() < _SHARP_SHARE)


def habit_pairs(printer: Printer, passages: Sequence[str]) -> Iterator[Pair]:
    """A few lines from a good engine, which takes a mark or a word of one letter for a shape like it."""
    choose = printer.choose
    for passage in choose.choices(passages, list(map(len, passages)), k=_FEW_LINES):
        text = _stretch(passage, choose, _SHORT_LENGTHS)
        alone = set(_ALONE.findall(text))
        if options := [(printed, read) for printed, read in _alike() if printed in alone and len(read) == 1]:
            printed, read = choose.choices(options, [1 if read.isalnum() else 3 for _, read in options])[0]
            share, page = choose.uniform(0.5, 1.3), list(text)
            for found in _ALONE.finditer(text):
                if found[0] == printed and choose.random() < share:
                    page[found.start()] = read
            yield printer.misread(text, "".join(page), choose.choice([0, 0, 0.003]), letters_only=True)


def repeated_pairs(printer: Printer, passages: Sequence[str]) -> Iterator[Pair]:
    """A line that recurs, as a heading or a formula does, and is misread alike each time or not at all."""
    choose = printer.choose
    for passage in choose.choices(passages, list(map(len, passages)), k=_REPEATED):
        line = read = _stretch(passage, choose, [20])[:_LONGEST_LINE].rpartition(" ")[0]
        if (words := _WORD.findall(line)) and choose.random() < 0.65:
            word, engine = choose.choice(words), choose.choice(printer.engines)
            alike = [word.replace(printed, seen, 1) for printed, seen in _alike() if printed in word and seen.islower()]
            misread = engine.corrupt(word, 1 / len(word), choose.getrandbits(32), letters_only=True)
            read = line.replace(word, choose.choice(alike) if alike and choose.random() < 0.5 else misread, 1)
        elif choose.random() < 0.5:
            line = read = with_genre_marks(line, printer.abroad, choose)
        has_others = choose.random() < 0.5
        between = [
            _stretch(passage, choose, [20])[:_LONGEST_LINE] * has_others for _ in range(int(40 ** choose.random()) + 1)
        ]
        ocr, truth = ("\n".join(f"{other} {each}".strip() for other in between) for each in (read, line))
        yield Pair("", ocr, truth, drawn_from_text=True, sampled=True)


@cache
def _alike() -> list[Confusion]:
    return [confusion for confusion, cost in lookalikes().items() if cost <= ALIKE_COST]


def _stretch(passage: str, choose: random.Random, lengths: Sequence[int] = _LENGTHS) -> str:
    size = choose.choice(lengths)
    starts = [0, *(found.start() for found in _SENTENCE_START.finditer(passage))]
    start = choose.choice([at for at in starts if at + size < len(passage)] or [0])
    return passage[start : next((at - 1 for at in starts if at > start + size), None)]


def _with_terms(text: str, rare: Sequence[str], choose: random.Random) -> str:
    """As a science has them: rare words, alone and written together in many ways."""
    roots, share = choose.choices(rare, k=choose.randint(4, 25)), choose.uniform(0.02, 0.15)

    def term() -> str:
        return choose.choice(["", "", "", "o"]).join(choose.choices(roots, k=choose.choice([1, 1, 2, 2, 2, 3])))

    def terms(gap: re.Match[str]) -> str:
        return f" {', '.join(term() for _ in range(choose.randint(1, 4)))} " if choose.random() < share else gap[0]

    return _BETWEEN_WORDS.sub(terms, text)


def _with_a_name(text: str, printer: Printer) -> tuple[str, str]:
    """What was printed, and the same with that name misread in one way, perhaps more often than not."""
    choose = printer.choose
    head, tail = choose.choice(printer.abroad)[: choose.randint(4, 7)], choose.choice(printer.abroad)[-4:]
    name = head.capitalize() + tail.lower()
    misread = choose.choice(printer.engines).corrupt(name, 1 / len(name), choose.getrandbits(32), letters_only=True)
    share, misread_share = choose.uniform(0.01, 0.04), choose.uniform(0.2, 0.8)
    text = _BETWEEN_WORDS.sub(lambda gap: f" {name} " if choose.random() < share else gap[0], text)
    return text, re.sub(re.escape(name), lambda _: misread if choose.random() < misread_share else name, text)
