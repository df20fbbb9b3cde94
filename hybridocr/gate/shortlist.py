"""The candidates that are worth the gate's time."""

from typing import NamedTuple

import numpy as np

from hybridocr.gate.settings import DECIDE
from hybridocr.propose.reading import Reading
from hybridocr.text.ragged import numbered
from hybridocr.text.tokens import ORDINARY_MARKS


class Shortlist(NamedTuple):
    """In the order of the text. Rivals are the candidates that begin with the same unit."""

    rows: np.ndarray  # among the reading's candidates
    ranks: np.ndarray
    rival_margins: np.ndarray  # of the best other one
    agreeing: np.ndarray  # the posterior of all rivals that differ only in case or marks, and its own
    everywhere: np.ndarray  # and that of the same change in the whole document


def shortlist(reading: Reading) -> Shortlist:
    candidates, lattice = reading.candidates, reading.lattice
    rows = np.flatnonzero((lattice.margins < DECIDE.widest_margin) | candidates.attested)
    rows = rows[np.lexsort((lattice.margins[rows], candidates.first[rows]))]
    near, margins = candidates[rows], lattice.margins[rows]
    opening, closing = (near.first.searchsorted(near.first, side) for side in ("left", "right"))
    ranks, texts = np.arange(len(rows)) - opening, near.text.tolist()
    rival_margins = np.append(margins, DECIDE.widest_margin)[
        np.where(closing - opening > 1, opening + (ranks == 0), -1)
    ]
    gists = numbered(zip(near.first.tolist(), [text.lower().rstrip(ORDINARY_MARKS) for text in texts], strict=True))[1]
    pairs = numbered(zip(near.read.tolist(), texts, strict=True))[1]
    posteriors = lattice.posteriors[rows] * (margins < DECIDE.widest_margin)
    agreeing, everywhere = (np.bincount(groups, posteriors)[groups] for groups in (gists, pairs))

    is_far = (margins > DECIDE.widest_for_listed) & (near.text != "")
    leads = np.flatnonzero(is_far & (ranks == 0))
    is_far[leads] = [word.listed for word in reading.request.scorer.lexicon.words(near.read[leads].tolist())]
    chosen = ((ranks < DECIDE.most_rivals) & ~is_far) | near.attested
    return Shortlist(*(column[chosen] for column in (rows, ranks, rival_margins, agreeing, everywhere)))
