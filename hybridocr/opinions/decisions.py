"""What a reviewer's decisions say of words, wherever those stand."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from hybridocr.formats.editlog import Entry
from hybridocr.model.lexicon.lexicon import Lexicon
from hybridocr.text.document import Edit
from hybridocr.text.gaps import line_breaks
from hybridocr.text.tokens import TOKEN, is_word, running_text, split_parts

# What was read, and what it becomes. In a refusal, None stands for anything.
Change = tuple[str, str | None]

# Their edits are the user's wish, and say nothing of what the engine misreads.
_NOT_REPAIRS = ("hyphens", "pages", "reflow", "modernize")
_AFTER_A_REAL_HYPHEN = re.compile(r"(?<=\w-)\s*\n\s*")


@dataclass(frozen=True)
class Decisions:
    readings: Mapping[str, Counter[str]]  # for what was read, what was printed and how often
    refused: frozenset[Change]  # rejected, and accepted nowhere
    doubted: Counter[tuple[str, str]]  # how often each repair was rejected
    settled: Mapping[str, str]  # the non-words that were always decided alike; one that is to stay gives itself
    valid: frozenset[str]  # words that the reviewer vouches for and the lexicon lacks


def as_read(text: str) -> str:
    """As the stages see it: broken words whole, and on one line."""
    return " ".join(_AFTER_A_REAL_HYPHEN.sub("", running_text(text)).split())


def change_of(edit: Edit, after: str | None) -> Change:
    """Joining a word is another change than repairing it, though both may begin with the same letters."""
    if edit.stage in _NOT_REPAIRS or (after is not None and as_read(edit.before) == as_read(after)):
        return " ".join(edit.before.split()), after and " ".join(after.split())
    return as_read(edit.before), after and as_read(after)


def is_non_word(read: str, lexicon: Lexicon) -> bool:
    """Whether its context does not matter. A number may be right anywhere, and so may a listed word or a letter."""
    words = (token for token in TOKEN.findall(read) if is_word(token) and not lexicon.word(token).listed)
    parts = [part for word in words for part in split_parts(word) if len(part) > 1 and any(map(str.isalpha, part))]
    return any(not lexicon.word(part).listed for part in parts)


def is_on_a_word(edit: Edit) -> bool:
    """A word that is broken across two pages may have their numbers and heads in it."""
    return edit.stage not in _NOT_REPAIRS and line_breaks(edit.before) < 2 and bool(edit.before.strip())


def weigh_decisions(entries: Iterable[Entry], lexicon: Lexicon) -> Decisions:
    readings: dict[str, Counter[str]] = defaultdict(Counter)
    doubted: Counter[tuple[str, str]] = Counter()
    made, refused, vouched = set[Change](), set[Change](), set[str]()
    for entry in entries:
        edit, read, printed = entry.edit, as_read(entry.edit.before), as_read(entry.edit.after)
        if edit.after != edit.before:
            made.update(_in_each_case(change_of(edit, edit.after)), _in_each_case(change_of(edit, None)))
        if entry.review == "rejected":
            refused.update(_in_each_case(change_of(edit, entry.proposed)))
        if is_on_a_word(edit):
            readings[read][printed] += 1
            if entry.proposed is not None and as_read(entry.proposed) not in (read, printed):
                doubted[read, as_read(entry.proposed)] += 1
            if entry.review != "rejected":  # To reject a repair is not to say that the OCR is right.
                vouched.update(filter(is_word, TOKEN.findall(printed)))
    misread = {read for read, printed in readings.items() if read not in printed}
    return Decisions(
        dict(readings),
        frozenset(change for change in refused - made if change[0]),
        doubted,
        _settled(readings, lexicon),
        frozenset(word for word in vouched - misread if is_non_word(word, lexicon)),
    )


def _settled(readings: Mapping[str, Counter[str]], lexicon: Lexicon) -> dict[str, str]:
    decided = {read: next(iter(printed)) for read, printed in readings.items() if len(printed) == 1}
    recased = {read: text for pair in decided.items() for read, text in _in_each_case(pair) if read not in readings}
    return {read: text or "" for read, text in (recased | decided).items() if is_non_word(read, lexicon)}


def _in_each_case(change: Change) -> Iterator[Change]:
    """A word may also open a sentence or stand in a heading. A change of case holds only as it was decided."""
    yield change
    read, text = change[0], change[0] if change[1] is None else change[1]
    if read[:1].isupper() == text[:1].isupper() and read[1:].islower() and (text[1:].islower() or not text):
        for recase in str.lower, _capitalised, str.upper:
            yield recase(read), change[1] and recase(text)


def _capitalised(text: str) -> str:
    return text[:2].upper() + text[2:] if text.startswith("ij") else text[:1].upper() + text[1:]
