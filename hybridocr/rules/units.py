"""A working text cut into the words and marks that stages may change."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable

from hybridocr.document import Edit, Span
from hybridocr.rules.gaps import line_breaks
from hybridocr.tokens import TOKEN, is_word, plain

# What precedes a unit.
ATTACHED, SPACE, LINE, BLOCK = range(4)


class Units:
    def __init__(self, text: str) -> None:
        self.text = text
        matches = list(TOKEN.finditer(text))
        self.starts = [match.start() for match in matches]
        self.ends = [match.end() for match in matches]
        self.texts = [plain(match[0]) for match in matches]
        self.is_word = [is_word(unit) for unit in self.texts]
        between = (text[end:start] for end, start in zip(self.ends, self.starts[1:], strict=False))
        # One more than there are units: the text's edges count as blocks.
        self.gaps = [BLOCK, *(SPACE if gap == " " else _kind_of(gap) for gap in between), BLOCK]
        del self.gaps[len(matches) + 1 :]
        self.frozen = bytearray(len(matches))

    def __len__(self) -> int:
        return len(self.texts)

    def joined(self, first: int, last: int) -> str:
        """Units `first` up to `last`, with a space for any white space."""
        if last == first + 1:
            return self.texts[first]
        return self.texts[first] + "".join(" " * bool(self.gaps[at]) + self.texts[at] for at in range(first + 1, last))

    def freeze(self, spans: Iterable[Span]) -> None:
        """No stage may change the units that touch these spans."""
        for start, end in spans:
            first, last = bisect_right(self.ends, start), bisect_left(self.starts, end)
            self.frozen[first:last] = b"\1" * max(last - first, 0)

    def is_free(self, first: int, last: int) -> bool:
        return not any(self.frozen[first:last])

    def edit(
        self, first: int, last: int, after: str, stage: str, confidence: float, alternatives: tuple[str, ...] = ()
    ) -> Edit:
        start, end = self.starts[first], self.ends[last - 1]
        if not after:  # One of the spaces around a deleted token goes with it.
            if self.gaps[first] == SPACE and self.gaps[last] != ATTACHED:
                start = self.ends[first - 1]
                alternatives = tuple(f" {alternative}" for alternative in alternatives)
            elif self.gaps[first] > SPACE and self.gaps[last] == SPACE:
                end = self.starts[last]
                alternatives = tuple(f"{alternative} " for alternative in alternatives)
        return Edit(start, end, self.text[start:end], after, stage, round(confidence, 3), alternatives)


def _kind_of(gap: str) -> int:
    if not gap:
        return ATTACHED
    # A tab parts columns, and no word runs across it.
    return BLOCK if "\t" in gap or "\f" in gap else SPACE + min(line_breaks(gap), 2)
