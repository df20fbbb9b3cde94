"""Markdown. The document is the file's own text, with all but its prose protected."""

import re
from bisect import bisect_right
from collections import ChainMap
from collections.abc import Iterator, Sequence
from typing import Any

from markdown_it import MarkdownIt
from markdown_it.rules_inline import StateInline
from markdown_it.rules_inline import text as text_rule
from markdown_it.token import Token

from hybridocr.formats.options import FormatOptions
from hybridocr.formats.prose.html import in_context
from hybridocr.formats.prose.html_tokens import Text
from hybridocr.formats.prose.html_tokens import tokens as tokens_of_html
from hybridocr.formats.source import PlainText
from hybridocr.text.document import Document, Edit, Span, apply_edits

_LINE_END = re.compile(r"\r\n?|\n")
# What OCR models and site generators add to CommonMark. The lengths bound the search for an end that never comes.
_INLINE_EXTENSION = re.compile(
    r"\$\$.{1,5000}?\$\$|\\\(.{1,2000}?\\\)|\\\[.{1,5000}?\\\]|\\[A-Za-z]+(?:\{[^{}]*+\})*"
    r"|\[\[[^\[\]]*+\]\]|\[[\^@][^\[\]]*+\]|\{[^{}]*+\}|<(code|kbd|samp|tt|math|a)\b.{1,5000}?</\1>"
    # The parser's own rules for these copy the rest of the block each time.
    r"""|&#?\w{1,32};|</?[A-Za-z][\w-]*+(?:\s++[\w:.-]++(?:\s*+=\s*+(?:"[^"]*+"|'[^']*+'|[^\s"'=<>`]++))?)*+\s*+/?>"""
    r"|<!--.{0,5000}?-->|<[?!][^<>]*+>",
    re.S,
)
_BETWEEN_DOLLARS = re.compile(r"\$((?:\\.|[^$\\]){1,1000}+)\$(?!\d)", re.S)
_TEX, _WORDS = re.compile(r"[\\^={]|\w_\w"), re.compile(r"[^\W\d_]{2}\W*\s\W*[^\W\d_]{2}")
_INDENTATION, _WORDS_ONLY = re.compile(r"(?m)^[ \t]+"), re.compile(r"[^\W\d_]+(?: [^\W\d_]+)*")
_LINE_OF_TEXT = re.compile(r"\S(?:[^\r\n]*\S)?")
_NEARBY = 300  # characters
_MOST_LEVELS = 100  # A list takes two.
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
        prose = self._prose(text.replace("\0", "\ufffd"), tokens)  # as the parser has it
        edges = [0, *(edge for span in prose for edge in span), len(text)]
        protected = [(start, end) for start, end in zip(edges[::2], edges[1::2], strict=True) if start < end]
        protected += (match.span() for match in _BLOCK_EXTENSION.finditer(text))
        self.documents = [Document(text, tuple(sorted(protected)))]

    def _prose(self, text: str, tokens: list[Token]) -> list[Span]:
        """White space is prose inside a paragraph, and between two that are in no list or quotation."""
        spans: list[Span] = []
        position, previous = 0, None
        for opening, token in zip([*tokens[:1], *tokens], tokens, strict=False):
            if token.type == "html_block" and token.map:
                spans += self._html_prose(text, *(self._line_starts[line] for line in token.map))
                previous = None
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

    def _html_prose(self, text: str, start: int, end: int) -> Iterator[Span]:
        """Converters write tables and captions as HTML, with formulae inside."""
        source = text[start:end]
        for token, context in in_context(source, FormatOptions()):
            if isinstance(token, Text) and context.is_read and not (context.is_protected or context.is_raised):
                content, offset = source[slice(*token.span)], start + token.span[0]
                for first, last in self._plain_spans(content):
                    lines = _LINE_OF_TEXT.finditer(content, first, last)
                    yield from ((offset + line.start(), offset + line.end()) for line in lines)

    def _places(self, text: str, token: Token, position: int, is_cell: bool) -> tuple[list[int], int]:
        """Where each character of the content stands in the file, or -1; and where the search has come to."""
        assert token.map
        places: list[int] = []
        for number, line in enumerate(token.content.split("\n"), token.map[0]):
            start, end = max(position, self._line_starts[number]), self._line_starts[number + 1]
            wanted = line.lstrip(" \t")
            found = text.find(wanted, start, end) if is_cell else text.rfind(wanted, start, end)
            position = end if found < 0 else found + len(wanted)
            own = range(found, position) if found >= 0 else ()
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
            choices = self._ever_fewer(start, end, members)
            kept += next((chosen for chosen in choices if self._markup(start, end, chosen) == markup), [])
        return tuple(kept)

    def _ever_fewer(self, start: int, end: int, edits: list[Edit]) -> Iterator[list[Edit]]:
        """Each edit is tried in its own surroundings, since parsing the block for each would take quadratic time."""
        yield edits
        of_words = {edit for edit in edits if _WORDS_ONLY.fullmatch(edit.before) and _WORDS_ONLY.fullmatch(edit.after)}
        yield [edit for edit in edits if edit in of_words or self._is_harmless(start, end, edit)]
        yield [edit for edit in edits if edit in of_words]

    def _is_harmless(self, start: int, end: int, edit: Edit) -> bool:
        if end - start <= 2 * _NEARBY:
            return self._markup(start, end, [edit]) == self._markup(start, end, [])
        text = self.documents[0].text
        head, tail = text[max(edit.start - _NEARBY, start) : edit.start], text[edit.end : min(edit.end + _NEARBY, end)]
        old, new = (self._skeleton(_INDENTATION.sub("", head + own + tail)) for own in (edit.before, edit.after))
        return old == new

    def _by_block(self, edits: Sequence[Edit]) -> list[tuple[int, int, list[Edit]]]:
        groups: list[tuple[int, int, list[Edit]]] = []
        last = len(self._blocks) - 1
        for edit in edits:
            start = self._blocks[min(bisect_right(self._blocks, edit.start), last) - 1]
            end = self._blocks[min(bisect_right(self._blocks, edit.end), last)]
            start, _, members = groups.pop() if groups and start < groups[-1][1] else (start, end, [])
            members.append(edit)
            groups.append((start, end, members))
        return groups

    def _markup(self, start: int, end: int, edits: list[Edit]) -> list[object]:
        moved = (Edit(edit.start - start, edit.end - start, edit.before, edit.after, "") for edit in edits)
        return self._skeleton(apply_edits(self.documents[0].text[start:end], moved))

    def _skeleton(self, text: str) -> list[object]:
        return list(_skeleton(self._parser.parse(text, {"references": ChainMap({}, self._references)})))


def _skeleton(tokens: list[Token]) -> Iterator[object]:
    for token in tokens:
        if token.type == "inline":
            yield from _skeleton(token.children or [])
        elif token.type == "html_block":
            yield from (part for part in tokens_of_html(token.content) if not isinstance(part, Text))
        elif token.type not in ("text", "softbreak") and (token.level or token.tag != "p"):
            yield token.type, token.markup, token.content.strip(), token.attrs


def _parser() -> MarkdownIt:
    """The parser gives no offsets inside a paragraph, so its rules for plain text are made to note them."""
    parser = MarkdownIt("commonmark", {"maxNesting": _MOST_LEVELS}).enable(["table", "strikethrough"])
    parser.disable(["entity", "html_inline"])
    parser.inline.ruler.at("text", _note_text)
    parser.inline.ruler.after("text", "extension", _take_extension)
    parser.inline.ruler.push("mark", _note_mark)
    return parser


def _note(state: StateInline, start: int, end: int) -> None:
    is_in_link = state.linkLevel or state.src != state.env.get("content")  # an image's text is parsed on its own
    if not is_in_link:
        state.env["plain"].append((start, end))


def _note_text(state: StateInline, silent: bool) -> bool:
    # The text itself is not needed, and adding to it would copy it each time.
    start, state.pending = state.pos, state.pending[-2:]
    if (found := text_rule(state, silent)) and not silent:
        _note(state, start, state.pos)
    return found


def _note_mark(state: StateInline, silent: bool) -> bool:
    if not silent and state.src[state.pos] in _PLAIN_MARKS:
        _note(state, state.pos, state.pos + 1)
    return False


def _formula(state: StateInline) -> re.Match[str] | None:
    """Between two sums stand words, and nothing of TeX."""
    match = _BETWEEN_DOLLARS.match(state.src, state.pos, state.posMax)
    return match if match and (_TEX.search(match[1]) or not _WORDS.search(match[1])) else None


def _take_extension(state: StateInline, silent: bool) -> bool:
    if not (match := _INLINE_EXTENSION.match(state.src, state.pos, state.posMax) or _formula(state)):
        return False
    if not silent:
        state.push("extension", "", 0).content = match[0]
    state.pos = match.end()
    return True
