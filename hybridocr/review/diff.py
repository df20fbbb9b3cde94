"""A word diff for the terminal.

    click.echo(word_diff(name, documents, results, colour=wants_colour(sys.stdout)), nl=False, color=True)

A worker can make the string, given `colour`; the main process prints the strings in the order of the files.
"""

import os
import re
from collections.abc import Iterator, Sequence
from typing import TextIO

import click

from hybridocr.text.document import Document, Edit
from hybridocr.text.result import Result

_CONTEXT = 60
_LINE_BREAK = re.compile(r"\r\n?|\n")
# Text must not be able to steer the terminal.
_SYMBOLS = {code: chr(0x2400 + code) for code in range(32) if code != 9} | dict.fromkeys(range(127, 160), "�")


def wants_colour(stream: TextIO) -> bool:
    """True for a terminal, unless NO_COLOR is set; FORCE_COLOR makes it true for a pager too."""
    return not os.environ.get("NO_COLOR") and (bool(os.environ.get("FORCE_COLOR")) or stream.isatty())


def word_diff(name: str, documents: Sequence[Document], results: Sequence[Result], colour: bool = False) -> str:
    """The changed lines of one file, numbered, with [-before-]{+after+} or colours. Empty if nothing changed."""
    lines = []
    for number, (document, result) in enumerate(zip(documents, results, strict=True), 1):
        text, line, position = document.text, 1, 0
        for edits in _neighbours(text, result.edits):
            line += len(_LINE_BREAK.findall(text, position, edits[0].start))
            position = edits[0].start
            place = f"{number}:{line}" if len(documents) > 1 else str(line)
            lines.append(f"{click.style(f'{place:>6}', dim=True) if colour else f'{place:>6}'}  ")
            lines += _marked_line(text, edits, colour), "\n"
    heading = click.style(_visible(name), bold=True) if colour else _visible(name)
    return f"{heading}\n{''.join(lines)}" if lines else ""


def _neighbours(text: str, edits: Sequence[Edit]) -> Iterator[list[Edit]]:
    """The edits that share a line of the diff."""
    group: list[Edit] = []
    for edit in edits:
        if group and (edit.start - group[-1].end > 2 * _CONTEXT or _LINE_BREAK.search(text, group[-1].end, edit.start)):
            yield group
            group = []
        group.append(edit)
    if group:
        yield group


def _marked_line(text: str, edits: list[Edit], colour: bool) -> str:
    position = edits[0].start
    lead = _LINE_BREAK.split(text[max(0, position - _CONTEXT - 1) : position])[-1]
    pieces = ["…" + _visible(lead[1:]) if len(lead) > _CONTEXT else _visible(lead)]
    for edit in edits:
        pieces += _visible(text[position : edit.start]), _marked(edit, colour)
        position = edit.end
    rest = _LINE_BREAK.split(text[position : position + _CONTEXT + 1])[0]
    return "".join(pieces) + (_visible(rest[:-1]) + "…" if len(rest) > _CONTEXT else _visible(rest))


def _marked(edit: Edit, colour: bool) -> str:
    before, after = _visible(edit.before), _visible(edit.after)
    if not colour:
        return (before and f"[-{before}-]") + (after and f"{{+{after}+}}")
    # The lines through and under also show a changed space, and serve a reader who cannot tell red from green.
    return click.style(before, fg="red", strikethrough=True) + click.style(after, fg="green", underline=True)


def _visible(text: str) -> str:
    return _LINE_BREAK.sub("↵", text).translate(_SYMBOLS)
