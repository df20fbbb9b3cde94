"""The thresholds of scoring."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ScoreSettings:
    # Nats behind the best path up to a unit, beyond which a path is dropped. Later context seldom makes up more.
    beam: float = 9.0
    # Paths that go on from a unit. They differ only in their last two words.
    paths: int = 5
    # Nats. The margin of a candidate that no kept path goes through.
    widest_margin: float = 14.0
    # A word model is asked only if its sources have this share of the document's likeness. Each takes time.
    least_model_weight: float = 0.15


SCORE = ScoreSettings()
