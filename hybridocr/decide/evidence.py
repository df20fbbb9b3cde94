"""Reads a document twice: once to learn what it is like, and once more with that knowledge."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hybridocr.decide.candidates import Candidate
from hybridocr.decide.lattice import PRUNED, Lattice
from hybridocr.decide.marks import Marks
from hybridocr.decide.profile import Profile, share_unknown, surcharge_at
from hybridocr.decide.scorer import Scorer
from hybridocr.decide.spelling import Spelling
from hybridocr.decide.words import Words
from hybridocr.lexicon.lexicon import LOWER
from hybridocr.model import Model
from hybridocr.options import Options
from hybridocr.rules.layout import Layout
from hybridocr.rules.units import Units
from hybridocr.search.tables import Effort
from hybridocr.smt.channel import Channel
from hybridocr.smt.misreads import Misreads

# Misread characters for each unknown word, over the characters in a word.
_NOISE_PER_UNKNOWN = 0.33
# How far, in nats, a candidate may lie behind the original before its context is consulted.
_HOPELESS, _HOPELESS_IN_NOISE = 5.0, 7.0
_MORE_SLACK, _LESS_IF_QUIET, _QUIET = 1.5, 1.0, 1.5
_STILL_HOPEFUL = 5.0
_OWN_SLACK = 3.0
_BEHIND = 0.8
_MOST_TELLING = 2
_RARE = 1e-6
# A first reading of such text is too poor to learn all its confusions from.
_VERY_NOISY = 0.12
_QUICK, _THOROUGH, _FOR_OWN_WORDS = Effort(8, 7.0, 2, 3.0), Effort(128, 13.0, 6, 3.5), Effort(16, 9.0, 5, 8.0)

# A few sentences take no time to search.
_FEW_UNITS, _WIDE = 100, Effort(256, 16.0, 6, 3.5)


@dataclass
class Evidence:
    units: Units
    scorer: Scorer
    spelling: Spelling
    misreads: Misreads
    words: Words
    profile: Profile
    lattice: Lattice
    candidates: list[Candidate]
    unknown_share: float
    foreignness: np.ndarray  # of each unit
    adapted: bool


def gather_evidence(
    layout: Layout, model: Model, scorer: Scorer, options: Options, foreignness: np.ndarray
) -> Evidence:
    units, channel = layout.units, model.channel
    spelling = Spelling(scorer.lexicon, scorer.counts, guards=options.runs("lexicon"))
    scorer.adopt(spelling.conventions)
    unknown = share_unknown(scorer)
    surcharge = surcharge_at(unknown * _NOISE_PER_UNKNOWN)
    hopeless = (_HOPELESS_IN_NOISE if surcharge < 0 else _HOPELESS) / (1 if scorer.has_context else 2)
    words = Words(layout, model, scorer, spelling, options, surcharge)
    slack = hopeless + ~words.listed
    candidates = list(words.recall(channel, surcharge, hopeless)) if options.runs("fallback") else []
    # Common words tell little of a document's misreads, so they can wait for the second reading.
    waiting = words.among_common_words if options.runs("profile") else False
    candidates += words.search(channel, np.where(waiting, -np.inf, slack), surcharge, _QUICK)
    if scorer.users.probabilities:
        candidates += words.search(channel, slack, surcharge, _FOR_OWN_WORDS, scorer.users)
    candidates += words.translate(channel, surcharge, hopeless + 1)
    if options.runs("punctuation"):
        candidates += Marks(units, scorer, channel, surcharge).candidates(hopeless)
    lattice = Lattice(units, scorer, candidates)
    profile = Profile(units, scorer, channel, candidates, lattice)
    adapted = options.runs("profile")
    for turn in range(adapted * (1 + (profile.noise > _VERY_NOISY))):
        if turn:
            profile = Profile(units, scorer, channel, candidates, lattice)
        scorer.learn(profile.trusted, profile.read)
        candidates = _repriced(candidates, profile, channel)
        words.forget(but=candidates)
        for candidate in _look_again(units, scorer, words, profile, lattice, slack):
            _price(candidate, candidate.general_cost, profile)
            if " " not in candidate.read:
                candidate.general_cost = channel.price(candidate.read, candidate.text)[0]
            candidates.append(candidate)
        lattice = Lattice(units, scorer, candidates)
    return Evidence(
        units, scorer, spelling, model.misreads, words, profile, lattice, candidates, unknown, foreignness, adapted
    )


def _repriced(candidates: list[Candidate], profile: Profile, general: Channel) -> list[Candidate]:
    """The candidates that still have a chance, at the document's own costs."""
    savings: dict[tuple[str, str], float] = {}
    kept = []
    for candidate in candidates:
        if candidate.margin >= PRUNED:
            continue
        key = candidate.read, candidate.text
        if key not in savings:
            is_merge = " " in candidate.read or not candidate.text  # its cost may be that of a lost hyphen or a scrap
            before = general.price(*key)[0] if is_merge else candidate.general_cost
            savings[key] = (
                max(min(before, candidate.general_cost + 2) - profile.channel.price(*key)[0], 0.0)
                if profile.channel is not general
                else 0.0
            )
        old = candidate.cost
        if candidate.margin - savings[key] > _STILL_HOPEFUL + 1:
            continue
        _price(candidate, candidate.general_cost - savings[key], profile)
        if candidate.margin + candidate.cost - old < _STILL_HOPEFUL:
            kept.append(candidate)
    return kept


def _price(candidate: Candidate, cost: float, profile: Profile) -> None:
    if candidate.confusions <= _MOST_TELLING:
        cost += profile.surprise(candidate.read, candidate.text)
    candidate.cost = max(cost + profile.surcharges[candidate.first] * candidate.confusions, 0.5 * candidate.confusions)


def _look_again(
    units: Units, scorer: Scorer, words: Words, profile: Profile, lattice: Lattice, slack: np.ndarray
) -> Iterator[Candidate]:
    """Search deeper, under the document's channel and among its own words."""
    surcharges = np.array(profile.surcharges)
    # Where there is a better reading already, that is the one to rival.
    behind = np.zeros(len(units))
    behind[list(lattice.original_margins)] = list(lattice.original_margins.values())
    slack = slack + _MORE_SLACK * (~words.listed | (surcharges < 0)) - _BEHIND * behind
    slack -= _LESS_IF_QUIET * (words.listed & (surcharges > _QUIET))
    yield from words.search(profile.channel, slack, surcharges, _THOROUGH if len(units) > _FEW_UNITS else _WIDE)
    word = scorer.lexicon.word
    is_common = units.where(lambda text: len(text) < 3 or (word(text).listed and word(text).typical > _RARE))
    is_sound = units.where(lambda text: word(text).shape == LOWER and word(text).accepted)
    is_sound &= np.array(lattice.kept) > 0.5
    slack = np.where(is_common | is_sound, -np.inf, _OWN_SLACK)
    for candidate in words.search(profile.channel, slack, surcharges, _FOR_OWN_WORDS, profile.vocabulary):
        if candidate.text.lower() != candidate.read.lower() and profile.prevails(candidate.text, candidate.read):
            candidate.stage = "profile"
            yield candidate
