"""Text that is changed where it stands in a file's source, for formats that have no tree."""

import html
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from hybridocr.formats.prose.running_text import with_splices
from hybridocr.formats.xml.flow import Splice
from hybridocr.text.document import Edit, apply_edits

# A bare & or < takes what follows along, so that no edit can turn the two into markup.
_NOT_LITERAL = re.compile(r"&(?:#\w{1,9};?|[A-Za-z0-9]{1,32};?|\s*[^\s&<]?)|<\s*[^\s&<]?")


@dataclass(eq=False, slots=True)
class Run:
    """`text` is what `start:end` of the source reads as."""

    text: str
    start: int
    end: int

    @property
    def is_literal(self) -> bool:
        return len(self.text) == self.end - self.start


def decoded_runs(source: str, start: int, end: int) -> Iterator[Run]:
    """Text with HTML's character references. Each is a run of its own, so that it stays as it was typed."""
    for match in _NOT_LITERAL.finditer(source, start, end):
        if start < match.start():
            yield Run(source[start : match.start()], start, match.start())
        yield Run(html.unescape(match[0]), *match.span())
        start = match.end()
    if start < end:
        yield Run(source[start:end], start, end)


def escape_html(text: str) -> str:
    return html.escape(text, quote=False)


def rewritten(source: str, by_run: Iterable[Sequence[Splice]], escape: Callable[[str], str]) -> str:
    """The runs are in the order of the source."""
    changes: list[Edit] = []
    for splices in by_run:
        run: Run = splices[0].slot[0]
        typed = source[run.start : run.end]
        if run.is_literal and not (run.text[0] in "&<" and escape(run.text) != run.text):
            changes += (Edit(run.start + a, run.start + b, "", escape(text), "") for _, a, b, text in splices)
            continue
        new = with_splices(splices)
        head, kept, tail = new.partition(run.text) if typed.endswith(";") and not run.is_literal else (new, "", "")
        changes.append(Edit(run.start, run.end, "", escape(head) + (typed if kept else "") + escape(tail), ""))
    return apply_edits(source, changes)
