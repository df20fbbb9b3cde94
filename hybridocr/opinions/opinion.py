"""What every outside source gives: candidates, and columns on those that the gate then has."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from hybridocr.opinions.doubts import Doubts
from hybridocr.propose.request import Proposal


class Heard(NamedTuple):
    """What one source says of a shortlist."""

    kind: str  # of the trees that weigh it
    weight: str | None  # the field of `Weights` that scales it
    asked: np.ndarray  # the candidates of which it says anything
    columns: Mapping[str, np.ndarray | float]  # the trees find them by name
    backers: Sequence[str | None] = ()  # for each candidate, a source to be named first in its edit
    only_ranks: bool = False  # It can tell which of the gate's repairs are right, but not how many.
    has_failed: bool = False  # Its record is so bad that neither its scores nor its candidates are to count.


class Opinion(NamedTuple):
    proposals: Sequence[Proposal]
    hear: Callable[[Doubts], Heard]


Adviser = Callable[[Doubts], Opinion]
