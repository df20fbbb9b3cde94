"""One reading of a document: its candidates, weighed together."""

from collections.abc import Iterable
from dataclasses import dataclass

from hybridocr.propose.admission import admitted
from hybridocr.propose.request import Proposal, Request
from hybridocr.score.lattice import Lattice, score
from hybridocr.text.candidates import NO_CANDIDATES, Candidates


@dataclass(frozen=True)
class Reading:
    request: Request
    candidates: Candidates
    lattice: Lattice


def reading_of(request: Request, proposals: Iterable[Proposal], known: Candidates = NO_CANDIDATES) -> Reading:
    candidates = admitted(request, proposals, known)
    return Reading(request, candidates, score(request.scorer, request.text.lone_marks, candidates))
