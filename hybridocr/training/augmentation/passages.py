"""Passages of clean text, set in lines and sprinkled with errors, to show the gate what real pairs lack.

Most of all that is text with few errors or none, in which an unknown word is right.
"""

import random
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from hybridocr.model.lexicon.variants import Variants
from hybridocr.model.smt.lookalikes import lookalikes
from hybridocr.text.tokens import running_text, without_accents
from hybridocr.training.augmentation.dialect import has_speech, in_dialect, in_other_spelling
from hybridocr.training.augmentation.genres import with_genre_marks
from hybridocr.training.pairs import Pair
from hybridocr.training.synth.noise import NoiseEngine

_LENGTHS = (10, 10, 12, 15, 25, 25, 60, 150, 300, 300, 500, 500, 900, 2000, 4000)
_SHORTEST, _LONGEST, _MOST_SENTENCES = 20, 160, 4
_CLEAN_SHARE, _CLEAN_IF_ODD, _NEARLY_CLEAN_SHARE = 0.2, 0.45, 0.12
_DIALECT_SHARE, _LONGEST_IN_DIALECT, _RESPELLED_SHARE, _RESPELLED_IF_EARLY = 0.05, 2500, 0.08, 0.45
_DIALECT_IN_SPEECH, _HABIT_SHARE, _A_SPELLING = 0.15, 0.3, 0.02
_NO_ACCENTS_SHARE, _TYPED_SHARE, _MANY_ACCENTS = 0.04, 0.16, 0.006
_TIGHT_SHARE, _FEW_WORDS = 0.2, re.compile(r"\b\w{1,9}(?: [a-z]{1,9}\b){2,3}")
_LONGEST_ARTICLE, _POOR = 13_000, (0.03, 0.13)
_GENRE_SHARE, _LOWER_CASE_SHARE = 0.45, 0.02
_IN_LINES_SHARE, _REFLOWED_SHARE, _ONE_LINE_SHARE = 0.6, 0.2, 0.12
_LONG_S_SHARE, _LONG_S_IF_EARLY = 0.03, 0.3
_SHARP_SHARE, _SHARP_IF_GENRE = 0.15, 0.5
_MOST_DRAWN, _RECURRING_SHARE = 0.08, 0.15
_SPACES = re.compile(r"\s+")
_GLUED = re.compile(r"[a-z]{3}[A-Z]")
_LONG_S, _SENTENCE_END = re.compile(r"s(?=[a-zé])"), re.compile(r"(?<=\w{3}[.!?])\s(?=\W?[A-Z])")
_LEAST_NOISE, _MOST_IF_ODD, _MOST_NOISE = 0.002, 0.05, 0.14
_MOST_IN_DIALECT = 0.012  # in worse OCR, a shifted vowel is far more often misread than meant
_NEWSPAPER_NOISE, _RULED_SHARE, _SPECKED_SHARE = 0.015, 0.55, 0.25
_UPRIGHT, _MARGIN = "|||IIIi1lj!", "..,,''‘’--_|:;145ieà"
_SENTENCE_START = re.compile(r"(?<=[.!?]\s)\W?[A-Z]|(?<=[,/;:]\n)\w")
_SYLLABLE = re.compile(
    r"(?<=\w[aeiouy])(?=[^\W\daeiouy][aeiouy]\w)|(?<=[aeiouy][^\W\daeiouy])(?=[^\W\daeiouyh][aeiouy]\w)"
)


def draw_passages(text: str, words: float, choose: random.Random, most_share: float = _MOST_DRAWN) -> Iterator[str]:
    """Passages of about this many words in all, on average, with a line break after each paragraph or verse."""
    expected = min(words, most_share * len(text) / 6) / (sum(_LENGTHS) / len(_LENGTHS))
    for _ in range(int(expected + choose.random())):
        size = min(6 * choose.choice(_LENGTHS), len(text) // 2)
        start = choose.randrange(max(len(text) - size, 1))
        stretch = _SPACES.sub(_one_space, running_text(text[start : start + size + 600]))
        first = _SENTENCE_START.search(stretch, 0, 300)
        last = first and _SENTENCE_START.search(stretch, first.start() + size)
        if first and last and len(_GLUED.findall(passage := stretch[first.start() : last.start() - 1])) < 2:
            yield passage


def stretch_of(passage: str, choose: random.Random, lengths: Sequence[int]) -> str:
    """Whole sentences, of at least one of these numbers of characters."""
    size = choose.choice(lengths)
    starts = [0, *(found.end() for found in _SENTENCE_END.finditer(passage))]
    start = choose.choice([at for at in starts if at + size < len(passage)] or [0])
    return passage[start : next((at - 1 for at in starts if at > start + size), None)]


def _one_space(gap: re.Match[str]) -> str:
    return "\n" if "\n" in gap[0] else " "


@dataclass
class Printer:
    """Makes pairs from passages. `abroad` are words of other languages."""

    engines: Sequence[NoiseEngine]
    variants: Variants
    abroad: Sequence[str]
    choose: random.Random

    def poor_scans(self, passages: Iterable[str]) -> Iterator[Pair]:
        """Newspapers from microfilm, of which no real pairs may ship."""
        for passage in passages:
            if len(passage) < _LONGEST_ARTICLE:
                cer = self.choose.uniform(*_POOR)
                yield self.misread(
                    passage, self._set(passage, self.choose.choice([" ", "- "])), cer, letters_only=False
                )

    def pairs(self, passages: Iterable[str], *, early: bool = False) -> Iterator[Pair]:
        """People also give a corrector one sentence, which tells nothing of its noise. So each passage lends some."""
        for passage in passages:
            yield self._pair(passage, early)
            sentences = [each for each in _SENTENCE_END.split(passage) if _SHORTEST < len(each) < _LONGEST]
            for sentence in self.choose.sample(sentences, min(len(sentences) // 4, _MOST_SENTENCES)):
                yield self._pair(sentence, early)

    def _pair(self, passage: str, early: bool) -> Pair:
        choose = self.choose
        in_speech = len(passage) > _LONGEST and has_speech(passage)
        share = _DIALECT_IN_SPEECH if in_speech else _DIALECT_SHARE * (len(passage) < _LONGEST_IN_DIALECT)
        is_dialect = not early and choose.random() < share
        if is_dialect:
            passage = in_dialect(passage, choose)
        elif self.variants and choose.random() < (_RESPELLED_IF_EARLY if early else _RESPELLED_SHARE):
            passage = in_other_spelling(passage, self.variants, choose)
        has_genre_marks = choose.random() < _GENRE_SHARE / (1 + 2 * early)
        passage = with_genre_marks(passage, self.abroad, choose) if has_genre_marks else passage
        passage = passage.lower() if choose.random() < _LOWER_CASE_SHARE else passage
        bare = without_accents(passage)
        if sum(map(str.__ne__, passage, bare)) <= 1 + _MANY_ACCENTS * len(passage):
            if bare != passage and (early or len(passage) > _LONGEST) and choose.random() < _TYPED_SHARE:
                # A typist does without a few, and so does old print.
                return Pair("", bare, bare, drawn_from_text=True, sampled=True)
        elif not (early or is_dialect) and choose.random() < _NO_ACCENTS_SHARE:
            return self.misread(passage, self._set(bare, "- "), _LEAST_NOISE * choose.random(), letters_only=True)
        if choose.random() < (_CLEAN_IF_ODD if is_dialect or has_genre_marks or early else _CLEAN_SHARE):
            return Pair("", self._set(passage, ""), passage, drawn_from_text=True, sampled=True)
        most = (
            _MOST_IN_DIALECT
            if is_dialect and not in_speech
            else _MOST_IF_ODD
            if is_dialect or has_genre_marks
            else _MOST_NOISE
        )
        cer = _LEAST_NOISE * (most / _LEAST_NOISE) ** choose.random() ** 0.75
        cer *= min(1.0, 9000 / len(passage)) ** 0.7  # a long text is a book, and books are printed well
        cer = max(cer * (choose.random() > _NEARLY_CLEAN_SHARE), choose.uniform(1.2, 2.5) / len(passage))
        page = self._set(passage, choose.choice([" ", "- ", "-", "-"]))
        if choose.random() < (_LONG_S_IF_EARLY if early else _LONG_S_SHARE):
            share = choose.uniform(0.4, 1)
            page = _LONG_S.sub(lambda _: "f" if choose.random() < share else "s", page)
        # Noise in the letters says little about the marks: a sharp scan has no specks.
        letters_only = choose.random() < (_SHARP_IF_GENRE if has_genre_marks or early else _SHARP_SHARE)
        if not (early or is_dialect) and len(passage) > _LONGEST and choose.random() < _HABIT_SHARE:
            # What one printer always spells, an engine may now and then misread.
            spellings = [pair for pair in lookalikes() if pair[::-1] in self._respellings or pair[0] in "I!?"]
            page, cer = (
                choose.choice(self.engines).with_habit(page, spellings, choose),
                min(cer, 0.01) * choose.random(),
            )
        elif not (early or is_dialect) and len(passage) > _LONGEST and choose.random() < _RECURRING_SHARE:
            page, cer = choose.choice(self.engines).with_recurring_misread(page, choose), cer * choose.random() ** 3
        return self.misread(passage, page, cer, letters_only=letters_only)

    @cached_property
    def _respellings(self) -> set[tuple[str, str]]:
        return {(rewrite.old, rewrite.new) for rewrite, rate in self.variants.items() if rate > _A_SPELLING}

    def misread(self, passage: str, page: str, cer: float, *, letters_only: bool) -> Pair:
        choose = self.choose
        if choose.random() < _TIGHT_SHARE:  # a line that was set tight loses several spaces in a row
            rate = max(cer / 5, 25 / len(page))
            page = _FEW_WORDS.sub(lambda run: run[0].replace(" ", "") if choose.random() < rate else run[0], page)
        read = choose.choice(self.engines).corrupt(page, cer, choose.getrandbits(32), letters_only=letters_only)
        if not letters_only and choose.random() < (_RULED_SHARE if cer > _NEWSPAPER_NOISE else _SPECKED_SHARE):
            kinds = [_UPRIGHT, _UPRIGHT, _MARGIN, _scraps_of(page, choose)] if cer > _NEWSPAPER_NOISE else [_MARGIN]
            scraps, share = choose.choice(kinds), min(choose.uniform(1, 5) * cer + 0.02, 0.4)
            read = "\n".join(
                _with_scrap(line, scraps, choose) if choose.random() < share else line for line in read.split("\n")
            )
        if choose.random() < _ONE_LINE_SHARE:  # as collections that keep an article as one line have it
            read = read.replace("\n", " ")
        return Pair("", read, passage, drawn_from_text=True, sampled=True)

    def _set(self, passage: str, left_of_a_break: str) -> str:
        if self.choose.random() > _IN_LINES_SHARE:
            return passage
        width, is_reflowed = self.choose.randint(38, 72), self.choose.random() < _REFLOWED_SHARE
        paragraphs = (_in_lines(paragraph, width) for paragraph in passage.split("\n"))
        return "\n".join(p.replace("-\n", left_of_a_break).replace("\n", " ") if is_reflowed else p for p in paragraphs)


def _with_scrap(line: str, scraps: Sequence[str], choose: random.Random) -> str:
    """Engines read the rule beside a column, dirt in the margin, and the edge of the next column."""
    scrap = choose.choice(scraps)
    return choose.choice([f"{scrap} {line}", f"{line} {scrap}"])


def _scraps_of(page: str, choose: random.Random) -> list[str]:
    words = choose.choices(page.split(), k=40)
    return [choose.choice([word[: choose.randint(1, 3)], word[-choose.randint(1, 3) :]]) for word in words]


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
