"""What is well formed was printed: addresses, formulae, markup and words in other scripts.

An engine's garbage next to never has such a shape, so no stage gets to see these, however noisy the text is.
"""

import re
from collections.abc import Iterator
from functools import cache

import regex

from hybridocr.model.lexicon.lexicon import Lexicon
from hybridocr.text.document import Span
from hybridocr.text.units import Hidden

_Patterns = tuple[tuple[str, str], ...]

HOLE = r"(?:[\ufffd\0]|\(cid:\d+\))"
_NAME = r"[A-Za-z][\w:.-]*+"
_ATTRIBUTE = rf"""\s+{_NAME}=(?:"[^"<>]*+"|'[^'<>]*+'|[\w#%.-]++)"""
_STARTS = r"(?<![\w@/\\.-])"
_ADDRESS_END = r"(?:[^\s<>]*[^\s<>.,;:!?'\"”’»)\]])?"
_DOMAIN_OR_TYPE = r"\.(?:com|org|net|edu|gov|info|io|eu|uk|nl|fr|ch|html?|xml|pdf|txt|jpe?g|png|csv|gz|zip)\b"
_OPERAND = r"(?:(?:sin|cos|tan|log|ln|exp) )?(?:[-−]?\d+(?:[.,]\d+)*%?|\p{L}(?:\(\w{1,3}\))?)"
_OPERATOR = r"(?: (?:[<>!=]=|[-<>=+×÷±≤≥≠≈*/·^]) |[=+×÷±≤≥≠≈])"

# Each pattern follows a simpler one that it cannot match without. Most lines have none, and are spared the slow search.
_THINGS = (
    (
        r":\S",
        rf"\b[a-z]{{2,8}}://{_ADDRESS_END}|\b(?:mailto|doi|urn|arXiv):\w{_ADDRESS_END}|\b[A-Z]:\\\w{_ADDRESS_END}",
    ),
    (r"www\.", rf"www\.\w{_ADDRESS_END}"),
    (_DOMAIN_OR_TYPE, rf"(?r)[\w.-]*\w\w{_DOMAIN_OR_TYPE}"),
    ("/", rf"{_STARTS}(?:[\w-]+(?:\.[\w-]+)*\.[a-z]{{2,4}}|10\.\d{{4,}})/\w{_ADDRESS_END}"),
    ("/", rf"{_STARTS}(?:[~.]{{0,2}}/[\w.-]{{2,}}/|[\w.-]{{2,}}/[\w.-]+/){_ADDRESS_END}"),
    ("@", rf"{_STARTS}[\w.+%-]+@[\w-]+(?:\.[\w-]+)+"),
    ("[@#]", r"(?<![^\s(])[@#]\p{L}\w{2,}"),
    ("_", r"\b[^\W_]{2,}(?:_[^\W_]+){2,}\b|\b[A-Z\d]{2,}_[A-Z\d]{2,}\b"),
    ("&", r"&(?:[A-Za-z]{2,8}|#\d{2,6}|#x[\dA-Fa-f]{2,5});"),
    (r"\*", r"\b\p{L}+-\*\p{Ll}+\b|\[\*\*[^\[\]]{0,200}\]"),  # a proofreader's doubts
    (r"\^", r"\b\p{Lu}\^(?:rs?|t|me|lle)\b|\b\d+\^(?:st|nd|rd|th|er?)\b|\b\w+\^\{\w{1,6}\}"),  # and raised letters
    ("-->", r"\d[\d:,.]+ --> \d[\d:,.]+"),
    ("[<>=+×÷±≤≥≠≈]", rf"(?<![\w'’.,]){_OPERAND}(?=\S* ?[<>!=+×÷±≤≥≠≈])(?:{_OPERATOR}{_OPERAND})+(?![\w'’])"),
    (r"([-=_*~]) ?\1 ?\1", r"([-=_*~])\1{3,}|(?m:^[ \t]*([-=_*~])(?: ?\2){2,}[ \t]*$)"),
    (HOLE, rf"(?<![\p{{L}}\p{{M}}])[\p{{L}}\p{{M}}]*+(?:{HOLE}[\p{{L}}\p{{M}}]*+)+"),
)
# These may run over several lines.
_LONG_THINGS = (
    ("`", r"(?ms)^```.*?^```|(?<!\p{L})`[^\s`'](?:[^`'\n]{0,80}[^\s`'])?`(?!\p{L}{2})"),
    (
        r"\$",
        r"\$\$[^$]{1,2000}\$\$|(?<![\w$])\$(?=[^$\n]*[\\^_=<>+(&]|[^\s$]{1,8}\$)[^$\n]{1,400}(?<=\S|[}\w] )\$(?!\d)",
    ),
    (r"\\", r"(?s)\\\(.{1,400}?\\\)|\\\[.{1,2000}?\\\]|\\begin\{((?:equation|align|math|array)\*?)\}.*?\\end\{\1\}"),
    (r"\\", r"\\[a-zA-Z]{2,}\*?(?:\[[^\[\]\n]{0,40}\])?(?:\{[^\s{}]*\})+"),
    ("<", r"(?s)<!--.{0,2000}?-->|<[?!][A-Za-z][^<>]{0,400}>"),
)
# The groups are the marks. The words between them are ordinary text.
_LONG_MARKUP = (
    ("<", rf"(</?{_NAME}(?:{_ATTRIBUTE})*+\s*/?>)"),
    (r"\\", r"(\\[a-zA-Z]{2,}\*?\{)[^{}]{1,400}(\})"),
)
_MARKUP = (
    (r"[-#*•·▪‣◦+>][ \t]", r"(?m)^[ \t]*(#{1,6}|>{1,4}|[-*•·▪‣◦+](?: \[[ x]\])?)[ \t]+(?=\S)"),
    ("[*_~]", r"(?<![\w*_~])(\*{1,3}|_{1,3}|~~)(?=[\w„“‘\"'(])[^*_~\n]{0,200}+(?<=\S)(\1)(?![\w*_])"),
    ("]", r"(!?\[)[^\[\]\n]{0,200}(\]\([^\s()]+\))|(\^?\[\^?\d{1,3}(?:[,–-] ?\d{1,3})*\])"),
    ("[¹²³⁰⁴-⁹†‡]", r"(?<=\S)([¹²³⁰⁴-⁹†‡]+)"),
    # Letters that an editor supplied, or that may be left out.
    (
        r"[(\[]",
        r"(?<=\p{L})(?|(\()[\p{L}\d]{1,8}(\))|(\[)\p{L}{1,12}(\]))|(?|(\()\p{L}{1,8}(\))|(\[)\p{L}{1,12}(\]))(?=\p{L})",
    ),
)
_OTHER_SCRIPT = r"(?<![\p{L}\p{M}])(?:[^\P{L}\p{Latin}\p{Common}]\p{M}*+)++(?!\p{L})|(?:\p{Han}|\p{Kana}|\p{Hira})+"
_NOTE, _NOTE_CALL = regex.compile(r"(?m)^[ \t]*\(?\*+\)? "), regex.compile(r"(?<=[\w.,;:!?”’)])\*+\)?(?!\w)")
_ROWS = regex.compile(r"(?m)(?:^[^|\n]*+\|.*\n?)+")
_RULE_OF_A_TABLE = regex.compile(r"(?m)^[ \t|:]*-{3,}[-:| \t]*\r?$")
_FULL_ROW = regex.compile(r"\s*\|.*\|.*\|\s*")
_BRACKETS = regex.compile(r"[()\[\]{}]")
_BEYOND_LATIN = re.compile("[^\0-\u036f\u1e00-\u1eff\u2000-\u2bff]")
_PARTNER_WITHIN = 400
_DITTO = regex.compile(r"(?m)(?<=^|[ \t])(?:[\"„”〃]|,,|'')(?=[ \t].{0,60}\d\W{0,3}$|[ \t]*$)")


def find_hidden(text: str, lexicon: Lexicon) -> Hidden:
    things = [match.span() for match in _matches(_THINGS, _LONG_THINGS, text)]
    things += (match.span() for pattern in lexicon.language.well_formed for match in regex.finditer(pattern, text))
    if "|" in text:
        things += _table_rules(text)
    if lexicon.is_latin and _BEYOND_LATIN.search(text):
        things += (match.span() for match in _compiled(_OTHER_SCRIPT).finditer(text))
    markup = [
        match.span(group)
        for match in _matches(_MARKUP, _LONG_MARKUP, text)
        for group in range(1, match.re.groups + 1)
        if match[group]
    ]
    if "*" in text and _NOTE.search(text):
        markup += (match.span() for match in _NOTE_CALL.finditer(text))
    return Hidden(things, markup)


def find_kept_marks(text: str) -> Iterator[Span]:
    """Brackets with a partner, and ditto marks. They stay in view, since they tell of the words beside them."""
    waiting: list[int] = []
    for match in _BRACKETS.finditer(text):
        at = match.start()
        if match[0] in "([{":
            waiting.append(at)
        elif waiting and text[waiting[-1]] + match[0] in "()[]{}":
            start = waiting.pop()
            if at - start < _PARTNER_WITHIN and not (
                text[start - 1 : start].isalpha() or text[at + 1 : at + 2].isalpha()
            ):
                yield from ((start, start + 1), match.span())
    yield from (match.span() for match in _DITTO.finditer(text))


def _table_rules(text: str) -> Iterator[Span]:
    """An engine reads the rules between columns of prose as bars too, but not several to a line in every line."""
    for block in _ROWS.finditer(text):
        lines, start = block[0].splitlines(keepends=True), block.start()
        bars = {line.count("|") for line in lines}
        is_table = _RULE_OF_A_TABLE.search(block[0]) or (len(lines) > 1 and len(bars) == 1 and " | " in lines[0][1:-2])
        for line in lines:
            if _RULE_OF_A_TABLE.match(line):
                yield start, start + len(line.rstrip())
            elif (is_table and max(bars) > 1) or (is_table and len(lines) > 2) or _FULL_ROW.fullmatch(line):
                yield from ((start + at, start + at + 1) for at, character in enumerate(line) if character == "|")
            start += len(line)


def _matches(in_a_line: _Patterns, across_lines: _Patterns, text: str) -> Iterator[regex.Match[str]]:
    for needed, pattern in in_a_line:
        end, search = 0, re.compile(needed).search
        while found := search(text, end):
            start, end = text.rfind("\n", 0, found.start()) + 1, text.find("\n", found.start()) % (len(text) + 1)
            yield from _compiled(pattern).finditer(text, start, end)
    for needed, pattern in across_lines:
        yield from _compiled(pattern).finditer(text) if re.search(needed, text) else ()


_compiled = cache(regex.compile)
