"""Error counts of one document, which add up to those of a collection."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields

from rapidfuzz.distance import Editops, Levenshtein

from hybridocr.evaluation.conventions import CONVENTIONS, WORD_OR_MARK, Ignore
from hybridocr.text.tokens import HYPHENS

# With a hint rapidfuzz searches a band, which it widens as needed: as exact, and a book takes a second, not a minute.
_FIRST_BAND = 64


@dataclass(frozen=True, slots=True)
class Counts:
    """Add with `+`, or `sum(counts, Counts())`. "Before" is the OCR and "after" the output; rates are fractions."""

    documents: int = 0
    documents_worse: int = 0
    characters: int = 0
    character_errors_before: int = 0
    character_errors_after: int = 0
    words: int = 0
    word_errors_before: int = 0
    word_errors_after: int = 0
    right_before: int = 0
    fixed: int = 0
    broken: int = 0
    marks_right_before: int = 0
    marks_broken: int = 0

    def __add__(self, other: "Counts") -> "Counts":
        return Counts(*(getattr(self, field.name) + getattr(other, field.name) for field in fields(self)))

    @property
    def cer_before(self) -> float:
        return rate(self.character_errors_before, self.characters)

    @property
    def cer_after(self) -> float:
        return rate(self.character_errors_after, self.characters)

    @property
    def wer_before(self) -> float:
        return rate(self.word_errors_before, self.words)

    @property
    def wer_after(self) -> float:
        return rate(self.word_errors_after, self.words)


def rate(part: float, whole: float) -> float:
    """`part / whole`, where an empty whole counts as one, so that text invented for a blank page is still an error."""
    return part / (whole or 1)


def distance(truth: Sequence[str], text: Sequence[str]) -> int:
    """The Levenshtein distance between two strings or two lists of words."""
    return Levenshtein.distance(truth, text, score_hint=_FIRST_BAND)


def differences(truth: Sequence[str], text: Sequence[str]) -> Editops:
    """A shortest list of edits that turns `truth` into `text`."""
    return Levenshtein.editops(truth, text, score_hint=_FIRST_BAND)


def missed(errors: Editops) -> set[int]:
    """The positions in the truth that the text has wrong or lacks."""
    return {error.src_pos for error in errors if error.tag != "insert"}


def marks_right(truth: str, text: str) -> set[int]:
    """The marks of the truth that the text has, by their place among its words and marks. Hyphens come and go."""
    printed = WORD_OR_MARK.findall(truth.lower())
    marks = {at for at, token in enumerate(printed) if not token.isalnum() and token not in HYPHENS}
    return marks - missed(differences(printed, WORD_OR_MARK.findall(text.lower())))


def unequal_stretches(errors: Editops) -> Iterator[tuple[int, int, int, int]]:
    """The start and end in the truth, then in the text, of each run of adjoining errors."""
    in_truth = in_text = 0
    for block in errors.as_matching_blocks():
        if (block.a, block.b) != (in_truth, in_text):
            yield in_truth, block.a, in_text, block.b
        in_truth, in_text = block.a + block.size, block.b + block.size


def count_errors(ocr: str, output: str, truth: str, ignore: Ignore = CONVENTIONS) -> Counts:
    """What correcting `ocr` to `output` did, in a line or a book."""
    ocr, output, truth = (ignore.characters(text) for text in (ocr, output, truth))
    words = ignore.words(truth)
    before, after = (differences(words, ignore.words(text)) for text in (ocr, output))
    wrong_before, wrong_after = missed(before), missed(after)
    errors_before, errors_after = distance(truth, ocr), distance(truth, output)
    marks = marks_right(truth, ocr)
    return Counts(
        documents=1,
        documents_worse=int(errors_after > errors_before),
        characters=len(truth),
        character_errors_before=errors_before,
        character_errors_after=errors_after,
        words=len(words),
        word_errors_before=len(before),
        word_errors_after=len(after),
        right_before=len(words) - len(wrong_before),
        fixed=len(wrong_before - wrong_after),
        broken=len(wrong_after - wrong_before),
        marks_right_before=len(marks),
        marks_broken=len(marks - marks_right(truth, output)),
    )
