"""Turns the sources' guesses into candidates: in the document's spelling, each once, and at the document's costs."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from hybridocr.model.smt.noise import costs_here
from hybridocr.profile.confusions import changed_parts
from hybridocr.profile.prepared import PreparedText
from hybridocr.propose.request import Proposal, Request, in_one_word
from hybridocr.propose.settings import PROPOSE
from hybridocr.score.settings import SCORE
from hybridocr.text.candidates import NO_CANDIDATES, Candidates, joined
from hybridocr.text.ragged import numbered, objects
from hybridocr.text.units import BLOCK

_SELDOM, _ONE_SHAPE = 0.15, ("l", "I")
_NO_TRANSLATIONS: dict[str, float] = {}


def admitted(request: Request, proposals: Iterable[Proposal], known: Candidates = NO_CANDIDATES) -> Candidates:
    """The known candidates, then the new ones. One that is proposed again only gains a source."""
    text, units, translations = request.text, request.text.units, request.triage.translations
    styled = text.spelling.styled
    rows = {key: row for row, key in enumerate(known.keys())}
    sources, attested, new = known.sources.tolist(), known.attested.tolist(), []
    for source, guesses, is_attested in proposals:
        guesses = [guess for guess in guesses if guess[1] == guess[0] + 1 or units.is_free(guess[0], guess[1])]
        reads = [units.joined(guess[0], guess[1]) for guess in guesses]
        _look_up_together(text, reads, [guess[2] for guess in guesses])
        for (first, last, guess, cost, confusions), read in zip(guesses, reads, strict=True):
            if (reading := styled(read, guess)) is None:
                continue
            if (row := rows.get((first, last, reading))) is not None:
                sources[row] += (source,) * (source not in sources[row])
                attested[row] |= is_attested
            elif _is_allowed(text, first, last, read, reading):
                rows[first, last, reading] = len(sources)
                sources.append((source,))
                attested.append(is_attested)
                smt_score = translations.get(read, _NO_TRANSLATIONS).get(guess, np.nan)
                new.append((first, last, read, reading, cost, confusions, smt_score))
    candidates = joined([known, _priced(request, new)]) if new else known
    return replace(candidates, sources=objects(sources), attested=np.array(attested, bool))


def carried(request: Request, candidates: Candidates, margins: np.ndarray) -> Candidates:
    """Of the candidates of the reading before, those that still have a chance at the document's own costs."""
    general, kept = request.text.model.channel, margins < SCORE.widest_margin
    candidates, margins, savings = candidates[kept], margins[kept], np.zeros(kept.sum())
    if request.channel is not general:
        own_costs = request.channel.prices(candidates.read.tolist(), candidates.text.tolist())[0]
        savings = np.maximum(candidates.general_cost - own_costs, 0)
    kept = margins - savings <= PROPOSE.carried_margin + 1
    candidates, margins, savings = candidates[kept], margins[kept], savings[kept]
    costs = _under_profile(request, candidates, candidates.general_cost - savings)[0]
    return replace(candidates, cost=costs)[margins + costs - candidates.cost < PROPOSE.carried_margin]


def _look_up_together(text: PreparedText, reads: Sequence[str], guesses: Sequence[str]) -> None:
    """The words that the checks will ask for, one by one."""
    pairs = zip(reads, guesses, strict=True)
    asked = [guess for read, guess in pairs if guess and (" " not in guess or " " in read)]
    text.model.lexicon.words(asked + [read for read in reads if " " not in read])


def _is_allowed(text: PreparedText, first: int, last: int, read: str, reading: str) -> bool:
    units, word = text.units, text.model.lexicon.word
    if reading and BLOCK in units.gaps[first + 1 : last]:
        return False
    # Inside a sentence, a word that seldom has a capital gets none, unless its small letter has that capital's shape.
    gains_a_capital = reading[:1].isupper() and read[0].islower() and first > 0 and units.is_word[first - 1]
    if gains_a_capital and units.gaps[first] != BLOCK and reading != read.replace(*_ONE_SHAPE, 1):
        return not (word(reading).listed and word(reading).capitals < _SELDOM)
    return True


def _priced(request: Request, rows: list[tuple[Any, ...]]) -> Candidates:
    firsts, lasts, reads, texts, *numbers = zip(*rows, strict=True)
    costs, confusions, smt_scores = np.array(numbers[0], float), np.array(numbers[1]), np.array(numbers[2], float)
    new = Candidates(
        np.array(firsts), np.array(lasts), objects(reads), objects(texts), np.empty(len(rows), object), costs, costs,
        confusions, smt_scores, np.zeros(len(rows), bool),
    )  # fmt: skip
    if not request.profile:
        return replace(new, cost=costs_here(costs, confusions, in_one_word(reads, texts), request.text.penalty))
    here, general = _under_profile(request, new, costs)
    return replace(new, cost=here, general_cost=np.where([" " in read for read in reads], costs, general))


def _under_profile(request: Request, candidates: Candidates, costs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each cost with the noise of its place and what the document holds against it; and the model's own price."""
    profile = request.profile
    assert profile
    pairs, places = numbered(zip(candidates.read.tolist(), candidates.text.tolist(), strict=True))
    reads, texts = [read for read, _ in pairs], [text for _, text in pairs]
    aligned, parts = request.text.model.channel.alignments(reads, texts), changed_parts(reads, texts)
    surprises = profile.surprises(aligned, parts, profile.confusions.support(aligned, parts))[places]
    in_one, penalties = in_one_word(reads, texts)[places], request.penalties[candidates.first]
    return costs_here(costs + surprises, candidates.confusions, in_one, penalties), aligned.costs[places]
