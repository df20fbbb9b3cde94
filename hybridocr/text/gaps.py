"""New white space between lines, when page furniture goes or paragraphs are reflowed."""

import re
from collections.abc import Container
from statistics import median

from hybridocr.text.document import Edit, Span

LINE_BREAK = re.compile(r"\r\n|[\r\n\f\v\x85\u2028\u2029]")
_SPACE = re.compile(r"\s+")
_ENDS_SENTENCE = re.compile(r"[.!?…:—][^\w\s]*$")
_SHORT_LINE = 0.75


def line_breaks(gap: str) -> int:
    return len(LINE_BREAK.findall(gap))


def find_gaps(text: str) -> list[Span]:
    """The white space between lines."""
    return [match.span() for match in _SPACE.finditer(text) if LINE_BREAK.search(match[0])]


def rewrite_gaps(
    text: str, masked: str, *, drop_furniture: bool, reflow: bool, paragraphs: Container[int] = ()
) -> list[Edit]:
    """`masked` is the text with line breaks in place of its page furniture. `paragraphs` are known edges of some."""
    newline = "\r\n" if "\r\n" in text else "\r" if "\r" in text and "\n" not in text else "\n"
    gaps = find_gaps(masked)
    lengths = [start - previous for (_, previous), (start, _) in zip([(0, 0), *gaps], gaps, strict=False)]
    full_line = median(sorted(lengths)[len(lengths) // 2 :]) if lengths else 0
    edits = []
    for (start, end), length in zip(gaps, lengths, strict=True):
        old = text[start:end]
        has_furniture, is_inside = not old.isspace(), start > 0 and end < len(text)
        if not (drop_furniture if has_furniture else reflow and is_inside):
            continue
        finished = _ENDS_SENTENCE.search(text[max(start - 6, 0) : start]) is not None
        continues = text[end : end + 1].islower()
        short = length < _SHORT_LINE * full_line
        indent = old[len(old.rstrip(" \t")) :]
        if has_furniture or "\f" in old:
            new_paragraph = not continues and (
                short or bool(indent) or (finished and not text[end : end + 1].isalpha())
            )
        else:
            new_paragraph = line_breaks(old) > 1 or (not continues and ((finished and short) or len(indent) > 1))
        is_known = start in paragraphs or end in paragraphs
        if not is_inside:
            new = newline if start else ""
        elif not (new_paragraph or is_known):
            new = " " if reflow else newline + "\f" * old.count("\f") + indent
        elif has_furniture or "\f" in old or (is_known and line_breaks(old) < 2):
            new = 2 * newline + ("" if reflow else "\f" * old.count("\f")) + indent
        else:
            continue
        stage = "pages" if has_furniture else "reflow"
        edits.append(Edit(start, end, old, new, stage, sources=(stage,)))
    return edits
