"""Words of the lexicon that the channel could have turned into what was read. This finds most repairs."""

from collections.abc import Iterator

import numpy as np

from hybridocr.model.search.readings import Found
from hybridocr.model.search.tables import Effort
from hybridocr.propose.request import Proposal, Request, search
from hybridocr.propose.settings import PROPOSE
from hybridocr.text.candidates import Source

WORDS, SPLITS_AND_JOINS = Source("lexicon-search", "fallback"), Source("splits-and-joins", "spaces")


def propose(request: Request) -> Iterator[Proposal]:
    """One search finds both. Without its stage, it may only move spaces."""
    channel = request.channel if request.text.options.runs("fallback") else request.channel.spacing_only
    units, words, spaced = request.text.units, list[Found](), list[Found]()
    for guess in search(request, *slack_and_effort(request), channel=channel):
        first, last, text = guess[:3]
        (spaced if " " in text or any(units.gaps[first + 1 : last]) else words).append(guess)
    yield from (Proposal(WORDS, words), Proposal(SPLITS_AND_JOINS, spaced))


def slack_and_effort(request: Request) -> tuple[np.ndarray, Effort]:
    """Quickly at first; once the document is known, deeper."""
    slack, listed = request.triage.slack, request.triage.listed
    if not request.profile:
        waits = _among_common_words(request) if request.text.options.runs("profile") else False
        return np.where(waits, -np.inf, slack), PROPOSE.first_search
    penalties = request.penalties
    slack = (
        slack + PROPOSE.more_slack * (~listed | (penalties < 0)) - PROPOSE.lead_share * request.profile.original_margins
    )
    return slack, PROPOSE.second_search if len(slack) > PROPOSE.few_units else PROPOSE.wide_search


def _among_common_words(request: Request) -> np.ndarray:
    common = request.triage.listed & (request.text.words["typical"] > PROPOSE.common_word)
    calm = common | ~request.text.units.word_column
    return common & np.roll(calm, 1) & np.roll(calm, -1) & (request.triage.misplaced == 0)
