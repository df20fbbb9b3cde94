"""Finds page numbers and running heads.

A number on a line of its own may as well head a chapter. It is a page number when it keeps step with others a page
apart, or stands in the middle of a sentence.
"""

import re
from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

from rapidfuzz import fuzz

from hybridocr.rules.footnotes import find_call
from hybridocr.text.document import Span

_LINE = re.compile(r"[^\s](?:[^\r\n\f]*[^\s])?")
_AS_DIGITS = str.maketrans("oOQDiIlL|!ıjzZsSbGgq", "00001111111122556699")
_ROMAN = re.compile(r"(C{0,3})(XC|XL|L?X{0,3})(IX|IV|V?I{0,3})")
_ROMAN_VALUES = {"I": 1, "V": 5, "X": 10, "L": 50, "C": 100}
_DECORATION = " \t-–—[]().,*'‘’"
_LONGEST_HEAD = 70
_PAGE_LENGTHS = (150, 9000)
_WIDEST_STEP = 4
_SENTENCE_END = re.compile(r"[.!?…:]\W*$")


@dataclass
class _Line:
    start: int
    end: int
    text: str
    page: int  # form feeds before it
    at_edge: bool = False
    interrupts: bool = False


@dataclass
class _Number:
    line: int
    value: int
    system: str
    alone: bool


def find_furniture(text: str) -> list[Span]:
    """The lines that belong to the page and not to the text."""
    lines = _lines(text)
    numbers = [number for at, line in enumerate(lines) for number in _numbers(at, line)]
    chains = [chain for chain in _chains(numbers, lines) if _numbers_pages(chain, lines)]
    found = {number.line for chain in chains for number in chain if number.alone}
    for chain in chains:
        found.update(_illegible(chain, lines))
    found.update(n.line for n in numbers if n.alone and _is_lone_page_number(n, lines, bool(chains)))
    numbered = {number.line for chain in chains for number in chain if not number.alone}
    found |= _running_heads(lines, found, numbered)
    return [(lines[at].start, lines[at].end) for at in sorted(found) if not _is_note(text, lines[at])]


def _is_note(text: str, line: _Line) -> bool:
    """Short notes recur too, and their numbers may keep step with the pages."""
    return not line.text.isupper() and find_call(text, line.start) is not None


def _lines(text: str) -> list[_Line]:
    lines: list[_Line] = []
    page = position = 0
    for match in _LINE.finditer(text):
        feeds = text.count("\f", position, match.start())
        page, position = page + feeds, match.end()
        lines.append(_Line(match.start(), match.end(), match[0], page, at_edge=feeds > 0))
        if feeds and len(lines) > 1:
            lines[-2].at_edge = True
    if page or "\f" in text[position:]:
        for line in lines[:1] + lines[-1:]:
            line.at_edge = True
    for before, line, after in zip(lines, lines[1:], lines[2:], strict=False):
        if len(line.text) <= _LONGEST_HEAD:
            running = len(before.text) > 12 and len(after.text) > 3
            line.interrupts = running and after.text[0].islower() and not _SENTENCE_END.search(before.text[-6:])
    return lines


def _numbers(at: int, line: _Line) -> list[_Number]:
    if len(line.text) > _LONGEST_HEAD:
        return []
    words = line.text.strip(_DECORATION).split()
    numbers = []
    for word in dict.fromkeys(words[:1] + words[-1:]):
        alone = len(words) == 1
        digits = word.translate(_AS_DIGITS)
        if len(word) <= 4 and digits.isascii() and digits.isdigit() and (alone or any(map(str.isdigit, word))):
            numbers.append(_Number(at, int(digits), "arabic", alone))
        if len(word) <= 8 and (word.islower() or word.isupper()) and _ROMAN.fullmatch(word.upper()):
            values = [_ROMAN_VALUES[letter] for letter in word.upper()]
            value = sum(-this if this < following else this for this, following in pairwise([*values, 0]))
            numbers.append(_Number(at, value, "roman", alone))
    return numbers


def _chains(numbers: list[_Number], lines: list[_Line]) -> list[list[_Number]]:
    """Runs of numbers that rise as pages do."""
    chains: list[list[_Number]] = []
    ending_in: dict[tuple[str, int], list[_Number]] = {}
    for number in numbers:
        line = lines[number.line]
        for step in range(1, _WIDEST_STEP + 1):
            chain = ending_in.get((number.system, number.value - step))
            if not chain:
                continue
            last = lines[chain[-1].line]
            if line.page != last.page:
                fits = line.page - last.page == step
            else:
                fits = not lines[-1].page and _PAGE_LENGTHS[0] <= (line.start - last.start) / step <= _PAGE_LENGTHS[1]
            if fits:
                del ending_in[number.system, number.value - step]
                chain.append(number)
                break
        else:
            chains.append(chain := [number])
        ending_in[number.system, number.value] = chain
    return [chain for chain in chains if len(chain) > 1]


def _numbers_pages(chain: list[_Number], lines: list[_Line]) -> bool:
    members = [lines[number.line] for number in chain]
    if sum(line.at_edge or line.interrupts for line in members) >= max(0.25 * len(chain), 1):
        return len(chain) > 2 or all(number.alone for number in chain)
    # Chapters differ in length, and begin at one.
    steps = pairwise(zip(chain, members, strict=True))
    lengths = [(line.start - last.start) / (new.value - old.value) for (old, last), (new, line) in steps]
    usual = median(lengths)
    regular = sum(abs(length - usual) < 0.15 * usual for length in lengths) >= 0.75 * len(lengths)
    return len(chain) > 2 and regular and chain[0].system == "arabic" and chain[0].value > 1


def _illegible(chain: list[_Number], lines: list[_Line]) -> list[int]:
    """Scraps that stand where the sequence lacks a number."""
    found = []
    for before, after in pairwise(chain):
        missing = after.value - before.value - 1
        between = range(before.line + 1, after.line) if missing and before.alone else ()
        scraps = [at for at in between if len(lines[at].text) <= 4 and (lines[at].at_edge or lines[at].interrupts)]
        scraps = [at for at in scraps if not (lines[at].text[0].isalpha() and lines[at].text[-1] in ".!?”’,")]
        if len(scraps) <= missing:
            found += scraps
    return found


def _is_lone_page_number(number: _Number, lines: list[_Line], has_sequence: bool) -> bool:
    line = lines[number.line]
    has_digit = any(map(str.isdigit, line.text))
    if line.interrupts:
        before, after = lines[number.line - 1], lines[number.line + 1]
        set_off = line.at_edge or min(line.start - before.end, after.start - line.end) > 1
        return (has_digit and (set_off or before.text[-1] in "-¬⸗")) or (set_off and number.system == "roman")
    ends_page = number.line + 1 == len(lines) or lines[number.line + 1].page > line.page
    return has_digit and line.at_edge and ends_page and not has_sequence


def _running_heads(lines: list[_Line], page_numbers: set[int], numbered: set[int]) -> set[int]:
    """Short lines at a page's edge that come back within two pages."""
    edges = {at + step for at in page_numbers for step in (-1, 1)} | {
        at for at, line in enumerate(lines) if line.at_edge
    }
    candidates = sorted(at for at in (edges | numbered) - page_numbers if 0 <= at < len(lines))
    series: dict[int, list[int]] = defaultdict(list)
    recent: list[tuple[int, str, int]] = []
    for at in candidates:
        words = lines[at].text.split()
        if len(lines[at].text) > _LONGEST_HEAD or lines[at].text[0].islower() or lines[at].text[0] in "„“‘\"'—":
            continue
        if at not in numbered and not lines[at].text.isupper() and _runs_on(at, lines, page_numbers):
            continue
        title = " ".join(w for w in words if not any(map(str.isdigit, w))) if at in numbered else " ".join(words)
        recent = [entry for entry in recent[-8:] if lines[at].start - lines[entry[0]].start < _PAGE_LENGTHS[1]]
        first = next((first for _, other, first in recent if _same_title(title, other)), at)
        series[first].append(at)
        recent.append((at, title, first))
    return {at for members in series.values() for at in members if len(members) > (1 if at in numbered else 2)}


def _runs_on(at: int, lines: list[_Line], page_numbers: set[int]) -> bool:
    """Whether a line is as long as the text that it touches, and so part of it."""
    line = lines[at]
    beside = (lines[other] for other in (at - 1, at + 1) if 0 <= other < len(lines) and other not in page_numbers)
    touching = (other for other in beside if max(other.start - line.end, line.start - other.end) <= 1)
    return any(other.page == line.page and len(line.text) > 0.8 * len(other.text) for other in touching)


def _same_title(one: str, other: str) -> bool:
    def numerals(title: str) -> list[str]:
        return [word for word in re.findall(r"\w+", title) if word.isdigit() or _ROMAN.fullmatch(word)]

    return len(one) > 3 and fuzz.ratio(one, other) >= 85 and numerals(one) == numerals(other)
