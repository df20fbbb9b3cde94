"""The thresholds by which a document's profile is taken."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ProfileSettings:
    # A candidate counts as a repair from this posterior on. Fainter ones are mostly correct words.
    least_posterior: float = 0.2
    # A share of misread characters. A first reading of noisier text is too poor to learn all its confusions from.
    noise_for_a_third_reading: float = 0.12
    # A noise penalty, in nats. Below it the text is garbled, and a word may hold several digits.
    garbled_penalty: float = -1.0
    # Readings of a form. From this many on it may be the document's own, rather than a misread.
    own_form_times: int = 3
    # Nats. A repair that gains more is believed however often the form recurs.
    blatant_gain: float = 7.0
    # Other words with the same confusion. From this many on it is the engine's habit, and explains what recurs.
    habit_words: float = 4
    # Other words with the same confusion. Above it the confusion gets a cost of its own in this document.
    own_cost_words: float = 0.5
    # The chance above which a form that recurs is taken for a misread that recurs.
    recurring_misread_chance: float = 0.5
    # A frequency. The search finds commoner words in the lexicon, so the document's vocabulary leaves them out.
    own_word_frequency: float = 2e-5


PROFILE = ProfileSettings()
