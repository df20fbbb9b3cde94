"""Brings a reviewer's decisions to the cascade. What they settle skips the gate; the rest is evidence for it."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from hybridocr.formats.editlog import Entry, text_digest
from hybridocr.gate.verdicts import Verdict
from hybridocr.model.folder import Model
from hybridocr.opinions.decisions import as_read, change_of, weigh_decisions
from hybridocr.opinions.review_evidence import ByWord, reviewed_confusions, under_review, with_reviewed_misreads
from hybridocr.profile.profile import Profile
from hybridocr.rules.apply import Ruled
from hybridocr.rules.layout import apart
from hybridocr.rules.protection import Protection
from hybridocr.text.candidates import Source
from hybridocr.text.document import REVIEW, Document, Edit, Span
from hybridocr.text.gaps import line_breaks
from hybridocr.text.result import Result
from hybridocr.text.tokens import TOKEN, split_parts
from hybridocr.text.units import BLOCK, Units

_SOURCE = Source(REVIEW, REVIEW)
_CHARACTERS_A_WORD = 5.5
_LAYOUT_WISHES = ("pages", "reflow", "modernize")


class Reviews:
    def __init__(self, entries: Sequence[Entry], model: Model, protection: Protection) -> None:
        """What `protection` lists stays, whatever was decided."""
        self._model, self._protection = model, protection
        self.decisions = weigh_decisions(entries, model.lexicon)
        self._places: dict[str, list[Edit]] = defaultdict(list)
        for entry in sorted(entries, key=lambda entry: (entry.edit.start, entry.edit.end)):
            self._places[entry.digest].append(entry.edit)
        # A log does not say how long its text is.
        self._characters = sum(edits[-1].end for edits in self._places.values()) or 1
        self._by_opening: dict[str, list[tuple[int, str]]] = defaultdict(list)  # the longest first
        for read in sorted(self.decisions.settled, key=len, reverse=True):
            tokens = TOKEN.findall(read)
            self._by_opening[tokens[0]].append((len(tokens), read))

    @cached_property
    def model(self) -> Model:
        return with_reviewed_misreads(self._model, self.decisions, self._characters / _CHARACTERS_A_WORD)

    @cached_property
    def _confusions(self) -> ByWord:
        return reviewed_confusions(self._model, self.decisions)

    def ruled(self, ruled: Ruled) -> Ruled:
        """With each non-word that was decided repaired, or kept, and closed to all stages."""
        units = ruled.layout.units
        units = units.freezing(self._protection.listed(units, self._model.lexicon))
        found = apart(self._settled(units))
        edits = [edit for edit in found if edit.after != edit.before]
        closed = ruled.units.touching((edit.start, edit.end) for edit in found)
        return replace(
            ruled,
            scorer=replace(ruled.scorer, units=ruled.units.freezing(closed)),
            edits=edits + _beside(ruled.edits, [(edit.start, edit.end) for edit in found]),
            frozen_for={"a review decided it": closed, **ruled.frozen_for},
        )

    def _settled(self, units: Units) -> Iterator[Edit]:
        settled = self.decisions.settled
        with_parts = {text: new for text in units.distinct if not text.isalnum() and (new := self._by_parts(text))}
        for at in np.flatnonzero(units.among(self._by_opening.keys() | with_parts.keys())).tolist():
            text = units.texts[at]
            readings = [
                (at + size, settled[read], read)
                for size, read in self._by_opening.get(text, ())
                if at + size <= len(units) and units.joined(at, at + size) == read
            ]
            readings += [(at + 1, with_parts[text], text)] if text in with_parts else []
            for last, printed, read in readings:
                if units.is_free(at, last) and BLOCK not in units.gaps[at + 1 : last]:
                    edit = units.edit(at, last, printed, [_SOURCE], 1.0)
                    yield replace(edit, after=edit.before) if printed == read else edit
                    break

    def _by_parts(self, text: str) -> str | None:
        """A decided word may come back with an ending or in a compound: Wiebrenqa's, oud-rninister."""
        new = "".join(self.decisions.settled.get(part) or part for part in split_parts(text))
        return new if new != text else None

    def profile(self, profile: Profile, units: Units) -> Profile:
        share = min(len(units.text) / self._characters, 1.0)
        return under_review(profile, self._model, self.decisions, self._confusions, share)

    def verdicts(self, verdicts: list[Verdict]) -> list[Verdict]:
        refused = self.decisions.refused
        return [
            v for v in verdicts if refused.isdisjoint([(v.candidate.read, v.candidate.text), (v.candidate.read, None)])
        ]

    def edits(self, edits: list[Edit]) -> list[Edit]:
        """Without what a rule did against a rejection, and with the review named as a source where it was one."""
        decisions, kept = self.decisions, []
        for edit in edits:
            read, printed = as_read(edit.before), as_read(edit.after)
            if read != printed and (printed in decisions.readings.get(read, ()) or printed in decisions.valid):
                edit = replace(edit, sources=tuple(dict.fromkeys([*edit.sources, REVIEW])))
            if decisions.refused.isdisjoint([change_of(edit, edit.after), change_of(edit, None)]):
                kept.append(edit)
        return kept

    def at_their_places(self, document: Document, result: Result) -> Result:
        """In the very text that was reviewed, each decision holds where it was made, also on a real word."""
        spans = {(edit.start, edit.end) for edit in result.edits}

        def holds(edit: Edit) -> bool:
            """A change of layout is made only if this run's options ask for one."""
            is_layout = edit.stage in _LAYOUT_WISHES or line_breaks(edit.before + edit.after) > 0
            is_wanted = not is_layout or edit.after == edit.before or edit.stage == "manual"
            fits = document.text[edit.start : edit.end] == edit.before
            return fits and (is_wanted or (edit.start, edit.end) in spans)

        decided = apart(filter(holds, self._places.get(text_digest(document.text), ())))
        if not (decided := _beside(decided, _merged(document.protected))):
            return result
        taken = [(edit.start, edit.end) for edit in decided]
        made = (
            Edit(e.start, e.end, e.before, e.after, e.stage if e.stage != "manual" else REVIEW, sources=(REVIEW,))
            for e in decided
            if e.after != e.before
        )
        edits = sorted([*made, *_beside(result.edits, taken)], key=lambda edit: (edit.start, edit.end))
        return replace(result, edits=tuple(edits), doubts=tuple(_beside(result.doubts, taken)))


def _beside(edits: Sequence[Edit], spans: Sequence[Span]) -> list[Edit]:
    """Those that touch none of the spans, which are in order and do not overlap."""
    starts = [start for start, _ in spans]
    return [edit for edit in edits if not (at := bisect_left(starts, edit.end)) or spans[at - 1][1] <= edit.start]


def _merged(spans: Sequence[Span]) -> list[Span]:
    merged: list[Span] = []
    for start, end in sorted(spans):
        if merged and start < merged[-1][1]:
            merged[-1] = merged[-1][0], max(end, merged[-1][1])
        else:
            merged.append((start, end))
    return merged
