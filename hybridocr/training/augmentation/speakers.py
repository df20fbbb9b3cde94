"""Real dialect, correct and misread: as it is, a sentence at a time, and as speech inside standard prose."""

import re
from collections.abc import Iterator, Sequence

from hybridocr.training.augmentation.passages import Printer, stretch_of
from hybridocr.training.pairs import Pair

_CORRECT_SHARE, _NOISE, _SHARP_SHARE = 0.6, (0.002, 0.04), 0.6
_WORDS_AN_EXCERPT, _EXCERPTS, _PROSE = 220, (30, 60, 60, 120, 300), (20, 20, 60, 200, 600)
_QUOTES, _QUOTE = ('""', "“”", "„“", "„”", "»«", "«»", "‘’"), re.compile(r'["“”„«»]')
_LONGEST_TAG = 5


def speaker_pairs(printer: Printer, dialect: Sequence[str], prose: Sequence[str]) -> Iterator[Pair]:
    choose = printer.choose
    for passage in dialect:
        yield _read(printer, passage)
        for _ in range(int(len(passage.split()) / _WORDS_AN_EXCERPT + choose.random())):
            if choose.random() < 0.35:
                yield _read(printer, stretch_of(passage, choose, _EXCERPTS))
            else:
                yield _in_prose(printer, passage, choose.choice(prose))


def _read(printer: Printer, text: str) -> Pair:
    choose, (least, most) = printer.choose, _NOISE
    if choose.random() < _CORRECT_SHARE:
        return Pair("", text, text, drawn_from_text=True, sampled=True)
    cer = least * (most / least) ** choose.random()
    return printer.misread(text, text, cer, letters_only=choose.random() < _SHARP_SHARE)


def _in_prose(printer: Printer, dialect: str, prose: str) -> Pair:
    """The narrator may be misread where the speaker is not, which must not make the speaker's words suspect."""
    choose, parts = printer.choose, list[tuple[str, str]]()
    quotes, engine = choose.choice(_QUOTES), choose.choice(printer.engines)
    cer = choose.choice([0, 0.004, 0.01, 0.03])
    for _ in range(choose.randint(1, 3)):
        speech, told = (
            " ".join(_QUOTE.sub("", stretch_of(text, choose, lengths)).split())
            for text, lengths in ((dialect, _EXCERPTS), (prose, _PROSE))
        )
        told = told if choose.random() < 0.6 else " ".join(told.split()[-_LONGEST_TAG:])
        for text, rate in (
            (speech.join(quotes), cer * choose.random()),
            (told, cer + bool(cer) / (len(told) + 1)),
        ):
            parts.append((engine.corrupt(text, rate, choose.getrandbits(32), letters_only=True), text))
    read, printed = map(" ".join, zip(*parts, strict=True))
    return Pair("", read, printed, drawn_from_text=True, sampled=True)
