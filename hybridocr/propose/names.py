"""Names from anywhere in the world, for a word with a capital that neither the lexicon nor the web knows."""

from collections.abc import Iterator

import numpy as np

from hybridocr.model.lexicon.web_names import SHORTEST_NAME, web_names
from hybridocr.model.lexicon.word import MIXED, TITLE
from hybridocr.propose.request import Proposal, Request, search
from hybridocr.propose.settings import PROPOSE
from hybridocr.text.candidates import Source

SOURCE = Source("names", "fallback")


def propose(request: Request) -> Iterator[Proposal]:
    """The word models know nothing of these, so the gate sees each however it fares in the lattice."""
    text, units, words = request.text, request.text.units, request.text.words.columns
    if not (request.may_be_last and text.options.runs("fallback") and text.model.is_trained):
        return
    is_unknown = ~words["accepted"] & (words["typical"] == 0) & np.isin(words["shape"], (TITLE, MIXED))
    is_asked = is_unknown & (words["length"] >= SHORTEST_NAME) & (units.times < PROPOSE.times_for_a_name)
    places = np.flatnonzero(is_asked)
    if len(places):
        is_asked[places] = web_names().frequencies([text.words.distinct[at].form for at in places.tolist()]) == 0
        slack = np.where(is_asked[units.places], 0.0, -np.inf)
        found = search(request, slack, PROPOSE.names_search, among=web_names().vocabulary)
        near = [
            (first, last, name, cost, confusions)
            for first, last, name, cost, confusions in found
            if last == first + 1 and name.isalpha() and name.istitle() and cost < PROPOSE.dearest_in_a_name
        ]
        yield Proposal(SOURCE, near, attested=True)
