"""Decides which candidates become edits."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from hybridocr.gate.verdicts import Verdict
from hybridocr.text.document import Edit
from hybridocr.text.units import ATTACHED, SPACE, Units

# For each caution: the least chance that an edit is right, and how many times likelier that must be than harm.
_THRESHOLDS = {"low": (0.1, 0.8), "normal": (0.2, 2.0), "high": (0.7, 6.0), "highest": (0.9, 20.0)}
_WORTH_A_LOOK = 0.12


def chosen(units: Units, verdicts: Sequence[Verdict], caution: str) -> list[Verdict]:
    """The surest acceptable candidates that do not overlap."""
    least, odds = _THRESHOLDS[caution]
    acceptable = (verdict for verdict in verdicts if verdict.right >= max(least, odds * verdict.harm))
    return list(_apart(acceptable, bytearray(len(units))))


def decide(units: Units, verdicts: Sequence[Verdict], caution: str) -> tuple[list[Edit], list[Edit]]:
    """The chosen candidates as edits, and the suspicious words that stay."""
    rivals = defaultdict(list)
    for verdict in sorted(verdicts, key=lambda verdict: -verdict.right):
        rivals[verdict.candidate.first, verdict.candidate.last].append(verdict.candidate.text)
    taken = bytearray(len(units))
    edits, doubts, deletions = [], [], []
    for verdict in _apart(chosen(units, verdicts, caution), taken):
        found = verdict.candidate
        if found.text:
            others = tuple(text for text in rivals[found.first, found.last] if text != found.text)
            edits.append(units.edit(found.first, found.last, found.text, found.stage, verdict.right, others))
        else:
            deletions.append(verdict)
    for run in _runs(units, deletions):
        first, last = run[0].candidate.first, run[-1].candidate.last
        others = tuple(filter(None, rivals[first, last]))
        edits.append(units.edit(first, last, "", run[0].candidate.stage, min(each.right for each in run), others))
    suspicious = (v for v in verdicts if (v.right > _WORTH_A_LOOK or v.harm < 0.5) and units.is_word[v.candidate.first])
    for verdict in _apart(suspicious, taken):
        found = verdict.candidate
        others = tuple(rivals[found.first, found.last])
        doubts.append(units.edit(found.first, found.last, found.read, found.stage, verdict.right, others))
    return edits, doubts


def _apart(verdicts: Iterable[Verdict], taken: bytearray) -> Iterator[Verdict]:
    """The surest first, and none on a unit that is taken."""
    for verdict in sorted(verdicts, key=lambda verdict: -verdict.right):
        first, last = verdict.candidate.first, verdict.candidate.last
        if not any(taken[first:last]):
            taken[first:last] = b"\1" * (last - first)
            yield verdict


def _runs(units: Units, deletions: Sequence[Verdict]) -> list[list[Verdict]]:
    """A deletion takes a space with it, so those go together that touch, or would take the same space."""
    runs: list[list[Verdict]] = []
    for verdict in sorted(deletions, key=lambda verdict: verdict.candidate.first):
        first = verdict.candidate.first
        widest = SPACE if runs and units.gaps[runs[-1][0].candidate.first] > SPACE else ATTACHED
        if runs and runs[-1][-1].candidate.last == first and units.gaps[first] <= widest and first not in units.walls:
            runs[-1].append(verdict)
        else:
            runs.append([verdict])
    return runs
