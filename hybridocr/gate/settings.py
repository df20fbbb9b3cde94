"""The thresholds of the gate."""

from dataclasses import dataclass
from typing import NamedTuple


class Caution(NamedTuple):
    least_right: float  # the chance that an edit is what was printed
    times_harm: float  # how many times likelier that must be than harm


@dataclass(frozen=True)
class DecideSettings:
    # Nats. The gate was not trained on candidates with a wider margin, and next to none is right.
    widest_margin: float = 6.0
    # The same for a listed word, and for any candidate but the best at its place.
    widest_for_listed: float = 4.0
    # Candidates that begin with the same unit. Later ones are seldom right, and each takes time.
    most_rivals: int = 3
    # What --caution chooses from. They differ by a factor of two or three in words broken.
    low: Caution = Caution(0.1, 0.8)
    normal: Caution = Caution(0.2, 2.0)
    high: Caution = Caution(0.7, 6.0)
    highest: Caution = Caution(0.9, 20.0)
    # A word that stays is marked for review if a candidate has more chance to be right, or less to do harm.
    doubt_right: float = 0.12
    doubt_harm: float = 0.5


DECIDE = DecideSettings()
