"""HTML and XHTML that is not hOCR. Only the characters that change are rewritten."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from hybridocr.formats.encoding import encode_like
from hybridocr.formats.layout.page_file import is_skipped
from hybridocr.formats.options import FormatOptions
from hybridocr.formats.prose.html_tokens import End, Start, Text, tokens
from hybridocr.formats.prose.running_text import RunningText
from hybridocr.formats.prose.runs import Run, decoded_runs, escape_html, rewritten
from hybridocr.formats.source import EditsPerDocument, Source
from hybridocr.text.document import Edit


def _names(names: str) -> frozenset[str]:
    return frozenset(names.split())


_BLOCKS = _names(
    "address article aside blockquote body caption center details div dl fieldset figcaption figure footer form "
    "h1 h2 h3 h4 h5 h6 header hr legend main nav ol p pre section summary table td th ul"
)
_LINES = _names("br dd dt li tr")
_NOT_THE_TEXT = _names("del math rp rt select svg template")
_LEFT_ALONE = _names("code kbd pre samp sub tt var")
_STANDS_FOR_LETTERS = _names("img math object svg")  # such as an initial
_PAGE_NUMBERS = _names("pagebreak doc-pagebreak pagenum")
_NOTE_CALLS = _names("noteref doc-noteref")
_ENDED_BY = {"li": "li", "dd": "dd dt", "dt": "dd dt", "td": "td th tr", "th": "td th tr", "tr": "tr"}
_UNKNOWN_REFERENCE = re.compile(r"&\w+;")


class Context(NamedTuple):
    """What the open elements say of the text inside them."""

    name: str = ""
    lang: str = ""
    is_read: bool = True
    is_protected: bool = False
    is_raised: bool = False


class Html(Source):
    def __init__(self, name: str, text: str, data: bytes, options: FormatOptions, *, is_xml: bool) -> None:
        self.name = name
        self._text, self._data, self._encoding = text, data, options.encoding
        self._prose = RunningText()
        read_html(self._prose, text, options, is_xml=is_xml)
        self.documents, self.notes = [self._prose.document()], self._prose.notes(name)

    def writable_edits(self, document: int, edits: Sequence[Edit]) -> tuple[Edit, ...]:
        return self._prose.writable(edits)

    def render(self, edits: EditsPerDocument) -> bytes:
        if not (by_run := self._prose.splices_by_slot(self.name, edits[0])):
            return self._data
        return encode_like(rewritten(self._text, by_run.values(), escape_html), self._text, self._data, self._encoding)


def read_html(prose: RunningText, source: str, options: FormatOptions, *, is_xml: bool, lang: str = "") -> list[Run]:
    """Adds the page's text to `prose`, and returns the runs that can change."""
    runs = []
    for token, context in in_context(source, options, is_xml=is_xml, lang=lang):
        if not isinstance(token, Text):
            if token.name in ("html", "body") and not lang and isinstance(token, Start):
                prose.declared_language = context.lang
            if token.name in _STANDS_FOR_LETTERS:
                prose.hole()
            elif context.is_read and (token.name in _BLOCKS or token.name in _LINES):
                prose.part("\n" if token.name in _LINES else "\n\n")
            continue
        for run in decoded_runs(source, *token.span) if context.is_read else ():
            if context.is_raised:
                prose.add_raised(run.text)
            elif _UNKNOWN_REFERENCE.fullmatch(run.text):  # which the file may declare itself
                prose.add_fixed(run.text, is_protected=True)
            else:
                prose.add((run, "text"), is_protected=context.is_protected, lang=context.lang)
                runs.append(run)
    prose.part("\n\n")
    return runs


def in_context(
    source: str, options: FormatOptions, *, is_xml: bool = False, lang: str = ""
) -> Iterator[tuple[Start | End | Text, Context]]:
    stack, open_names = [Context(lang=lang)], Counter[str]()

    def close(name: str) -> None:
        while open_names[name]:
            closed = stack.pop().name
            open_names[closed] -= 1
            if closed == name:
                return

    for token in tokens(source, is_xml=is_xml):
        if isinstance(token, Start):
            # HTML may leave out these end tags.
            if not is_xml and (token.name in _BLOCKS or token.name in _ENDED_BY):
                close("p")
                while token.name in _ENDED_BY.get(stack[-1].name, "").split():
                    close(stack[-1].name)
            stack.append(_inside(token, stack[-1], options))
            open_names[token.name] += 1
        yield token, stack[-1]
        if isinstance(token, End):
            close(token.name)


def _inside(tag: Start, outer: Context, options: FormatOptions) -> Context:
    name, attributes = tag
    types = {kind for key in ("epub:type", "role", "class") for kind in attributes.get(key, "").split()}
    # Some books put a whole page inside the element that names it.
    is_page_number = name in ("span", "a") and not types.isdisjoint(_PAGE_NUMBERS)
    return Context(
        name,
        attributes.get("xml:lang", attributes.get("lang", outer.lang)),
        outer.is_read and name not in _NOT_THE_TEXT and not is_page_number,
        outer.is_protected or name in _LEFT_ALONE or is_skipped([name, *types], options),
        outer.is_raised or name == "sup" or not types.isdisjoint(_NOTE_CALLS),
    )
