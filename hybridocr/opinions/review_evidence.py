"""A reviewer's decisions, in the terms that the gate already weighs: remembered misreads, and the profile."""

import math
from collections import Counter
from dataclasses import replace
from typing import Any, cast

from hybridocr.model.folder import Model
from hybridocr.model.smt.channel import Confusion
from hybridocr.model.smt.misreads import Misreads
from hybridocr.opinions.decisions import Decisions
from hybridocr.profile.confusions import changed_parts, own_channel
from hybridocr.profile.profile import Profile
from hybridocr.score.scorer import OwnWords
from hybridocr.text.tokens import TOKEN, is_word, lookup_form

_MOST_TELLING = 2  # confusions in a word. With more, the alignment that names them is a guess.
_UNSEEN_PRINTINGS, _CHEAPEST = 5.0, 1.0  # as for the misreads of the training pairs

ByWord = dict[Confusion, dict[str, float]]


class _WithMisreads:
    """A model but for its misreads. A copy would load each large part a second time."""

    def __init__(self, model: Model, misreads: Misreads) -> None:
        self._model, self.misreads = model, misreads

    def __getattr__(self, name: str) -> Any:
        return getattr(self._model, name)


def with_reviewed_misreads(model: Model, decisions: Decisions, words_reviewed: float) -> Model:
    """As if the reviewed text had been among the training pairs. Only its doubtful places were decided, so how often
    a word was printed and read right there follows from its frequency."""
    known = model.misreads
    right, meant, costs = dict(known.right), dict(known.meant), dict(known.costs)

    def expected(text: str) -> float:
        return words_reviewed * model.lexicon.word(text).typical if TOKEN.fullmatch(text) else 0.0

    for read, printed in decisions.readings.items():
        if read in decisions.settled or not (is_word(read) and TOKEN.fullmatch(read)):
            continue
        right[read] = right.get(read, 0.0) + max(printed[read], expected(read))
        repairs = {text: times for text, times in printed.items() if text not in (read, "")}
        meant[read], costs[read] = dict(meant.get(read, {})), dict(costs.get(read, {}))
        for text, times in repairs.items():
            meant[read][text] = meant[read].get(text, 0.0) + times
            cost = max(-math.log(times / (times + expected(text) + _UNSEEN_PRINTINGS)), _CHEAPEST)
            costs[read][text] = min(cost, costs[read].get(text, cost))
    return cast(Model, _WithMisreads(model, Misreads(right, meant, costs)))


def reviewed_confusions(model: Model, decisions: Decisions) -> ByWord:
    """For each confusion, the words in which it was confirmed (1) or rejected (-1)."""
    votes = Counter({(read, text): n for read, printed in decisions.readings.items() for text, n in printed.items()})
    votes.subtract(decisions.doubted)
    pairs = [(read, text) for (read, text), vote in votes.items() if vote and read != text]
    if not pairs:
        return {}
    reads, texts = [read for read, _ in pairs], [text for _, text in pairs]
    aligned, parts = model.channel.alignments(reads, texts), changed_parts(reads, texts)
    by_word: ByWord = {}
    for confusion, pair in zip(aligned.confusions, aligned.pair.tolist(), strict=True):
        if aligned.counts[pair] <= _MOST_TELLING:
            by_word.setdefault(confusion, {})[parts[pair]] = math.copysign(1, votes[pairs[pair]])
    return by_word


def under_review(profile: Profile, model: Model, decisions: Decisions, confusions: ByWord, share: float) -> Profile:
    """`share` is this text's length against the reviewed one's: a page has a book's confusions at the same rate."""
    seen = profile.confusions
    by_word, at_this_rate = dict(seen.by_word), dict(seen.by_word)
    for confusion, words in confusions.items():
        own = seen.by_word.get(confusion, {})
        by_word[confusion] = {
            **own,
            **{word: max(vote, own.get(word, 0)) if vote > 0 else vote for word, vote in words.items()},
        }
        at_this_rate[confusion] = {
            **own,
            **{word: max(vote * share, own.get(word, 0)) if vote > 0 else 0.0 for word, vote in words.items()},
        }
    breadth = {confusion: max(sum(min(n, 1.0) for n in words.values()), 0) for confusion, words in by_word.items()}
    read, trusted = dict(profile.words.read), dict(profile.words.trusted)
    for form in map(lookup_form, decisions.valid):
        read[form] = trusted[form] = read.get(form, 0) + 1
    return replace(
        profile,
        confusions=replace(seen, by_word=by_word, breadth=breadth),
        channel=own_channel(model.channel, replace(seen, by_word=at_this_rate)),
        words=OwnWords(read, trusted),
    )
