"""Decides which candidates become edits."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from operator import attrgetter

from hybridocr.gate.settings import DECIDE, Caution
from hybridocr.gate.verdicts import Verdict
from hybridocr.text.document import Edit
from hybridocr.text.units import ATTACHED, SPACE, Units


def is_acceptable(verdict: Verdict, caution: Caution) -> bool:
    return verdict.right >= caution.least_right and verdict.right >= caution.times_harm * verdict.harm


def caution_of(name: str) -> Caution:
    return getattr(DECIDE, name)


def chosen(units: Units, verdicts: Sequence[Verdict], caution: str) -> list[Verdict]:
    """The surest acceptable candidates that do not overlap."""
    wanted = caution_of(caution)
    return list(_apart([verdict for verdict in verdicts if is_acceptable(verdict, wanted)], bytearray(len(units))))


def decide(units: Units, verdicts: Sequence[Verdict], caution: str) -> tuple[list[Edit], list[Edit]]:
    """The chosen candidates as edits, and the suspicious words that stay."""
    rivals = defaultdict(list)
    for verdict in sorted(verdicts, key=attrgetter("right"), reverse=True):
        rivals[verdict.candidate.first, verdict.candidate.last].append(verdict.candidate.text)
    taken = bytearray(len(units))
    edits, doubts, deletions = [], [], []
    for verdict in _apart(chosen(units, verdicts, caution), taken):
        found = verdict.candidate
        if found.text:
            others = tuple(text for text in rivals[found.first, found.last] if text != found.text)
            edits.append(units.edit(found.first, found.last, found.text, found.sources, verdict.right, others))
        else:
            deletions.append(verdict)
    for run in _runs(units, deletions):
        first, last = run[0].candidate.first, run[-1].candidate.last
        sources = list(dict.fromkeys(source for each in run for source in each.candidate.sources))
        others = tuple(filter(None, rivals[first, last]))
        edits.append(units.edit(first, last, "", sources, min(each.right for each in run), others))
    suspicious = (v for v in verdicts if v.right > DECIDE.doubt_right or v.harm < DECIDE.doubt_harm)
    for verdict in _apart((v for v in suspicious if units.is_word[v.candidate.first]), taken):
        found = verdict.candidate
        others = tuple(rivals[found.first, found.last])
        doubts.append(units.edit(found.first, found.last, found.read, found.sources, verdict.right, others))
    return edits, doubts


def _apart(verdicts: Iterable[Verdict], taken: bytearray) -> Iterator[Verdict]:
    """The surest first, and none on a unit that is taken."""
    for verdict in sorted(verdicts, key=attrgetter("right"), reverse=True):
        first, last = verdict.candidate.first, verdict.candidate.last
        if taken.find(1, first, last) < 0:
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
