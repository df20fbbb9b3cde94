"""Passages of clean text, set in lines and sprinkled with errors, to show the gate what real pairs lack.

Most of all that is text with few errors or none, in which an unknown word is right.
"""

import math
import random
import re
from collections.abc import Iterator, Mapping, Sequence

from hybridocr.training.corpus import running_text
from hybridocr.training.dialect import in_dialect
from hybridocr.training.pairs import Pair
from hybridocr.training.synth.noise import NoiseEngine

_LENGTHS = (10, 10, 12, 15, 25, 25, 60, 150, 300, 300, 500, 500, 900, 2000, 4000)
_CLEAN_SHARE, _REFLOWED_SHARE = 0.25, 0.2
_DIALECT_SHARE, _CLEAN_IF_DIALECT, _LONGEST_IN_DIALECT = 0.17, 0.6, 2500
# Of text in free spelling, in which any string may be a word, a little is enough.
_REGULAR, _IRREGULAR_SHARE = 0.9, 0.12
_GLUED = re.compile(r"[a-z]{3}[A-Z]")
_WORD = re.compile(r"[^\W\d_]+")
_LEAST_NOISE, _MOST_NOISE = 0.003, 0.13
_MOST_IN_DIALECT = 0.012  # in worse OCR, a shifted vowel is far more often misread than meant
_NEWSPAPER_NOISE, _RULED_SHARE, _UPRIGHT = 0.015, 0.4, "|||IIIi1lj!"
_SENTENCE_START = re.compile(r"(?<=[.!?] )\W?[A-Z]")
_SYLLABLE = re.compile(
    r"(?<=\w[aeiouy])(?=[^\W\daeiouy][aeiouy]\w)|(?<=[aeiouy][^\W\daeiouy])(?=[^\W\daeiouyh][aeiouy]\w)"
)


def draw_passages(text: str, words: float, frequencies: Mapping[str, float], choose: random.Random) -> Iterator[str]:
    """Passages of about this many words in all, on average."""
    expected = words / (sum(_LENGTHS) / len(_LENGTHS))
    for _ in range(int(expected + choose.random())):
        size = 6 * choose.choice(_LENGTHS)
        start = choose.randrange(max(len(text) - size, 1))
        stretch = " ".join(running_text(text[start : start + size + 600]).split())
        first = _SENTENCE_START.search(stretch, 0, 300)
        last = _SENTENCE_START.search(stretch, (first.start() if first else 0) + size)
        if first and last and size < len(text) / 4:
            passage = stretch[first.start() : last.start() - 1]
            known = [frequencies.get(word, 0.0) > 1e-7 for word in _WORD.findall(passage) if word.islower()]
            is_regular = not frequencies or sum(known) >= _REGULAR * len(known)
            if (is_regular or choose.random() < _IRREGULAR_SHARE) and len(_GLUED.findall(passage)) < 2:
                yield passage


def noisy_pairs(passages: Sequence[str], engine: NoiseEngine, choose: random.Random) -> Iterator[Pair]:
    for number, passage in enumerate(passages):
        is_dialect = len(passage) < _LONGEST_IN_DIALECT and choose.random() < _DIALECT_SHARE
        passage = in_dialect(passage, choose) if is_dialect else passage
        clean = choose.random() < (_CLEAN_IF_DIALECT if is_dialect else _CLEAN_SHARE)
        most = _MOST_IN_DIALECT if is_dialect else _MOST_NOISE
        cer = 0.0 if clean else math.exp(choose.uniform(math.log(_LEAST_NOISE), math.log(most)))
        cer *= min(1.0, 6000 / len(passage)) ** 0.7  # a long text is a book, and books are printed well
        cer = max(cer, 1.2 / len(passage)) if cer else 0.0
        page = _in_lines(passage, choose.randint(38, 72)) if choose.random() < 0.6 else passage
        if choose.random() < _REFLOWED_SHARE:  # as collections that keep an article as one line have it
            page = page.replace("-\n", choose.choice([" ", "- "]) if cer else "").replace("\n", " ")
        read = engine.corrupt(page, cer, choose.getrandbits(32))
        if cer > _NEWSPAPER_NOISE and choose.random() < _RULED_SHARE:
            read = "\n".join(
                _beside_a_rule(line, choose) if choose.random() < 2 * cer else line for line in read.split("\n")
            )
        yield Pair(f"passage {number}", read, passage, drawn_from_text=True, sampled=True)


def _beside_a_rule(line: str, choose: random.Random) -> str:
    """Engines take bits of the rule beside a column for upright characters."""
    scrap = choose.choice(_UPRIGHT)
    return choose.choice([f"{scrap} {line}", f"{line} {scrap}"])


def _in_lines(text: str, width: int) -> str:
    lines = [""]
    for word in text.split():
        room = width - len(lines[-1])
        if len(word) < room:
            lines[-1] += f" {word}"
            continue
        cuts = [match.start() for match in _SYLLABLE.finditer(word) if match.start() < room] if word.isalpha() else []
        if cuts:
            lines[-1] += f" {word[: cuts[-1]]}-"
        lines.append(word[cuts[-1] :] if cuts else word)
    return "\n".join(line.strip() for line in lines)
