"""Halves of words whose other half is elsewhere, as when an engine mixes up columns or the order of lines."""

from bisect import bisect_left, bisect_right

from hybridocr.model.lexicon.lexicon import Lexicon
from hybridocr.text.units import LINE, Units

_NEAREST, _RAREST = 30, 1e-7
_USUAL_SHARE, _USUAL_BREAKS = 0.1, 3


class Halves:
    """`broken` are the units that a line end broke. `failed_share` of them are no word."""

    def __init__(self, units: Units, lexicon: Lexicon) -> None:
        self._units, self._lexicon = units, lexicon
        places = {bisect_right(units.starts, at - 1) - 1: at for at in units.breaks if len(units)}
        self.broken = set(places)
        self._failed = [unit for unit in places if not lexicon.word(units.texts[unit]).accepted]
        self._heads = [units.text[units.starts[unit] : places[unit]].rstrip("-").lower() for unit in self._failed]
        self.failed_share = (len(self._failed) + _USUAL_SHARE * _USUAL_BREAKS) / (len(places) + _USUAL_BREAKS)

    def completions(self, at: int) -> int:
        """How many of the stray first halves nearby this unit would make into a word."""
        tail, lexicon = self._units.texts[at], self._lexicon
        if self._units.gaps[at] < LINE or not tail.islower():
            return 0
        middle = bisect_left(self._failed, at)
        rows = (lexicon.trie.row(head + tail) for head in self._heads[max(middle - _NEAREST, 0) : middle + _NEAREST])
        return sum(row >= 0 and lexicon.typical(row) > _RAREST for row in rows)
