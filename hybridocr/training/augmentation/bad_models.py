"""Models that know nothing of a text, or the opposite, from which the trees learn when not to listen."""

import random
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from functools import partial
from typing import Any

import numpy as np

from hybridocr.model.neural.networks import Stages
from hybridocr.model.neural.questions import Place, Slot, Text


def spoilable(stages: Stages, choose: random.Random) -> tuple[Stages, Callable[[bool], None]]:
    """Copies of the models, and a switch that spoils them or makes them whole again."""
    filler: Any = copy(stages.filler)
    scorer: Any = copy(stages.scorer)

    def spoil(is_bad: bool) -> None:
        if stages.filler:
            filler.fill = partial(_at_other_places, stages.filler.fill, choose) if is_bad else stages.filler.fill
        if stages.scorer:
            way = choose.choice([_out_of_context, _contrary, _at_random])
            scorer.score = partial(way, stages.scorer.score, choose) if is_bad else stages.scorer.score

    return Stages(filler, scorer), spoil


def _at_other_places(
    fill: Any, choose: random.Random, text: Text, worth: Mapping[Slot, float], reads: float
) -> dict[Slot, np.ndarray]:
    states = fill(text, worth, reads)
    pool = [state for each in states.values() for state in each]
    return {slot: np.array(choose.choices(pool, k=slot.masks)) for slot in states}


def _out_of_context(score: Any, choose: random.Random, text: Text, places: Sequence[Place]) -> list[np.ndarray]:
    return score(text._replace(parts=choose.sample(text.parts, len(text.parts))), places)


def _contrary(score: Any, _choose: random.Random, text: Text, places: Sequence[Place]) -> list[np.ndarray]:
    return [each.max(axis=0) + each.min(axis=0) - each for each in score(text, places)]


def _at_random(_score: Any, choose: random.Random, _text: Text, places: Sequence[Place]) -> list[np.ndarray]:
    spread, generator = 3 * 30 ** choose.random(), np.random.default_rng(choose.getrandbits(32))
    return [-spread * generator.random((len(place.readings), 2)) for place in places]
