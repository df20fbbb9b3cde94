"""The columns for second readings: what each says, and how it has done on this document. That needs no truth.

A source that undoes misreads agrees with the repairs that the gate is sure of, and leaves sound words alone. One that
rewrites, modernises or misreads does not. No feature names a source or a language.
"""

from collections import Counter
from collections.abc import Sequence
from functools import partial

import numpy as np

from hybridocr.gate.features.change import MARK_IN_WORD
from hybridocr.opinions.doubts import Doubts
from hybridocr.opinions.opinion import Heard, Opinion
from hybridocr.propose.request import Request
from hybridocr.text.candidates import Candidate
from hybridocr.text.second_reading import AlignedReading
from hybridocr.text.tokens import lookup_form

KIND = "reading"
_RECORD = (
    "finds", "overlooks", "sure_repairs", "plausible", "implausible", "change_rate", "rewrites", "spoils",
    "leaves_unknown", "mark_rate", "far_share", "finds_exactly", "aim", "mark_aim",
)  # fmt: skip
_HERE = ("kind_rate", "kind_plausible", "nearby_rewrites", "nearby_unread", "habit")
# What a source says of a candidate.
_SILENT, _KEEPS, _DISSENTS, _BACKS_LOOSELY, _BACKS = range(5)
_SURE, _PLAUSIBLE, _IMPLAUSIBLE, _NEARBY, _FAR = 0.8, 0.3, 0.01, 15, 0.5
_FINDS_NEXT_TO_NOTHING = 0.15  # of the sure repairs
_ABSENT = -1.0


def advise(doubts: Doubts) -> Opinion:
    """Their candidates came with the first reading, so that the profile learns from them too."""
    return Opinion((), partial(hear, doubts.request.others, None))


def hear(readings: Sequence[AlignedReading], weight: str | None, doubts: Doubts) -> Heard:
    judged, size = doubts.judged, len(doubts.right)
    sources = [_Source(doubts.request, each, judged.candidates, judged.column, doubts.right) for each in readings]
    sources.sort(key=lambda source: source.standing)
    stances = np.array([source.stances for source in sources])
    backer, doubter = (np.full((size, width), _ABSENT) for width in (len(_RECORD + _HERE), len(_RECORD) + 1))
    names: list[str | None] = [None] * size
    for source in sources:  # the best comes last
        backs, objects = source.stances >= _BACKS_LOOSELY, np.isin(source.stances, (_KEEPS, _DISSENTS))
        backer[backs, : len(_RECORD)], backer[backs, len(_RECORD) :] = source.record, source.here[backs]
        doubter[objects, :-1], doubter[objects, -1] = source.record, source.stances[objects] == _DISSENTS
        for at in np.flatnonzero(backs).tolist():
            names[at] = source.name
    counted = {"backers": _BACKS, "loose_backers": _BACKS_LOOSELY, "keepers": _KEEPS, "dissenters": _DISSENTS}
    columns = {name: (stances == stance).sum(axis=0) for name, stance in counted.items()}
    columns["sources"] = (stances != _SILENT).sum(axis=0)
    columns |= {f"backer_{name}": column for name, column in zip(_RECORD + _HERE, backer.T, strict=True)}
    columns |= {f"doubter_{name}": column for name, column in zip((*_RECORD, "dissents"), doubter.T, strict=True)}
    is_blind = all(source.record[_RECORD.index("finds")] < _FINDS_NEXT_TO_NOTHING for source in sources)
    # A user's reading may be meant for a few places. A model of ours was asked about them all.
    return Heard(KIND, weight, columns["sources"] > 0, columns, names, has_failed=bool(weight) and is_blind)


def _letters(text: str) -> str:
    return " ".join("".join(c if c.isalnum() else " " for c in text.lower().replace("-", "")).split())


class _Source:
    def __init__(
        self,
        request: Request,
        reading: AlignedReading,
        candidates: Sequence[Candidate],
        column: dict[str, np.ndarray],
        right: np.ndarray,
    ) -> None:
        self.name, self._reading, self._units = reading.name, reading, request.text.units
        units, lexicon = request.text.units, request.scorer.lexicon
        self._changes = {change.first: change for change in reading.changes}
        self._changed = changed = np.zeros(len(units), bool)
        for start, end, _ in reading.changes:
            changed[start:end] = True
        self._styled = request.text.spelling.styled
        self.stances = stances = np.array(list(map(self._stance, candidates)), int)

        first, last, kind = (column[name].astype(int) for name in ("_first", "_last", "kind"))
        of_words = (column["only_marks"] == 0) | (column["spaces_change"] != 0)
        backs, is_sure = stances >= _BACKS_LOOSELY, (right > _SURE) & of_words & (stances != _SILENT)
        suspect = np.zeros(len(units), bool)
        for at in np.flatnonzero(right > 5 * _IMPLAUSIBLE).tolist():
            suspect[first[at] : last[at]] = True
        is_word, is_known = units.word_column, units.where(lexicon.accepts)
        words, marks = reading.read & is_word, reading.read & ~is_word
        sound = words & is_known & ~suspect
        said = [(units.joined(first, last), text) for first, last, text in reading.changes]
        reworded = np.zeros(len(units), bool)
        spoiled = 0
        for (start, end, _), (read, text) in zip(reading.changes, said, strict=True):
            if _letters(read) != _letters(text):
                reworded[start:end] = True
                spoiled += bool(is_known[start:end].all()) and not all(map(lexicon.accepts, _letters(text).split()))
        own = (stances == _BACKS) & of_words

        def share(part: np.ndarray, whole: np.ndarray, usual: float, padding: float) -> float:
            return ((part & whole).sum() + usual * padding) / (whole.sum() + padding)

        of_marks = (column["only_marks"] > 0) & (stances == _BACKS)
        self.record = (
            share(backs, is_sure, 0.5, 1),
            share(stances == _KEEPS, is_sure, 0.3, 1),
            is_sure.sum(),
            share(right > _PLAUSIBLE, own, 0.4, 1),
            share(right < _IMPLAUSIBLE, own, 0.3, 1),
            share(reworded, words, 0.05, 5),
            share(reworded, sound, 0.01, 20),
            (spoiled + 0.1) / (words.sum() + 20),
            share(~changed, words & ~is_known, 0.5, 2),
            (len(said) - reworded[[change.first for change in reading.changes]].sum() + 0.3) / (marks.sum() + 5),
            share(column["relative_distance"] > _FAR, own, 0.2, 2),
            share(stances == _BACKS, is_sure & (column["rank"] == 0), 0.4, 1),
            np.log(share(reworded, words & ~is_known, 0.4, 2) / share(reworded, sound, 0.01, 20)),
            share(right > _IMPLAUSIBLE * 5, of_marks, 0.4, 1),
        )
        self.standing = self.record[0] * self.record[3]

        def nearby(values: np.ndarray) -> np.ndarray:
            sums = np.append(0, np.cumsum(values))
            around = sums[np.minimum(last + _NEARBY, len(units))] - sums[np.maximum(first - _NEARBY, 0)]
            return around - sums[last] + sums[first]

        exact = stances == _BACKS
        others, plausible = (np.bincount(kind, each, MARK_IN_WORD + 1)[kind] - each for each in (exact, exact * right))
        times = Counter(said)
        habits = [(max(times[each.read, each.text] - 1, 0)) / max(units.counts[each.read], 1) for each in candidates]
        self.here = np.column_stack(
            [
                others / (words.sum() + 20),
                (plausible + 0.2) / (others + 1),
                nearby(reworded & sound),
                nearby(~reading.read),
                habits,
            ]
        )

    def _stance(self, candidate: Candidate) -> int:
        first, last = candidate.first, candidate.last
        if not self._reading.read[first:last].all():
            return _SILENT
        if not self._changed[first:last].any():
            return _KEEPS
        units, said, at = self._units, "", first
        while at < last:
            change = self._changes.get(at)
            if not change and self._changed[at]:  # inside a change that began earlier
                return _DISSENTS
            said += " " * bool(at > first and units.gaps[at]) + (change.text if change else units.texts[at])
            at = change.last if change else at + 1
        said = " ".join(said.split())
        if at == last and candidate.text in (said, self._styled(candidate.read, said)):
            return _BACKS
        ours = _letters(candidate.text + (" " * bool(units.gaps[last]) + units.joined(last, at) if at > last else ""))
        if _letters(candidate.text) != _letters(candidate.read):
            adds_a_capital = candidate.text[:1].isupper() and said.islower() and candidate.read.islower()
            if ours == _letters(said) and not adds_a_capital:
                return _BACKS_LOOSELY
            return _KEEPS if _letters(said) == _letters(candidate.read) else _DISSENTS
        return (
            _BACKS_LOOSELY
            if said and candidate.text and lookup_form(said) == lookup_form(candidate.text)
            else _DISSENTS
        )
