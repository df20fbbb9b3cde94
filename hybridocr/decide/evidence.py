"""Reads a document twice: once to learn what it is like, and once more with that knowledge."""

from dataclasses import dataclass

import numpy as np

from hybridocr.decide.candidates import Candidate, Proposer
from hybridocr.decide.guesses import THOROUGH, Chunk, Guess, Guesser
from hybridocr.decide.lattice import PRUNED, Lattice
from hybridocr.decide.merges import propose_merges
from hybridocr.decide.profile import Profile, share_unknown, surcharge_at
from hybridocr.decide.scorer import Scorer
from hybridocr.decide.spelling import Spelling
from hybridocr.lexicon.lexicon import LOWER
from hybridocr.lexicon.search import Effort
from hybridocr.options import Options
from hybridocr.rules.layout import Layout
from hybridocr.rules.units import ATTACHED, Units
from hybridocr.smt.channel import Channel

# Misread characters for each unknown word, over the characters in a word.
_NOISE_PER_UNKNOWN = 0.33
_STILL_HOPEFUL = 7.0
_OWN_SLACK, _DEEP_SLACK = 3.0, 6.0
_CHEAP = 4.0
_RARE, _QUIET = 1e-6, 0.004
# A first reading of such text is too poor to learn all its confusions from.
_VERY_NOISY = 0.07
_SETTLED, _SETTLED_COST = 0.9, 7.5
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
    units: Units, scorer: Scorer, guesser: Guesser, options: Options, foreignness: np.ndarray, *, layout: Layout
) -> Evidence:
    spelling = Spelling(scorer.lexicon, scorer.counts, guards=options.runs("lexicon"))
    scorer.adopt(spelling.conventions)
    unknown = share_unknown(scorer)
    proposer = Proposer(units, guesser, scorer, spelling, surcharge_at(unknown * _NOISE_PER_UNKNOWN))
    candidates = proposer.propose(marks=options.runs("punctuation"))
    if options.runs("spaces"):
        merges = propose_merges(proposer, across_lines=not layout.is_fixed, searches=options.runs("fallback"))
        # Where a text keeps its line-end hyphens, a parted word has most likely lost one, and should stay parted.
        candidates += (merge for merge in merges if not (layout.keeps_hyphens and _is_line_break(merge, units)))
    lattice = Lattice(units, scorer, candidates)
    profile = Profile(units, scorer, guesser.channel, candidates, lattice)
    adapted = options.runs("profile")
    for turn in range(adapted * (1 + (profile.noise > _VERY_NOISY))):
        if turn:
            profile = Profile(units, scorer, guesser.channel, candidates, lattice)
        scorer.learn(profile.trusted, profile.read)
        candidates = _repriced(candidates, profile, guesser.channel)
        candidates += _look_again(proposer, profile, lattice, candidates)
        lattice = Lattice(units, scorer, candidates)
    return Evidence(units, scorer, spelling, profile, lattice, candidates, unknown, foreignness, adapted)


def _is_line_break(merge: Candidate, units: Units) -> bool:
    words = [text for text in units.texts[merge.first : merge.last] if len(text) > 1]
    return len(words) == 2 and (len(words[1]) > 2 or merge.last - merge.first > 2)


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
    surcharge = surcharge_at(profile.local_noise[candidate.first])
    cost += surcharge * candidate.confusions + profile.surprise(candidate.read, candidate.text)
    candidate.cost = max(cost, 0.5 * candidate.confusions)


def _look_again(proposer: Proposer, profile: Profile, lattice: Lattice, known: list[Candidate]) -> list[Candidate]:
    """Search deeper for what is unresolved, under the document's channel and among its own words."""
    units, guesser, word_of = proposer.units, proposer.guesser, proposer.scorer.lexicon.word
    have = {(candidate.first, candidate.last, candidate.text) for candidate in known}
    sure = {
        text: _by_habit(text, proposer, profile)
        for text in proposer.scorer.counts
        if ((word := word_of(text)).listed and word.typical > _RARE) or len(text) < 3 or not proposer.searches(text)
    }
    searched: dict[tuple[Chunk, bool], list[tuple[str, list[Guess]]]] = {}
    found = []
    as_letters = {read for printed, read in profile.habits if printed.isalpha() and not read.isalnum()}
    for at, text in enumerate(units.texts):
        if not units.is_word[at] or units.frozen[at]:
            continue
        if text in sure:
            trail = units.texts[at + 1] if units.gaps[at + 1] == ATTACHED and units.texts[at + 1] in as_letters else ""
            if not (trail or sure[text]):
                continue
            with_trail = _by_habit(text + trail, proposer, profile) if trail else []
            proposals = [("profile", sure[text] + [guess._replace(takes_trail=1) for guess in with_trail])]
        else:
            word, best, chunk = word_of(text), lattice.best.get(at), proposer.chunk(at)
            if best:
                settled = best.posterior > _SETTLED and best.cost < _SETTLED_COST
            else:
                settled = word.accepted or profile.local_noise[at] < _QUIET
            if (chunk, settled) not in searched:
                is_sound = word.shape == LOWER and word.accepted and not best
                tries = [] if is_sound else [profile.vocabulary.trie]
                own = guesser.search(chunk, _OWN_SLACK, profile.channel, _FOR_OWN_WORDS, tries)
                own = [guess for guess in own if guess.text.lower() != word.form and profile.prevails(guess.text, text)]
                deeper = [] if settled else guesser.search(chunk, _DEEP_SLACK, profile.channel, THOROUGH)
                deeper = proposer.hopeful(chunk, deeper)
                searched[chunk, settled] = [("", deeper), ("profile", own + _by_habit(text, proposer, profile))]
            proposals = searched[chunk, settled]
        for stage, guesses in proposals:
            for candidate in proposer.place(at, guesses, stage):
                if (candidate.first, candidate.last, candidate.text) not in have:
                    have.add((candidate.first, candidate.last, candidate.text))
                    _price(candidate, candidate.general_cost, profile)
                    candidate.general_cost = guesser.channel.price(candidate.read, candidate.text)[0]
                    found.append(candidate)
    return found


def _by_habit(text: str, proposer: Proposer, profile: Profile) -> list[Guess]:
    """Words that one of the document's commonest confusions would have turned into this one."""
    scorer = proposer.scorer
    guesses: list[Guess] = []
    if len(text) == 1 and text.isalpha():  # or a sign that the document has right elsewhere, such as ƒ for f
        signs = (Guess(sign, *profile.channel.price(text, sign)) for sign in profile.signs if sign != text)
        guesses += (guess for guess in signs if guess.cost < _CHEAP)
    for printed, read in profile.habits:
        at = text.find(read) if printed.isalpha() and read else -1
        while at >= 0:
            guess = text[:at] + printed + text[at + len(read) :]
            if scorer.lexicon.trie.row(guess.lower()) >= 0 or guess.lower() in profile.read:
                cost, confusions = profile.channel.price(text, guess)
                if cost + proposer.surcharge + scorer.prior(guess) < scorer.prior(text) + proposer.hopeless - 1:
                    guesses.append(Guess(guess, cost, confusions))
            at = text.find(read, at + 1)
    return guesses
