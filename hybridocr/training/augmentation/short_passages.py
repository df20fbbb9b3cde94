"""Short passages that are odd in one way throughout: full of terms, of a speaker's dialect, of one name or misread.

Among the ordinary passages these are few, and a long one would speak for them all.
"""

import random
import re
from collections import Counter
from collections.abc import Iterator, Sequence

from hybridocr.model.smt.lookalikes import alike
from hybridocr.training.augmentation.dialect import has_speech, in_dialect, in_other_spelling, with_syncope
from hybridocr.training.augmentation.genres import with_genre_marks
from hybridocr.training.augmentation.passages import Printer, stretch_of
from hybridocr.training.pairs import Pair

_LENGTHS = (900, 1500, 2500, 4000)
_BETWEEN_WORDS = re.compile(r"(?<=[a-z,]) (?=[a-z])")
_WORD = re.compile(r"\b[a-zß-ÿ]{5,9}\b")
_SHORT_LENGTHS, _ALONE = (30, 30, 100, 300, 900), re.compile(r"\bI\b|[!?]")
_LONGEST_LINE, _NAMING_LENGTHS = 90, (80, 150, 400, 900)
_NOISE, _SHARP_SHARE = (0.004, 0.04), 0.6
_NAME = re.compile(r"(?<=[a-z,] )[A-Z][a-z]{4,}\b")
# How one family's spelling of a name differs from another's. No engine misreads so.
_RESPELLINGS = (
    (r"([lmnst])\1", r"\1"), (r"(?<=[aeiou])[dnpst](?=[aeiou]|$)", r"\g<0>\g<0>"), (r"(?<=.)i", "y"), (r"y", "ie"),
    (r"(?<=[dgkmnrt])$", "e"), (r"(?<=..)[ae](?=[lnrsy])", "ou"), (r"(?<=..)e(?=[lnr])", "w"), (r"(?<=[gkrt])e", "he"),
    (r"(?<=.)c?k", "c"), (r"(?<=.)s", "z"), (r"(?<=..)[aeo](?=[^aeiou])", r"\g<0>u"), (r"(?<=..)e(?=[lr]\w)", ""),
)  # fmt: skip


def odd_pairs(printer: Printer, passages: Sequence[str], count: int) -> Iterator[Pair]:
    choose = printer.choose
    counts = Counter(word for passage in passages for word in _WORD.findall(passage))
    rare = [word for word, times in counts.items() if times == 1] or [*counts]
    for passage in choose.choices(passages, list(map(len, passages)), k=count):
        text = stretch_of(passage, choose, _LENGTHS)
        page = None
        if has_speech(text) and choose.random() < 0.8:
            text = with_syncope(in_dialect(text, choose), choose)
        elif (luck := choose.random()) < 0.4:
            text = with_genre_marks(_with_terms(text, rare, choose), printer.abroad, choose)
        elif luck < 0.75 and printer.variants:
            text = in_other_spelling(text, printer.variants, choose)
        else:
            text, page = _with_a_name(text, printer)
        least, most = _NOISE
        cer = least * (most / least) ** choose.random()
        yield printer.misread(text, page or text, cer, letters_only=choose.random() < _SHARP_SHARE)


def name_pairs(printer: Printer, passages: Sequence[str], count: int) -> Iterator[Pair]:
    """A few lines that have a name several times, and once misread. Or there are two people, and nothing is."""
    choose = printer.choose
    for passage in choose.choices(passages, list(map(len, passages)), k=count):
        words, name = stretch_of(passage, choose, _NAMING_LENGTHS).split(" "), _a_name(printer)
        shapes = [name.replace(printed, read, 1) for printed, read in alike() if printed in name[1:] and read.islower()]
        is_misread = shapes and choose.random() < 0.75
        other = choose.choice(shapes) if is_misread else name[: -choose.randint(0, 2) or None] + choose.choice("aeosn")
        for each in "\0", *[name] * choose.randint(2, 6):
            words.insert(choose.randrange(len(words)), each)
        page = " ".join(words)
        truth = page.replace("\0", name if is_misread else other)
        yield Pair("", page.replace("\0", other), truth, drawn_from_text=True, sampled=True)


def namesake_pairs(printer: Printer, passages: Sequence[str], count: int) -> Iterator[Pair]:
    """A few lines in which well-known names belong to people who spell them otherwise."""
    choose = printer.choose

    def respelled(name: re.Match[str]) -> str:
        others = (re.sub(*change, name[0], count=1) for change in choose.sample(_RESPELLINGS, len(_RESPELLINGS)))
        return next((other for other in others if other != name[0]), name[0]) if choose.random() < 0.6 else name[0]

    for passage in choose.choices(passages, list(map(len, passages)), k=count):
        text = stretch_of(passage, choose, _NAMING_LENGTHS)
        if (printed := _NAME.sub(respelled, text)) != text:
            yield printer.misread(printed, printed, choose.choice([0, 0.004, 0.02]), letters_only=True)


def habit_pairs(printer: Printer, passages: Sequence[str], count: int) -> Iterator[Pair]:
    """A few lines from a good engine, which takes a mark or a word of one letter for a shape like it."""
    choose = printer.choose
    for passage in choose.choices(passages, list(map(len, passages)), k=count):
        text = stretch_of(passage, choose, _SHORT_LENGTHS)
        alone = set(_ALONE.findall(text))
        if options := [(printed, read) for printed, read in alike() if printed in alone and len(read) == 1]:
            printed, read = choose.choices(options, [1 if read.isalnum() else 3 for _, read in options])[0]
            share, page = choose.uniform(0.5, 1.3), list(text)
            for found in _ALONE.finditer(text):
                if found[0] == printed and choose.random() < share:
                    page[found.start()] = read
            yield printer.misread(text, "".join(page), choose.choice([0, 0, 0.003]), letters_only=True)


def repeated_pairs(printer: Printer, passages: Sequence[str], count: int) -> Iterator[Pair]:
    """A line that recurs, as a heading or a formula does, and is misread alike each time or not at all."""
    choose = printer.choose
    for passage in choose.choices(passages, list(map(len, passages)), k=count):
        line = read = stretch_of(passage, choose, [20])[:_LONGEST_LINE].rpartition(" ")[0]
        if (words := _WORD.findall(line)) and choose.random() < 0.65:
            word, engine = choose.choice(words), choose.choice(printer.engines)
            shapes = [word.replace(printed, seen, 1) for printed, seen in alike() if printed in word and seen.islower()]
            misread = engine.corrupt(word, 1 / len(word), choose.getrandbits(32), letters_only=True)
            read = line.replace(word, choose.choice(shapes) if shapes and choose.random() < 0.5 else misread, 1)
        elif choose.random() < 0.5:
            line = read = with_genre_marks(line, printer.abroad, choose)
        has_others = choose.random() < 0.5
        between = [
            stretch_of(passage, choose, [20])[:_LONGEST_LINE] * has_others
            for _ in range(int(40 ** choose.random()) + 1)
        ]
        ocr, truth = ("\n".join(f"{other} {each}".strip() for other in between) for each in (read, line))
        yield Pair("", ocr, truth, drawn_from_text=True, sampled=True)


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
    name = _a_name(printer)
    misread = choose.choice(printer.engines).corrupt(name, 1 / len(name), choose.getrandbits(32), letters_only=True)
    share, misread_share = choose.uniform(0.01, 0.04), choose.uniform(0.2, 0.8)
    text = _BETWEEN_WORDS.sub(lambda gap: f" {name} " if choose.random() < share else gap[0], text)
    return text, re.sub(re.escape(name), lambda _: misread if choose.random() < misread_share else name, text)


def _a_name(printer: Printer) -> str:
    head, tail = printer.choose.choices(printer.abroad, k=2)
    return head[: printer.choose.randint(4, 7)].capitalize() + tail[-4:].lower()
