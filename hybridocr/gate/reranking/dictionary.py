"""Dictionary match: the share of a reading's characters that lie in entries of the names list."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from hybridocr.gate.reranking.passages import Passage
from hybridocr.model.neural.choices import Choice, Reach
from hybridocr.text.tokens import TOKEN, split_parts


class Dictionary:
    reach = Reach(before=3, after=3)
    pays_for_misreads = False

    def __init__(self, entries: Iterable[str]) -> None:
        self._by_start: dict[str, set[tuple[str, ...]]] = defaultdict(set)
        for entry in entries:
            # Case counts, or a Mr Green would turn every "green" into a match.
            for written in {entry, entry.upper(), entry[0].upper() + entry[1:]}:
                if parts := _parts(written):
                    self._by_start[parts[0]].add(parts)
        self._known = {part for entries in self._by_start.values() for entry in entries for part in entry}

    def touches(self, passage: Passage) -> bool:
        texts = (text for verdict in passage.verdicts for text in (verdict.candidate.read, verdict.candidate.text))
        return not self._known.isdisjoint(_parts(" ".join(texts)))

    def score(self, choices: Sequence[Choice]) -> list[list[float]]:
        return [list(map(self.match, choice.readings)) for choice in choices]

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
