"""Words that the lexicon lacks: first the user's, then those that the document itself seems to have right."""

from collections.abc import Iterator

import numpy as np

from hybridocr.model.lexicon.lexicon import LOWER
from hybridocr.model.search.tables import Effort
from hybridocr.propose.inquiry import Inquiry
from hybridocr.text.candidates import Candidate

_EFFORT, _SLACK = Effort(16, 9.0, 5, 8.0), 3.0
_RARE = 1e-6


def propose(inquiry: Inquiry) -> Iterator[Candidate]:
    evidence, units, word = inquiry.evidence, inquiry.units, inquiry.word
    if inquiry.is_first:
        if evidence.scorer.users.probabilities:
            yield from inquiry.search(inquiry.channel, inquiry.slack, _EFFORT, evidence.scorer.users)
        return
    is_common = units.where(lambda text: len(text) < 3 or (word(text).listed and word(text).typical > _RARE))
    is_sound = units.where(lambda text: word(text).shape == LOWER and word(text).accepted)
    is_sound &= np.array(evidence.lattice.kept) > 0.5
    slack, profile = np.where(is_common | is_sound, -np.inf, _SLACK), evidence.profile
    for candidate in inquiry.search(inquiry.channel, slack, _EFFORT, profile.vocabulary):
        if candidate.text.lower() != candidate.read.lower() and profile.prevails(candidate.text, candidate.read):
            candidate.stage = "profile"
            yield candidate
