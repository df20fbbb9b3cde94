"""The prose of a file with inline markup as one Document: what must stay in it, and the way back for its edits."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

from hybridocr.formats.layout.lines import cannot_hold
from hybridocr.formats.xml.flow import Flow, Slot, Splice
from hybridocr.text.document import Document, Edit, Span

_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_OPENING, _NO_SPACE_AFTER = "([„“«", "([„“‘«'’\"-"
_FAIR_SHARE = 0.2  # of a text


@dataclass(eq=False, slots=True)
class _Shown:
    text: str


class RunningText:
    """Built from left to right, like the Flow that it holds."""

    def __init__(self) -> None:
        self.flow = Flow()
        self.declared_language = ""  # the tag of the text as a whole
        self._protected: list[Span] = []
        self._declared: list[tuple[str, Span]] = []
        self._letters: Counter[str] = Counter()  # by declared language
        self._edge = ""
        self._follows_hole = self._may_cut_a_word = False

    def add(self, slot: Slot, *, is_protected: bool = False, lang: str = "") -> None:
        """`lang` is the language tag that the file gives this text."""
        if not (text := getattr(*slot)):
            return
        flow = self.flow
        if self._edge and not flow.is_joined:
            self._part_before(text[0])
        if (start := flow.add(slot)) is not None:
            if is_protected or (self._follows_hole and not text[0].isspace()):
                self._protected.append((start, flow.length if is_protected else start + 1))
            self._letters[code := primary_language(lang)] += flow.length - start
            self._declared += [(code, (start, flow.length))] if code else []
        self._edge, self._follows_hole = "", False

    def _part_before(self, first: str) -> None:
        flow = self.flow
        if first.isspace() or not flow.is_in_word:
            flow.part(" ")  # Taking this space out would not join the words.
        elif flow.last_character not in _NO_SPACE_AFTER and (first.isalnum() or first in _OPENING):
            if self._may_cut_a_word and flow.last_character.isalpha():
                self.hole()
            flow.part(self._edge)

    def add_fixed(self, text: str, *, is_protected: bool = False, lang: str = "") -> None:
        """Text that markup stands for. No edit can change it, but the rest of its word may."""
        self.add((_Shown(text), "text"), is_protected=is_protected, lang=lang)

    def add_raised(self, text: str) -> None:
        """A note's number is set apart, or it would be a misread last letter of its word."""
        self.add_fixed(text.translate(_RAISED), is_protected=not text.strip().isdigit())

    def part(self, gap: str) -> None:
        self.flow.part(gap)
        self._follows_hole = False

    def edge(self, gap: str = " ", *, may_cut_a_word: bool = False) -> None:
        """Parts two words that would touch here. A closing mark stays with its word."""
        self._edge, self._may_cut_a_word = gap, may_cut_a_word

    def hole(self) -> None:
        """Something stands here for letters that we cannot read. Part of a word would be "corrected" into a whole."""
        if self.flow.is_in_word:
            self._protected.append((self.flow.length - 1, self.flow.length))
        self._follows_hole = True

    @property
    def language(self) -> str:
        """The text's own, unless little of it is in that: templates declare one too. Then that of most of it."""
        own = primary_language(self.declared_language)
        if self._letters[own] > _FAIR_SHARE * self._letters.total():
            return own
        return max(self._letters, key=self._letters.__getitem__, default="")

    def _foreign(self) -> list[Span]:
        main = self.language
        return [span for code, span in self._declared if code != main]

    def document(self) -> Document:
        """Passages that are declared to be in another language than the rest are protected."""
        text = self.flow.text + "\n" if self.flow.length else ""
        return Document(text, tuple(sorted({*self._protected, *self._foreign()})), fixed_layout=True)

    def notes(self, name: str) -> list[str]:
        share = sum(end - start for start, end in self._foreign()) / max(self.flow.length, 1)
        note = f"{name}: {share:.0%} of the text is marked as another language than the rest, and is left alone."
        return [note] if share > _FAIR_SHARE else []

    def splices(self, edit: Edit) -> list[Splice] | None:
        """None if the edit would change what markup stands for."""
        splices = self.flow.splices(edit)
        return None if any(isinstance(splice.slot[0], _Shown) for splice in splices or ()) else splices

    def writable(self, edits: Sequence[Edit]) -> tuple[Edit, ...]:
        return tuple(edit for edit in edits if self.splices(edit) is not None)

    def splices_by_slot(self, name: str, edits: Sequence[Edit]) -> dict[Slot, list[Splice]]:
        """Refuses an edit that is not writable."""
        by_slot: dict[Slot, list[Splice]] = {}
        for edit in edits:
            if (splices := self.splices(edit)) is None:
                raise cannot_hold(name, edit)
            for splice in splices:
                by_slot.setdefault(splice.slot, []).append(splice)
        return by_slot


def with_splices(splices: Sequence[Splice]) -> str:
    """The new text of the one slot that they all lie in."""
    old, pieces, position = getattr(*splices[0].slot), list[str](), 0
    for _, start, end, text in splices:
        pieces += old[position:start], text
        position = end
    return "".join(pieces) + old[position:]


@lru_cache(maxsize=256)
def primary_language(tag: str) -> str:
    """`nl` for nl-BE, NL, nld or dut; nothing for a language that is undetermined."""
    code = tag.strip().lower().replace("_", "-").partition("-")[0]
    if len(code) == 3:
        import langcodes

        with suppress(ValueError):
            return langcodes.Language.get(code).language or ""
    return code
