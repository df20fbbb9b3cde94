"""What a reading tells of a document: how noisy it is and where, its own confusions, and its own words."""

import math
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import repeat

import numpy as np

from hybridocr.model.lexicon.wordlist import WordList
from hybridocr.model.smt.channel import Alignments, Channel
from hybridocr.model.smt.noise import noise_penalty
from hybridocr.profile.confusions import SeenConfusions, changed_parts, own_channel, own_costs, seen_confusions
from hybridocr.profile.prepared import USUAL_NOISE, USUAL_WORDS, PreparedText
from hybridocr.profile.recurring import find_recurring_misreads
from hybridocr.profile.settings import PROFILE
from hybridocr.score.lattice import Lattice
from hybridocr.score.scorer import OwnWords, Scorer
from hybridocr.text.candidates import Candidates
from hybridocr.text.ragged import numbered

NEARBY = 25  # units
_CHARACTERS_A_WORD, _MOST_A_WORD = 5.5, 3
_WORD = re.compile(r"[^\W\d_]+(?:-[^\W\d_]+)*")


@dataclass(frozen=True)
class Profile:
    noise: float  # the share of characters that are misread
    local_noise: np.ndarray  # around each unit
    kept: np.ndarray  # these two are the reading's, for each unit
    original_margins: np.ndarray
    confusions: SeenConfusions
    channel: Channel
    words: OwnWords
    own_forms: Mapping[str, float]  # that the document is full of, and the nats against repairing each
    recurring_misreads: frozenset[tuple[str, str]]  # as read and as meant

    def surprises(self, aligned: Alignments, parts: Sequence[str], support: np.ndarray) -> np.ndarray:
        """The nats that the document holds against each repair."""
        against = np.fromiter(map(self.own_forms.get, parts, repeat(0.0)), float, len(parts))
        return self.confusions.surprises(aligned, support) + against


def take_profile(text: PreparedText, scorer: Scorer, candidates: Candidates, lattice: Lattice) -> Profile:
    units, general = text.units, text.model.channel
    is_likely = lattice.posteriors > PROFILE.least_posterior
    likely, posteriors = candidates[is_likely], lattice.posteriors[is_likely]
    confusions = np.bincount(likely.first, posteriors * np.minimum(likely.confusions, _MOST_A_WORD), len(units))
    errors = confusions / _CHARACTERS_A_WORD
    noise = float((errors.sum() + USUAL_WORDS * USUAL_NOISE) / (len(units) + USUAL_WORDS))

    pairs, places = numbered(zip(likely.read.tolist(), likely.text.tolist(), strict=True))
    reads, texts = [read for read, _ in pairs], [text for _, text in pairs]
    repairs, parts = general.alignments(reads, texts), changed_parts(reads, texts)
    weights = np.bincount(places, posteriors, len(pairs))
    seen = seen_confusions(units.text, repairs, parts, weights, float(noise_penalty(noise)))

    counted = _count_forms(text, scorer, lattice.kept)
    is_believed = _believed(
        scorer, reads, texts, repairs, seen.support(repairs, parts), [*map(counted.read.get, parts)]
    )
    own_forms = _own_forms(counted, parts, np.where(is_believed, weights, -weights))
    words, misreads = _trusted_words(scorer, counted, own_forms, seen, general)
    against = _against_repairs(scorer, words, own_forms - {form for form, _ in misreads})
    return Profile(
        noise, mean_around(errors, noise, NEARBY), lattice.kept, lattice.original_margins, seen,
        own_channel(general, seen), words, against, misreads,
    )  # fmt: skip


def mean_around(values: np.ndarray, overall: float, reach: int) -> np.ndarray:
    """The mean near each unit, itself left out, drawn towards the document's."""
    sums, places = np.append(0, np.cumsum(values)), np.arange(len(values))
    low, high = np.maximum(places - reach, 0), np.minimum(places + reach + 1, len(values))
    return (sums[high] - sums[low] - values + reach * overall) / (high - low + reach)


def own_vocabulary(words: OwnWords, scorer: Scorer) -> WordList:
    """Words that the document seems to have right, and the lexicon would not think of."""
    forms = [f for f, n in words.trusted.items() if n > 0.5 and len(f) > 3 and (f.isalpha() or _WORD.fullmatch(f))]
    are_rare = (scorer.frequencies(scorer.lexicon.words(forms)) < PROFILE.own_word_frequency).tolist()
    share = 0.1 / (len(scorer.units) + 300)
    return WordList(
        {f: min(share * words.trusted[f] + 1e-6, 1e-3) for f, rare in zip(forms, are_rare, strict=True) if rare}
    )


def _count_forms(text: PreparedText, scorer: Scorer, kept: np.ndarray) -> OwnWords:
    """A form counts as part of a word too. What may not change was never judged, so it is not trusted."""
    units, tokens, starts = text.units, scorer.originals.words, scorer.originals.starts.tolist()
    shares = np.bincount(units.places, kept * ~units.frozen_column, len(units.distinct)).tolist()
    read: dict[str, float] = {}
    trusted: dict[str, float] = {}
    for word, start, end, times, share in zip(
        text.words.distinct, starts, starts[1:], units.times.tolist(), shares, strict=False
    ):
        for form in (
            (word.form,) if end == start + 1 else dict.fromkeys(each.form for each in (word, *tokens[start:end]))
        ):
            read[form], trusted[form] = read.get(form, 0) + times, trusted.get(form, 0.0) + share
    return OwnWords(read, trusted)


def _believed(
    scorer: Scorer,
    reads: list[str],
    texts: list[str],
    repairs: Alignments,
    support: np.ndarray,
    times: list[float | None],
) -> np.ndarray:
    """A misread that recurs would show in other words too, so a repair needs their support unless it is blatant."""
    needed = np.maximum(np.sqrt(np.array([each or 0 for each in times], float)) / 2, 1)
    is_shared = np.bincount(repairs.pair, support < needed[repairs.pair], len(reads)) == 0
    before, after = scorer.priors(reads + texts).reshape(2, -1)
    is_blatant = (before - after - repairs.costs > PROFILE.blatant_gain) & np.fromiter(map(str.islower, reads), bool)
    return is_shared | is_blatant


def _own_forms(words: OwnWords, parts: list[str], votes: np.ndarray) -> set[str]:
    """Those that recur, and were probably printed so."""
    balance: dict[str, float] = defaultdict(float)
    for form, vote in zip(parts, votes.tolist(), strict=True):
        balance[form] += vote
    return {form for form in balance if words.read.get(form, 0) >= PROFILE.own_form_times and balance[form] < 0}


def _trusted_words(
    scorer: Scorer, counted: OwnWords, own_forms: set[str], seen: SeenConfusions, channel: Channel
) -> tuple[OwnWords, frozenset[tuple[str, str]]]:
    """With more trust in the document's own forms and less in misreads that recur; and those misreads."""
    trusted, misreads, word = dict(counted.trusted), set(), scorer.lexicon.word
    for form in own_forms:
        trusted[form] = max(trusted[form], counted.read[form] - PROFILE.own_form_times + 1)
    habits = {
        confusion: cost + seen.penalty
        for confusion, cost in own_costs(seen).items()
        if seen.breadth[confusion] >= PROFILE.habit_words and all(map(str.isalpha, confusion))
    }
    for read, text, chance in find_recurring_misreads(scorer, habits, channel):
        if chance > PROFILE.recurring_misread_chance:
            form, meant = word(read).form, word(text).form
            misreads.add((form, meant))
            trusted[form] = min(trusted[form], counted.read[form] * (1 - chance) ** 2)
            trusted[meant] = trusted.get(meant, 0.0) + (scorer.units.counts[read] - 1) * chance
    return OwnWords(counted.read, trusted), frozenset(misreads)


def _against_repairs(scorer: Scorer, words: OwnWords, own_forms: set[str]) -> dict[str, float]:
    """How unlikely it is that a form which the document is full of was misread each time in a way all its own."""
    forms = sorted(filter(str.isalpha, own_forms))
    usual = (scorer.frequencies(scorer.lexicon.words(forms)) * len(scorer.units)).tolist()
    return {
        f: 1.5 * math.log(words.read[f] - 1)
        for f, times in zip(forms, usual, strict=True)
        if words.read[f] > 10 * times
    }
