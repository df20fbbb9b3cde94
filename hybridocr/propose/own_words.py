"""Words that the lexicon lacks: first the user's, then those that the document itself seems to have right."""

from collections.abc import Iterator, Sequence

import numpy as np

from hybridocr.model.lexicon.word import LOWER
from hybridocr.model.lexicon.wordlist import WordList
from hybridocr.model.search.readings import Found
from hybridocr.profile.profile import Profile, own_vocabulary
from hybridocr.propose.request import Proposal, Request, search
from hybridocr.propose.settings import PROPOSE
from hybridocr.score.scorer import Scorer
from hybridocr.text.candidates import Source

USERS, DOCUMENTS = Source("word-list", "word-list"), Source("own-words", "profile")
_SLACK, _RARE = 3.0, 1e-6


def propose(request: Request) -> Iterator[Proposal]:
    units, words, scorer, profile = request.text.units, request.text.words, request.scorer, request.profile
    if not profile:
        yield Proposal(USERS, _search(request, request.triage.slack, scorer.users))
        return
    is_common = (units.lengths < 3) | (words["listed"] & (words["typical"] > _RARE))
    is_sound = (words["shape"] == LOWER) & words["accepted"] & (profile.kept > 0.5)
    slack = np.where(is_common | is_sound, -np.inf, _SLACK)
    found = _search(request, slack, own_vocabulary(profile.words, scorer))
    found = [guess for guess in found if guess[2].lower() != units.joined(guess[0], guess[1]).lower()]
    reads, texts = [units.joined(first, last) for first, last, *_ in found], [guess[2] for guess in found]
    prevails = _prevail(profile, scorer, reads, texts)
    yield Proposal(DOCUMENTS, [guess for guess, does in zip(found, prevails, strict=True) if does])


def _search(request: Request, slack: np.ndarray, words: WordList) -> list[Found]:
    return search(request, slack, PROPOSE.own_words_search, among=words.vocabulary) if words.probabilities else []


def _prevail(profile: Profile, scorer: Scorer, reads: Sequence[str], texts: Sequence[str]) -> list[bool]:
    """Of two variants in the document, whether it is likelier that all were `text` than that all were `read`."""
    printed, misread = [*texts, *reads], [*reads, *texts]
    costs, confusions = profile.channel.prices(misread, printed)
    times = np.array([profile.words.read.get(each.lower(), 0) for each in misread])
    each_time = costs + confusions * profile.confusions.penalty
    all_text, all_read = (scorer.priors_elsewhere(printed) + times * each_time).reshape(2, -1)
    pairs = zip(map(str.lower, reads), map(str.lower, texts), strict=True)
    return [
        is_likelier or pair in profile.recurring_misreads
        for pair, is_likelier in zip(pairs, (all_text < all_read).tolist(), strict=True)
    ]
