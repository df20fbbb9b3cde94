"""Reads a document twice: once to learn what it is like, and once more with that knowledge."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from hybridocr.decide.candidates import Candidate, Proposer
from hybridocr.decide.guesses import THOROUGH, Guess, Guesser
from hybridocr.decide.lattice import Lattice
from hybridocr.decide.profile import Profile, share_unknown, surcharge_at
from hybridocr.decide.scorer import Scorer
from hybridocr.decide.spelling import Spelling
from hybridocr.lexicon.search import Effort
from hybridocr.options import Options
from hybridocr.rules.units import Units
from hybridocr.smt.channel import Channel

# Misread characters for each unknown word, over the characters in a word.
_NOISE_PER_UNKNOWN = 0.33
_STILL_HOPEFUL = 8.0
_SETTLED, _SETTLED_COST = 0.9, 9.0
_FOR_OWN_WORDS = Effort(16, 9.0, 3)


@dataclass
class Evidence:
    units: Units
    scorer: Scorer
    spelling: Spelling
    profile: Profile
    lattice: Lattice
    candidates: list[Candidate]
    unknown_share: float
    foreignness: np.ndarray  # of each unit
    adapted: bool


def gather_evidence(
    units: Units,
    counts: Counter[str],
    scorer: Scorer,
    guesser: Guesser,
    channel: Channel,
    options: Options,
    foreignness: np.ndarray,
    *,
    merges_lines: bool,
) -> Evidence:
    spelling = Spelling(scorer.lexicon, counts, guards=options.runs("lexicon"))
    scorer.adopt(spelling.conventions)
    proposer = Proposer(units, guesser, scorer, spelling, channel, options, merges_lines=merges_lines)
    unknown = share_unknown(counts, scorer)
    surcharge = surcharge_at(unknown * _NOISE_PER_UNKNOWN)
    candidates = proposer.propose(surcharge)
    lattice = Lattice(units, scorer, candidates)
    profile = Profile(units, scorer, channel, candidates, lattice)
    if adapted := options.runs("profile"):
        scorer.learn(profile.trusted, profile.read)
        candidates = _repriced(candidates, profile, channel, surcharge)
        candidates += _look_again(units, scorer, guesser, proposer, profile, lattice, candidates, channel)
        lattice = Lattice(units, scorer, candidates)
    return Evidence(units, scorer, spelling, profile, lattice, candidates, unknown, foreignness, adapted)


def _repriced(candidates: list[Candidate], profile: Profile, general: Channel, surcharge: float) -> list[Candidate]:
    """The candidates that still have a chance, at the document's own costs."""
    savings: dict[tuple[str, str], float] = {}
    kept = []
    for candidate in candidates:
        key = candidate.read, candidate.text
        if key not in savings:
            adapted = profile.channel is not general
            savings[key] = general.price(*key)[0] - profile.channel.price(*key)[0] if adapted else 0.0
        old = candidate.cost
        _price(candidate, candidate.general_cost - savings[key], profile)
        if candidate.margin + candidate.cost - old < _STILL_HOPEFUL:
            kept.append(candidate)
    return kept


def _price(candidate: Candidate, cost: float, profile: Profile) -> None:
    surcharge = surcharge_at(profile.local_noise[candidate.first])
    candidate.cost = max(cost + surcharge * candidate.confusions, 0.5 * candidate.confusions)


def _look_again(
    units: Units,
    scorer: Scorer,
    guesser: Guesser,
    proposer: Proposer,
    profile: Profile,
    lattice: Lattice,
    known: list[Candidate],
    general: Channel,
) -> list[Candidate]:
    """Search deeper for what is unresolved, under the document's channel and among its own words."""
    have = {(candidate.first, candidate.last, candidate.text) for candidate in known}
    cache: dict[tuple[tuple[str, str, str], bool], list[tuple[str, list[Guess]]]] = {}
    found = []
    for at, text in enumerate(units.texts):
        if not units.is_word[at] or units.frozen[at]:
            continue
        word = scorer.lexicon.word(text)
        if (word.listed and word.typical > 1e-6) or len(text) < 3 or not proposer.is_searchable(text):
            continue
        best = lattice.best.get(at)
        if best:
            settled = best.posterior > _SETTLED and best.cost < _SETTLED_COST
        else:
            settled = word.accepted or profile.local_noise[at] < 0.004
        chunk = proposer.chunk(at)
        if (chunk, settled) not in cache:
            own = guesser.search(*chunk, profile.channel, _FOR_OWN_WORDS, [profile.vocabulary.trie])
            own = [guess for guess in own if guess.text.lower() != word.form and profile.prevails(guess.text, text)]
            deeper = [] if settled else guesser.search(*chunk, profile.channel, THOROUGH)
            cache[chunk, settled] = [("", deeper), ("profile", own)]
        for stage, guesses in cache[chunk, settled]:
            for candidate in proposer.place(at, guesses, 0.0, stage):
                if (candidate.first, candidate.last, candidate.text) not in have:
                    have.add((candidate.first, candidate.last, candidate.text))
                    _price(candidate, candidate.general_cost, profile)
                    candidate.general_cost = general.price(candidate.read, candidate.text)[0]
                    found.append(candidate)
    return found
