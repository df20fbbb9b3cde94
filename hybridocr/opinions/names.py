"""Dictionary match: the share of a reading's characters that lie in entries of the names list."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from hybridocr.opinions.doubts import Doubts
from hybridocr.opinions.opinion import Heard, Opinion
from hybridocr.opinions.scores import rivalry
from hybridocr.text.tokens import TOKEN, split_parts

KIND = "names"
_AROUND = 4  # units


class Dictionary:
    def __init__(self, entries: Iterable[str]) -> None:
        self._by_start: dict[str, set[tuple[str, ...]]] = defaultdict(set)
        for entry in entries:
            # Case counts, or a Mr Green would turn every "green" into a match.
            for written in {entry, entry.upper(), entry[0].upper() + entry[1:]}:
                if parts := _parts(written):
                    self._by_start[parts[0]].add(parts)
        self._known = {part for entries in self._by_start.values() for entry in entries for part in entry}

    def advise(self, _doubts: Doubts) -> Opinion:
        """The search has proposed the names already."""
        return Opinion((), self._hear)

    def _hear(self, doubts: Doubts) -> Heard:
        candidates, units = doubts.judged.candidates, doubts.units
        asked = np.array([not self._known.isdisjoint(_parts(f"{each.read} {each.text}")) for each in candidates], bool)
        new, old, own, beside = np.zeros((4, len(candidates)))
        for row in np.flatnonzero(asked).tolist():
            first, last, read, text = candidates[row][:4]
            before, after = (
                " ".join(units.texts[start:end])
                for start, end in ((max(first - _AROUND, 0), first), (last, last + _AROUND))
            )
            new[row], old[row] = (self.match(f"{before} {each} {after}") for each in (text, read))
            own[row] = self.match(text)
            apart = self.match(f"{before} \0 {text} \0 {after}")
            beside[row] = max(new[row] - apart, 0) * len(before + text + after)
        gain, sure, decoys = new - old, asked & doubts.are_sure, asked & doubts.are_decoys
        return Heard(
            KIND,
            "dictionary",
            asked,
            {
                "gain": gain,
                "margin": gain - rivalry(doubts, gain)[0].clip(0),
                "own": own,
                "with_neighbours": beside,
                "rival_with_neighbours": rivalry(doubts, beside)[0].clip(0),
                "sure_agreement": float(((gain > 0)[sure].sum() + 1.8) / (sure.sum() + 2)),
                "sound_agreement": float(((gain <= 0)[decoys].sum() + 1.6) / (decoys.sum() + 2)),
            },
        )

    def match(self, reading: str) -> float:
        """White space does not count."""
        parts = _parts(reading)
        inside: set[int] = set()
        for at, part in enumerate(parts):
            for entry in self._by_start.get(part, ()):
                if parts[at : at + len(entry)] == entry:
                    inside.update(range(at, at + len(entry)))
        return sum(len(parts[at]) for at in inside) / max(sum(map(len, parts)), 1)


def _parts(text: str) -> tuple[str, ...]:
    """A name is found also in Vermeer's and Rijn-oever."""
    return tuple(part for token in TOKEN.findall(text) for part in ([token] if token.isalpha() else split_parts(token)))
