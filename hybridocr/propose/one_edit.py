"""Listed words one letter from an unlisted one. Each engine has misreads that no training pair had."""

from collections.abc import Iterator

import numpy as np

from hybridocr.model.lexicon.word import LOWER, TITLE
from hybridocr.model.search.one_edit import one_edit_away
from hybridocr.propose.request import Proposal, Request, everywhere, priced
from hybridocr.propose.settings import PROPOSE
from hybridocr.text.candidates import Source

SOURCE = Source("one-edit", "fallback")
_SHORTEST = 4


def propose(request: Request) -> Iterator[Proposal]:
    text, lexicon, slack = request.text, request.scorer.lexicon, request.triage.usual_slack
    if not (request.may_be_last and text.options.runs("fallback") and text.model.is_trained):
        return
    words = text.words.columns
    is_asked = ~words["listed"] & (words["length"] >= _SHORTEST) & (words["shape"] <= TITLE)
    places = np.flatnonzero(is_asked & text.units.distinct_where(str.isalpha))
    reads = [text.units.distinct[place] for place in places.tolist()]
    limits = request.scorer.originals.priors[places] + slack - PROPOSE.dearest_edit - text.penalty
    # Misreads that the channel knows well come first: a word that has such a repair needs no other.
    limits[_are_repaired(request)[places]] = -np.inf
    found = one_edit_away(lexicon.vocabulary, list(map(str.lower, reads)), limits)
    is_small = (words["shape"][places] == LOWER).tolist()
    guesses = priced(request.channel, ((reads[at], word if is_small[at] else word.capitalize()) for at, word in found))
    guesses = [guess for guess in guesses if guess.cost > PROPOSE.searched_edit]
    guesses = [
        guess._replace(cost=min(guess.cost, (guess.cost + 2 * PROPOSE.dearest_edit) / 3), confusions=1)
        for guess, word in zip(guesses, lexicon.words([guess.text for guess in guesses]), strict=True)
        if word.listed
    ]
    yield Proposal(SOURCE, everywhere(request, guesses, slack))


def _are_repaired(request: Request) -> np.ndarray:
    """For each distinct unit, whether the reading before had a far better candidate wherever it stands."""
    units = request.text.units
    margins = request.profile.original_margins if request.profile else np.zeros(len(units))
    return np.bincount(units.places, margins < PROPOSE.dearest_edit, len(units.distinct)) == 0
