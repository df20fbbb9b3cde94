"""What every source of candidates is given, and the ways in which it makes its guesses."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hybridocr.model.search.readings import Found, find_readings
from hybridocr.model.search.tables import Effort, SearchTables, Vocabulary, case_tables
from hybridocr.model.smt.channel import Channel
from hybridocr.model.smt.noise import costs_here, noise_penalty
from hybridocr.profile.prepared import PreparedText
from hybridocr.profile.profile import Profile
from hybridocr.propose.settings import PROPOSE
from hybridocr.propose.triage import Triage
from hybridocr.score.scorer import Scorer
from hybridocr.text.candidates import Source
from hybridocr.text.second_reading import AlignedReading

_DEAREST_MARK = 9.0


@dataclass(frozen=True)
class Request:
    text: PreparedText
    triage: Triage
    others: tuple[AlignedReading, ...]
    scorer: Scorer
    profile: Profile | None = None  # from the reading before this one

    @property
    def channel(self) -> Channel:
        return self.profile.channel if self.profile else self.text.model.channel

    @property
    def may_be_last(self) -> bool:
        """Whether the gate may get this reading. Far-fetched candidates wait for it, so as not to blur the profile."""
        return self.profile is not None or not self.text.options.runs("profile")

    @property
    def penalties(self) -> np.ndarray:
        """The noise penalty at each unit."""
        return (
            noise_penalty(self.profile.local_noise)
            if self.profile
            else np.full(len(self.text.units), self.text.penalty)
        )


class Guess(NamedTuple):
    """Units `first` up to `last` may have been printed as `text`, at this cost under the request's channel."""

    first: int
    last: int
    text: str
    cost: float
    confusions: int


class Proposal(NamedTuple):
    source: Source
    guesses: Sequence[Found]  # each as a `Guess`
    attested: bool = False  # the gate is to see them however unlikely they are


class WordGuess(NamedTuple):
    """Wherever `read` stands."""

    read: str
    text: str
    cost: float
    confusions: int


def priced(channel: Channel, pairs: Iterable[tuple[str, str]]) -> list[WordGuess]:
    listed = list(pairs)
    reads, texts = [read for read, _ in listed], [text for _, text in listed]
    return list(map(WordGuess, reads, texts, *(column.tolist() for column in channel.prices(reads, texts))))


def in_one_word(reads: Iterable[str], texts: Iterable[str]) -> np.ndarray:
    return np.array(
        [text != "" and " " not in read and " " not in text for read, text in zip(reads, texts, strict=True)], bool
    )


def everywhere(request: Request, guesses: Sequence[WordGuess], slack: float) -> list[Guess]:
    """The guesses that context could still make the best reading, at each place where their word stands."""
    if not guesses:
        return []
    units, hopeful = request.text.units, defaultdict(list)
    reads, texts, costs, confusions = zip(*guesses, strict=True)
    before, after = request.scorer.priors([*reads, *texts]).reshape(2, -1)
    here = costs_here(np.array(costs), np.array(confusions), in_one_word(reads, texts), request.text.penalty)
    for guess, behind in zip(guesses, (here + after - before).tolist(), strict=True):
        if behind < slack:
            hopeful[guess.read].append((guess, behind))
    places = np.flatnonzero(units.among(hopeful) & ~request.triage.closed)
    return [
        Guess(at, at + 1, *guess[1:])
        for at, fit in zip(places.tolist(), request.triage.fit[places].tolist(), strict=True)
        for guess, behind in hopeful[units.texts[at]]
        if behind < slack - fit
    ]


def search(
    request: Request,
    slack: np.ndarray,
    effort: Effort,
    *,
    channel: Channel | None = None,
    among: Vocabulary | None = None,
    penalties: np.ndarray | None = None,
) -> list[Found]:
    """Readings that cost at most `slack` more than each unit does, in the lexicon or `among` some words."""
    text, triage, scorer, channel = request.text, request.triage, request.scorer, channel or request.channel
    table, lexicon = triage.table.copy(), scorer.lexicon
    table["is_open"] &= np.isfinite(slack)
    if not table["is_open"].any():
        return []
    costs = scorer.originals.priors[text.units.places] + text.lone_marks
    table["cost"] = np.where(table["is_word"], costs, np.minimum(costs, _DEAREST_MARK))
    table["slack"] = np.maximum(slack - PROPOSE.fit_share * triage.fit, np.minimum(slack, PROPOSE.least_slack))
    table["penalty"] = request.penalties if penalties is None else penalties
    words, weights = (among, np.ones(1)) if among else (lexicon.vocabulary, scorer.weights)
    tables = SearchTables(
        words, weights, triage.bigrams, *channel.tables, channel.cheapest, *case_tables(),
        text.options.runs("spaces"), lexicon.language.compounds,
    )  # fmt: skip
    return find_readings(triage.codes, table, tables, effort)
