"""The thresholds of the rules."""

from dataclasses import dataclass


@dataclass(frozen=True)
class RuleSettings:
    # Nats by which closed-up letters must beat the letters as they were read. No gate checks this rule.
    letter_spacing_margin: float = 4.0
    # The share of all fillings' odds that a hole's best must have, for the same reason.
    hole_chance: float = 0.9
    # A share of the words, and a number of them. With more in foreign passages, the user is told.
    mostly_foreign: float = 0.5
    fewest_foreign_words: int = 10
    # A share of the words. With more in foreign passages, the rest is only like the model's language by chance.
    wholly_foreign: float = 0.85
    # Garbage is this many units in a row, with a smaller share of words and a larger one of odd strings than these.
    garbage_units: int = 150
    garbage_words: float = 0.03
    garbage_odd: float = 0.35


RULES = RuleSettings()
