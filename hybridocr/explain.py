"""Why a word was changed, or why not."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from hybridocr.cascade import Cascade
from hybridocr.gate.choice import caution_of, chosen
from hybridocr.gate.features.table import ALL_FEATURES, TELLS, feature_table
from hybridocr.gate.settings import DECIDE
from hybridocr.gate.verdicts import Verdict, log_odds
from hybridocr.model.folder import with_current_gate
from hybridocr.propose.lexicon import slack_and_effort
from hybridocr.propose.reading import Reading
from hybridocr.rules.apply import Ruled
from hybridocr.text.candidates import Candidate
from hybridocr.text.document import Document, Edit, Span
from hybridocr.text.second_reading import SecondReading

_FEATURES_SHOWN = 5
_FIRST_ODDS = "scouted"
# A candidate's units and text.
_Key = tuple[int, int, str]


class Weight(NamedTuple):
    tells: str
    name: str
    value: float
    log_odds: float  # that it adds to those of being right


class Weighed(NamedTuple):
    candidate: Candidate
    decision: str
    right: float | None = None  # none if the gate did not see it
    harm: float | None = None
    weights: Sequence[Weight] = ()


class Explanation(NamedTuple):
    span: Span
    edits: list[Edit]  # those that touch it
    reason: str  # why it has no candidates, if it has none
    candidates: list[Weighed]


def explain(
    cascade: Cascade, document: Document, spans: Sequence[Span], others: Sequence[SecondReading] = ()
) -> Iterator[Explanation]:
    ruled, reading = cascade.read(document, others)
    verdicts, units = cascade.verdicts(reading), ruled.units
    edits, taken = cascade.settle(ruled, verdicts)[0], chosen(units, verdicts, cascade.options.caution)
    inner = ruled.layout.spans_in_units(spans)
    places = [np.flatnonzero(units.touching([span])).tolist() for span in inner]
    judged = [[each for each in verdicts if _covers(each.candidate, own)] for own in places]
    weights = _weights(reading, {each.candidate.key for own in judged for each in own})
    everything = list(zip(reading.candidates.rows(), reading.lattice.margins.tolist(), strict=True))
    for span, inside, own, seen in zip(spans, inner, places, judged, strict=True):
        weighed = [
            Weighed(
                each.candidate,
                _decision(each, taken, cascade.options.caution),
                *each[1:],
                weights.get(each.candidate.key, ()),
            )
            for each in sorted(seen, key=lambda each: -each.right)
        ]
        keys = {each.candidate.key for each in seen}
        rest = sorted((margin, each) for each, margin in everything if _covers(each, own) and each.key not in keys)
        weighed += (Weighed(each, _not_judged(margin)) for margin, each in rest)
        touching = [edit for edit in edits if edit.start < span[1] and span[0] < edit.end]
        yield Explanation(span, touching, "" if weighed else _reason(ruled, reading, inside, own), weighed)


def _covers(candidate: Candidate, units: Sequence[int]) -> bool:
    return bool(units) and candidate.first <= units[-1] and units[0] < candidate.last


def _decision(verdict: Verdict, taken: Sequence[Verdict], caution: str) -> str:
    (least, times), own = caution_of(caution), verdict.candidate
    if verdict.right < least:
        return f"refused: --caution {caution} needs a chance of {least:.0%} that it is right"
    if verdict.right < times * verdict.harm:
        return f"refused: --caution {caution} needs it {times:g} times as likely right as harmful"
    rival = next(each.candidate for each in taken if _covers(each.candidate, range(own.first, own.last)))
    if rival.key != own.key:
        return f"passed over: {rival.text!r} is likelier right"
    return f"accepted: --caution {caution} needs {least:.0%} right, and {times:g} times the chance of harm"


def _not_judged(margin: float) -> str:
    if margin > DECIDE.widest_for_listed:
        limit = DECIDE.widest_margin if margin >= DECIDE.widest_margin else DECIDE.widest_for_listed
        return f"not shown to the gate: it lies {margin:.1f} nats behind the best reading, and the limit is {limit:g}"
    return f"not shown to the gate: {DECIDE.most_rivals} other candidates rank above it"


def _weights(reading: Reading, wanted: set[_Key]) -> dict[_Key, list[Weight]]:
    """What the first trees' odds weigh is shared out among the features that made those."""
    candidates, rows = feature_table(reading)
    if not (reading.request.text.model.is_trained and wanted and len(rows)):
        return {}
    model = with_current_gate(reading.request.text.model)
    rows, found = log_odds(model, rows)[0], {}
    first, final = (np.zeros(rows.shape) for _ in range(2))
    for trees, table in (model.first_trees, first), (model.gates[0], final):
        table[:, list(map(ALL_FEATURES.index, trees.features))] = trees.contributions(rows, ALL_FEATURES)
    column = ALL_FEATURES.index(_FIRST_ODDS)
    final += first * np.abs(final[:, column] / np.maximum(np.abs(first.sum(axis=1)), 1))[:, None]
    final[:, column] = 0
    for row, key in enumerate(candidates.keys()):
        if key in wanted:
            heaviest = np.argsort(-np.abs(final[row]), kind="stable")[:_FEATURES_SHOWN].tolist()
            found[key] = [
                Weight(TELLS[ALL_FEATURES[at]], ALL_FEATURES[at], rows.item(row, at), final.item(row, at))
                for at in heaviest
            ]
    return found


def _reason(ruled: Ruled, reading: Reading, span: Span, units: Sequence[int]) -> str:
    """The rule or lookup that let a word through."""
    if ruled_edit := next((edit for edit in ruled.edits if edit.start < span[1] and span[0] < edit.end), None):
        return f"The rule {ruled_edit.sources[0]} made this edit. Rules do not pass the gate."
    if not units:
        if any(start < span[1] and span[0] < end for start, end in ruled.garbage):
            return "Not searched: it stands in a stretch that is all garbage."
        if ruled.units.text[span[0] : span[1]].strip():
            return "Not searched: it is well formed as an address, a formula, markup or a word in another script."
        return "Not searched: it is a page number or a running head."
    at, triage, text = units[0], reading.request.triage, reading.request.text
    if frozen := next((reason for reason, holds in ruled.frozen_for.items() if holds[at]), None):
        return f"Not searched: {frozen}."
    if triage.closed[at]:
        return "Not searched: it may be an initial, or the label of a note or of an item in a list."
    if not triage.table["is_open"][at]:
        kind = "a number or a code, or too long for a word" if ruled.units.is_word[at] else "a mark in a usual place"
        return f"Not searched: it is {kind}."
    word = text.words.distinct[ruled.units.places[at]]
    known = "lists it" if word.listed else "can form it from listed words" if word.accepted else "does not know it"
    slack = slack_and_effort(reading.request)[0][at]
    return f"The lexicon {known}. No source found another reading that costs less than {max(slack, 0):.1f} nats more."
