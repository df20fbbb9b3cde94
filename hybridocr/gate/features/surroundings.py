"""The tokens that the best path has on either side of each candidate."""

import numpy as np

from hybridocr.gate.features.evidence import Evidence
from hybridocr.score.lattice import starts_afresh
from hybridocr.text.ragged import ranges, starts_of


def surroundings(evidence: Evidence, reach: int) -> tuple[np.ndarray, np.ndarray]:
    """So many before and after, in the order of the text, with -1 where there are fewer."""
    units, lattice, everything = evidence.units, evidence.lattice, evidence.reading.candidates
    best, afresh = lattice.best, np.append(starts_afresh(units), True)
    # The path is made of pieces: a candidate, or a unit as it was read.
    opens = (best < 0) | (everything.first[best] == np.arange(len(units))) | (best != np.append(-1, best[:-1]))
    piece_of, places = opens.cumsum() - 1, np.where(best < 0, units.places, lattice.reading_of[best])[opens]
    begins, ends = lattice.readings.starts[places], lattice.readings.starts[places + 1]
    path, offsets = np.append(ranges(begins, ends)[0], -1), starts_of(ends - begins)

    before = offsets[piece_of[evidence.first - 1] + 1, None] + np.arange(-reach, 0)
    before[(before < 0) | (afresh | (np.arange(len(afresh)) == 0))[evidence.first, None]] = -1
    following = np.append(piece_of, len(places))[evidence.last]
    after, stops = (
        offsets[following, None] + np.arange(reach),
        np.append(np.flatnonzero(afresh[:-1][opens]), len(places)),
    )
    limits = offsets[stops[np.minimum(stops.searchsorted(following, "right"), len(stops) - 1)]]
    after[(after >= limits[:, None]) | afresh[evidence.last, None]] = -1
    return path[before], path[after]
