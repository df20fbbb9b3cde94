"""A corrected text, and how a notebook shows it."""

from dataclasses import dataclass
from html import escape

from hybridocr.text.document import Edit

_CONTEXT, _MOST_EDITS = 150, 300
# Without these classes, text between two dollar signs is typeset as a formula.
_FRAME = '<div class="tex2jax_ignore mathjax_ignore"><p>{}</p><div style="white-space:pre-wrap">{}</div></div>'
_CHANGE = (
    '<span title="{}"><del style="background:#f004">{}</del>'
    '<ins style="background:#0c04;text-decoration:none">{}</ins></span>'
)


@dataclass(frozen=True, slots=True)
class Result:
    """A corrected text. `edits` are sorted and never overlap; `doubts` are suspicious words that were left alone."""

    text: str
    edits: tuple[Edit, ...]
    lang: str
    doubts: tuple[Edit, ...] = ()

    def _repr_html_(self) -> str:
        return _as_html(self)


def _as_html(result: Result) -> str:
    pieces: list[str] = []
    position = shift = 0  # in the corrected text
    for edit in result.edits[:_MOST_EDITS]:
        title = f"{edit.stage}, {edit.confidence:.0%}"
        pieces.append(_shortened(result.text[position : edit.start + shift]))
        pieces.append(_CHANGE.format(*map(escape, (title, edit.before, edit.after))))
        position = edit.start + shift + len(edit.after)
        shift = position - edit.end
    count = len(result.edits)
    heading = f"{count:,} edit{'s' * (count != 1)}, language {result.lang}"
    if count > _MOST_EDITS:
        heading += f"; the first {_MOST_EDITS} are shown"
    else:
        pieces.append(_shortened(result.text[position:]))
    return _FRAME.format(escape(heading), "".join(pieces))


def _shortened(text: str) -> str:
    return escape(text if len(text) <= 3 * _CONTEXT else f"{text[:_CONTEXT]} […] {text[-_CONTEXT:]}")
