"""Features of the word as read and of the candidate, and of how they compare. Of several words, the rarest counts."""

from operator import attrgetter

import numpy as np

from hybridocr.gate.features.family import Family, log_of
from hybridocr.gate.features.pairs import Pairs, Side
from hybridocr.model.lexicon.web_names import web_names
from hybridocr.model.lexicon.word import EITHER, TITLE
from hybridocr.text.tokens import mark_class

FAMILY = feature = Family[Pairs](attrgetter("pairs"), by_pair=True)
of_both = FAMILY.of_each(
    {
        "old_{}": ("the word as read", lambda pairs, function: pairs.old.value(function)),
        "new_{}": ("the candidate", lambda pairs, function: pairs.new.value(function)),
    }
)
_NAMED_BY_USER = 3.0  # as good as so many readings


@of_both
def length(side: Side) -> np.ndarray:
    """the length of {}"""
    return side.lengths


@of_both
def words(side: Side) -> np.ndarray:
    """the number of words in {}"""
    return side.over_words(np.add, np.ones(len(side.words)))


@of_both
def shortest_word(side: Side) -> np.ndarray:
    """the length of the shortest word in {}"""
    return side.over_words(np.minimum, side.words["length"].astype(int))


@of_both
def prior(side: Side) -> np.ndarray:
    """how unlikely {} is, out of context"""
    return np.bincount(side.rows, side.readings.costs[side.tokens, EITHER], len(side.texts))


@of_both
def frequency(side: Side) -> np.ndarray:
    """how common {} is in text like this"""
    return log_of(side.readings.frequencies[side.rarest_tokens])


@of_both
def typical(side: Side) -> np.ndarray:
    """how common {} is in any text"""
    return log_of(side.rarest["typical"])


@of_both
def web(side: Side) -> np.ndarray:
    """how common {} is today"""
    return log_of(side.rarest["on_the_web"])


@of_both
def web_name(side: Side) -> np.ndarray:
    """how common {} is as a name, anywhere in the world"""
    frequencies, named = np.zeros(len(side.texts)), np.flatnonzero(side.rarest["shape"] == TITLE)
    if len(named):
        frequencies[named] = web_names().frequencies([side.rarest_forms[at] for at in named.tolist()])
    return log_of(frequencies)


@of_both
def lift(side: Side) -> np.ndarray:
    """how much commoner {} is in text like this than today"""
    return side.value(frequency) - log_of(side.rarest["on_the_web"] + 1e-9)


@of_both
def valid(side: Side) -> np.ndarray:
    """whether {} is a dictionary form or on your list"""
    return np.maximum(side.rarest["valid"], side.is_users)


@of_both
def listed(side: Side) -> np.ndarray:
    """whether the lexicon lists {}"""
    return side.rarest["listed"]


@of_both
def documents(side: Side) -> np.ndarray:
    """how many training texts have {}"""
    return np.minimum(side.rarest["documents"], 10)


@of_both
def formed(side: Side) -> np.ndarray:
    """how likely {} is as a compound, derivation or other spelling"""
    return log_of(side.rarest["formed"])


@of_both
def spelled(side: Side) -> np.ndarray:
    """how much the letters of {} look like the language"""
    return side.over_words(np.add, side.words["spelling_log"])


@of_both
def characters(side: Side) -> np.ndarray:
    """how much each letter of {} looks like the language"""
    return side.value(spelled) / side.over_words(np.add, side.words["length"] + 1.0)


@of_both
def as_name(side: Side) -> np.ndarray:
    """how much each letter of {} looks like a name"""
    return side.as_names / side.over_words(np.add, side.words["length"] + 1.0)


@of_both
def name_lift(side: Side) -> np.ndarray:
    """how much more {} looks like a name than like a word"""
    return side.as_names - side.value(spelled)


@of_both
def shape(side: Side) -> np.ndarray:
    """the pattern of capitals in {}"""
    return side.over_words(np.maximum, side.words["shape"])


@of_both
def capitals(side: Side) -> np.ndarray:
    """how often {} has a capital inside a sentence"""
    return side.rarest["capitals"]


@of_both
def times_read(side: Side) -> np.ndarray:
    """how often this document has {}"""
    return side.times_and_trusted[0] + _NAMED_BY_USER * side.is_users


@of_both
def trusted(side: Side) -> np.ndarray:
    """how often {} seems right elsewhere in this document"""
    return side.times_and_trusted[1] + _NAMED_BY_USER * side.is_users


@of_both
def marks(side: Side) -> np.ndarray:
    """the number of marks in {}"""
    return side.lengths - side.spaces - np.fromiter(map(len, side.alphanumerics), int)


@of_both
def digits(side: Side) -> np.ndarray:
    """the number of digits in {}"""
    return side.count(str.isdigit)


@feature
def old_mark_class(pairs: Pairs) -> list[int]:
    """the kind of mark that was read"""
    return list(map(mark_class, pairs.reads))


@feature
def new_mark_class(pairs: Pairs) -> list[int]:
    """the kind of mark that the candidate is"""
    return list(map(mark_class, pairs.texts))


@feature
def length_change(pairs: Pairs) -> np.ndarray:
    """how much longer the candidate is"""
    return pairs.new.value(length) - pairs.old.value(length)


@feature
def prior_gain(pairs: Pairs) -> np.ndarray:
    """how much likelier the candidate is, out of context"""
    return pairs.old.value(prior) - pairs.new.value(prior)


@feature
def frequency_gain(pairs: Pairs) -> np.ndarray:
    """how much commoner the candidate is"""
    return pairs.new.value(frequency) - pairs.old.value(frequency)


@feature
def characters_gain(pairs: Pairs) -> np.ndarray:
    """how much more each of the candidate's letters looks like the language"""
    return pairs.new.value(characters) - pairs.old.value(characters)


@feature
def spelled_gain(pairs: Pairs) -> np.ndarray:
    """how much more the candidate's letters look like the language"""
    return pairs.new.value(spelled) - pairs.old.value(spelled)


@feature
def name_gain(pairs: Pairs) -> np.ndarray:
    """how much more the candidate's letters look like a name"""
    return spelled_gain(pairs) + (pairs.new.value(name_lift) - pairs.old.value(name_lift))


@feature
def trusted_gain(pairs: Pairs) -> np.ndarray:
    """how much more often the candidate seems right elsewhere in this document"""
    return np.log((pairs.new.value(trusted) + 0.3) / (pairs.old.value(trusted) + 0.3))


@feature
def commonest(pairs: Pairs) -> np.ndarray:
    """how common the commonest word of the candidate is"""
    return log_of(pairs.new.over_words(np.maximum, pairs.new.words["typical"]) * pairs.new.has_letters)


@feature
def times_written(pairs: Pairs) -> list[int]:
    """how often this document has just these characters"""
    return [pairs.text.units.counts.get(read, 0) for read in pairs.reads]
