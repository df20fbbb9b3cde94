"""Features of halves of words whose other half is elsewhere, as when an engine mixes up columns or lines."""

from bisect import bisect_left, bisect_right

import numpy as np

from hybridocr.gate.features.evidence import Evidence
from hybridocr.gate.features.family import Family
from hybridocr.model.lexicon.lexicon import Lexicon
from hybridocr.text.units import LINE, Units

_NEAREST, _RAREST = 30, 1e-7
_USUAL_SHARE, _USUAL_BREAKS = 0.1, 3


class Halves:
    """`broken` are the units that a line end broke. `failed_share` of them are no word."""

    def __init__(self, units: Units, lexicon: Lexicon) -> None:
        self._units, self._lexicon = units, lexicon
        places = {bisect_right(units.starts, at - 1) - 1: at for at in units.breaks if len(units)}
        self.broken = list(places)
        self._failed = [unit for unit in places if not lexicon.word(units.texts[unit]).accepted]
        self._heads = [units.text[units.starts[unit] : places[unit]].rstrip("-").lower() for unit in self._failed]
        self.failed_share = (len(self._failed) + _USUAL_SHARE * _USUAL_BREAKS) / (len(places) + _USUAL_BREAKS)

    def completions(self, places: np.ndarray) -> np.ndarray:
        """How many of the stray first halves nearby each of these units would make into a word."""
        units, wholes, owners = self._units, [], []
        for at in np.unique(places[units.gap_column[places] >= LINE]).tolist():
            middle = bisect_left(self._failed, at)
            heads = self._heads[max(middle - _NEAREST, 0) : middle + _NEAREST] if units.texts[at].islower() else []
            wholes += [head + units.texts[at] for head in heads]
            owners += [at] * len(heads)
        return np.bincount(np.array(owners, int), self._lexicon.typicals(wholes) > _RAREST, len(units))[places]


Found = tuple[Halves, Evidence]
FAMILY = feature = Family[Found](lambda evidence: (Halves(evidence.units, evidence.scorer.lexicon), evidence))


@feature
def is_broken(found: Found) -> np.ndarray:
    """whether a line end broke the word"""
    halves, evidence = found
    broken = np.zeros(len(evidence.units) + 1, bool)
    broken[halves.broken] = True
    return broken[evidence.inside].any(axis=1)


@feature
def completions(found: Found) -> np.ndarray:
    """how many stray first halves nearby it would complete"""
    halves, evidence = found
    return halves.completions(evidence.first)


@feature
def failed_breaks(found: Found) -> float:
    """the share of this document's broken words that join into no word"""
    return found[0].failed_share
