"""Sampling clean text: stretches of consecutive sentences, spread evenly over years and files."""

import csv
import itertools
import random
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from hybridocr.formats.encoding import read_text
from hybridocr.formats.files import plain_text
from hybridocr.training.alignment.sentences import SentenceSplitter

SENTENCE_WORDS = range(5, 51)
_CHARACTERS_A_WORD = 7  # of raw text, for each word that is kept
_PASSAGE_WORDS = 300, 1000
_FEWEST_PASSAGES = 8
_STRETCHES_TO_LEARN_FROM = 30
_SENTENCE_END = re.compile(r"[.!?]\S*\n|(?<=[^\W\d_]{4})[.!?]\S*\s")
_YEAR = re.compile(r"(?<![0-9A-Za-z])(1[4-9][0-9]{2}|20[0-9]{2})(?![0-9])")
_ITALIC_MARKS = re.compile(r"_(?:(?<!\w_)|(?!\w))")
_MARKUP = re.compile(r"[\x00-\x1f\ufffd<>{}\[\]|\\_=*#~^]")

Item = TypeVar("Item")


@dataclass(frozen=True, slots=True)
class Passage:
    source: Path
    year: int | None
    paragraphs: list[list[str]]

    @property
    def text(self) -> str:
        return "".join(" ".join(sentences) + "\n" for sentences in self.paragraphs)


def indexed_years(files: Sequence[Path]) -> dict[Path, int]:
    """The year of each file that has one in an index.tsv (columns `file` and `year`) in a folder above it."""
    places = {file.resolve(): file for file in files}
    years = {}
    for folder in sorted({folder for place in places for folder in place.parents}):
        if (folder / "index.tsv").is_file():
            rows = csv.DictReader(read_text(folder / "index.tsv").splitlines(), delimiter="\t", quoting=csv.QUOTE_NONE)
            for row in rows:
                place, year = (folder / (row.get("file") or "")).resolve(), (row.get("year") or "").strip()
                if place in places and year.isdecimal():
                    years[places[place]] = int(year)
    return years


def year_in_name(path: Path) -> int | None:
    years = _YEAR.findall(str(path))
    return int(years[-1]) if years else None


def sample_passages(years: dict[Path, int | None], words: int, seed: int) -> Iterator[Passage]:
    """Passages of `words` words in all, or fewer when the files run out. No sentence comes twice."""
    chance = random.Random(seed)
    size = min(max(words // _FEWEST_PASSAGES, _PASSAGE_WORDS[0]), _PASSAGE_WORDS[1])
    by_year: dict[int | None, list[Iterator[tuple[Path, str]]]] = {}
    for file in chance.sample(list(years), len(years)):
        by_year.setdefault(years[file], []).append(_stretches(file, size, chance))
    stretches = _in_turn(_in_turn(files) for files in by_year.values())
    first = list(itertools.islice(stretches, _STRETCHES_TO_LEARN_FROM))
    splitter = SentenceSplitter("\n".join(text for _, text in first))
    seen: set[str] = set()
    for file, text in itertools.chain(first, stretches):
        paragraphs = []
        for sentences in splitter.paragraphs(_ITALIC_MARKS.sub("", unicodedata.normalize("NFC", text))):
            kept = []
            for sentence in sentences:
                length = sentence.count(" ") + 1
                if words > 0 and length in SENTENCE_WORDS and sentence not in seen and not _MARKUP.search(sentence):
                    seen.add(sentence)
                    kept.append(sentence)
                    words -= length
            if kept:
                paragraphs.append(kept)
        if paragraphs:
            yield Passage(file, years[file], paragraphs)
        if words <= 0:
            return


def _stretches(file: Path, words: int, chance: random.Random) -> Iterator[tuple[Path, str]]:
    text = plain_text(file)
    cuts = [0]
    while end := _SENTENCE_END.search(text, cuts[-1] + words * _CHARACTERS_A_WORD):
        cuts.append(end.end())
    if len(cuts) > 1 and len(text) - cuts[-1] < words * _CHARACTERS_A_WORD / 2:
        cuts.pop()
    spans = list(itertools.pairwise([*cuts, len(text)]))
    chance.shuffle(spans)
    for start, stop in spans:
        yield file, text[start:stop]


def _in_turn(sources: Iterable[Iterator[Item]]) -> Iterator[Item]:
    waiting = list(sources)
    while waiting:
        current, waiting = waiting, []
        for source in current:
            for item in itertools.islice(source, 1):
                waiting.append(source)
                yield item
