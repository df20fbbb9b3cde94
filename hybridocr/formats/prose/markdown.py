"""Markdown. The document is the file's own text, with all but its prose protected."""

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from markdown_it import MarkdownIt
from markdown_it.rules_inline import StateInline
from markdown_it.rules_inline import text as text_rule
from markdown_it.token import Token

from hybridocr.formats.source import PlainText
from hybridocr.text.document import Document, Edit, Span, apply_edits

_LINE_END = re.compile(r"\r\n?|\n")
# What OCR models and site generators add to CommonMark. The lengths bound the search for an end that never comes.
_INLINE_EXTENSION = re.compile(
    r"\$\$.{1,5000}?\$\$|\$(?:\\.|[^$\\]){1,1000}+\$|\\\(.{1,2000}?\\\)|\\\[.{1,5000}?\\\]|\\[A-Za-z]+(?:\{[^{}]*+\})*"
    r"|\[\[[^\[\]]*+\]\]|\[[\^@][^\[\]]*+\]|\{[^{}]*+\}|<(code|kbd|samp|tt|math|a)\b.{1,5000}?</\1>",
    re.S,
)
_BLOCK_EXTENSION = re.compile(
    r"\A(---|\+\+\+)[ \t]*[\r\n]+[\w-]+ ?[:=].{0,10000}?[\r\n](?:\1|\.\.\.)"
    r"|(?<![^\r\n])[ \t]*+(?:\$\$.{1,5000}?\$\$|\\\[.{1,5000}?\\\])|\\begin\{([\w*]+)\}.{0,20000}?\\end\{\2\}"
    r"|\b(?:https?://|www\.)\S+",
    re.S,
)
_PLAIN_MARKS = "-!:%&+="  # The parser stops at these, but where no rule takes one, it is punctuation.


class Markdown(PlainText):
    def __init__(self, name: str, text: str, data: bytes) -> None:
        super().__init__(name, text, data)
        self._parser = _parser()
        self._references: dict[str, Any] = {}
        tokens = self._parser.parse(text, {"references": self._references})
        self._line_starts = [0, *(match.end() for match in _LINE_END.finditer(text)), len(text)]
        self._blocks = [0, *(self._line_starts[own.map[0]] for own in tokens if own.map and not own.level), len(text)]
        edges = [0, *(edge for span in self._prose(text, tokens) for edge in span), len(text)]
        protected = [(start, end) for start, end in zip(edges[::2], edges[1::2], strict=True) if start < end]
        protected += (match.span() for match in _BLOCK_EXTENSION.finditer(text))
        self.documents = [Document(text, tuple(sorted(protected)))]

    def _prose(self, text: str, tokens: list[Token]) -> list[Span]:
        """White space is prose inside a paragraph, and between two that are in no list or quotation."""
        spans: list[Span] = []
        position, previous = 0, None
        for opening, token in pairwise(tokens):
            if token.type != "inline" or not token.map:
                continue
            flow = "paragraphs" if opening.type == "paragraph_open" and not opening.level else token
            places, position = self._places(text, token, position, is_cell=opening.tag in ("td", "th"))
            for start, end in self._plain_spans(token.content):
                if places[start] < 0 or places[end - 1] < 0:
                    continue
                start, end = places[start], places[end - 1] + 1
                if flow is previous and not text[spans[-1][1] : start].strip():
                    start = spans.pop()[0]
                spans.append((start, end))
                previous = flow
        return spans

    def _places(self, text: str, token: Token, position: int, is_cell: bool) -> tuple[list[int], int]:
        """Where each character of the content stands in the file, or -1; and where the search has come to."""
        assert token.map
        places: list[int] = []
        for number, line in enumerate(token.content.split("\n"), token.map[0]):
            start, end = max(position, self._line_starts[number]), self._line_starts[number + 1]
            source, wanted = text[start:end].replace("\0", "\ufffd"), line.lstrip(" \t")
            found = source.find(wanted) if is_cell else source.rfind(wanted)
            position = end if found < 0 else start + found + len(wanted)
            own = range(start + found, position) if found >= 0 else ()
            places += [*[-1] * (len(line) - len(own)), *own, -1]
        return places, position

    def _plain_spans(self, content: str) -> list[Span]:
        env: dict[str, Any] = {"references": self._references, "content": content, "plain": []}
        self._parser.inline.parse(content, self._parser, env, [])
        return env["plain"]

    def writable_edits(self, document: int, edits: Sequence[Edit]) -> tuple[Edit, ...]:
        """Without those that make or break markup, as when a deleted speck leaves "# " at the start of a line."""
        kept: list[Edit] = []
        for start, end, members in self._by_block(edits):
            markup = self._markup(start, end, [])
            if self._markup(start, end, members) == markup:
                kept += members
                continue
            harmless: list[Edit] = []
            for edit in members:
                if self._markup(start, end, [*harmless, edit]) == markup:
                    harmless.append(edit)
            kept += harmless
        return tuple(kept)

    def _by_block(self, edits: Sequence[Edit]) -> list[tuple[int, int, list[Edit]]]:
        groups: list[tuple[int, int, list[Edit]]] = []
        last = len(self._blocks) - 1
        for edit in edits:
            start = self._blocks[min(bisect_right(self._blocks, edit.start), last) - 1]
            end = self._blocks[min(bisect_right(self._blocks, edit.end), last)]
            start, _, members = groups.pop() if groups and start < groups[-1][1] else (start, end, [])
            groups.append((start, end, [*members, edit]))
        return groups

    def _markup(self, start: int, end: int, edits: list[Edit]) -> list[object]:
        moved = (Edit(edit.start - start, edit.end - start, edit.before, edit.after, "") for edit in edits)
        text = apply_edits(self.documents[0].text[start:end], moved)
        return list(_skeleton(self._parser.parse(text, {"references": dict(self._references)})))


def _skeleton(tokens: list[Token]) -> Iterator[object]:
    for token in tokens:
        if token.type == "inline":
            yield from _skeleton(token.children or [])
        elif token.type not in ("text", "softbreak") and (token.level or token.tag != "p"):
            yield token.type, token.markup, token.content.strip(), token.attrs


def _parser() -> MarkdownIt:
    """The parser gives no offsets inside a paragraph, so its rules for plain text are made to note them."""
    parser = MarkdownIt("commonmark").enable(["table", "strikethrough"])
    parser.inline.ruler.at("text", _note_text)
    parser.inline.ruler.after("text", "extension", _take_extension)
    parser.inline.ruler.push("mark", _note_mark)
    return parser


def _note(state: StateInline, start: int, end: int) -> None:
    is_in_link = state.linkLevel or state.src != state.env.get("content")  # an image's text is parsed on its own
    if not is_in_link:
        state.env["plain"].append((start, end))


def _note_text(state: StateInline, silent: bool) -> bool:
    start = state.pos
    if (found := text_rule(state, silent)) and not silent:
        _note(state, start, state.pos)
    return found


def _note_mark(state: StateInline, silent: bool) -> bool:
    if not silent and state.src[state.pos] in _PLAIN_MARKS:
        _note(state, state.pos, state.pos + 1)
    return False


def _take_extension(state: StateInline, silent: bool) -> bool:
    if not (match := _INLINE_EXTENSION.match(state.src, state.pos, state.posMax)):
        return False
    if not silent:
        state.push("extension", "", 0).content = match[0]
    state.pos = match.end()
    return True
