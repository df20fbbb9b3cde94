"""A feature is a named function that gives a column. Its docstring is what `hybridocr explain` shows.

None names a word or a language, so one gate can serve them all. A stored gate finds its features by name: add new
ones, but never change what an old one means.
"""

from collections.abc import Callable, Mapping
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

Facts = TypeVar("Facts")
Function = TypeVar("Function", bound=Callable[..., Any])
Column = np.ndarray | list[Any] | float


class Feature(NamedTuple):
    name: str
    tells: str
    compute: Callable[[Any], Column]


class Family(Generic[Facts]):
    """Features that are computed from the same facts, which `facts_of` takes from the evidence."""

    def __init__(
        self, facts_of: Callable[[Any], Facts], *, by_pair: bool = False, on: "Family[Any] | None" = None
    ) -> None:
        """With `by_pair`, a column has a row for each distinct change rather than for each candidate.

        A family that builds `on` an earlier one is given that one's facts in place of the evidence.
        """
        self.facts_of, self.by_pair, self.on = facts_of, by_pair, on
        self.features: list[Feature] = []

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(feature.name for feature in self.features)

    def __call__(self, function: Function) -> Function:
        """A name that begins with _ only says which rows belong together, and no tree sees it."""
        return self.stored_as(function.__name__)(function)

    def stored_as(self, name: str) -> Callable[[Function], Function]:
        def register(function: Function) -> Function:
            self.features.append(Feature(name, function.__doc__ or name, function))
            return function

        return register

    def of_each(
        self, views: Mapping[str, tuple[str, Callable[[Facts, Any], Column]]]
    ) -> Callable[[Function], Function]:
        """Makes several features of a function. Each pattern for a name has words for it, and a way to apply it."""

        def register(function: Function) -> Function:
            for pattern, (subject, apply) in views.items():
                name = pattern.format(function.__name__.rstrip("_"))
                tells = (function.__doc__ or name).format(subject)
                self.features.append(Feature(name, tells, lambda facts, apply=apply: apply(facts, function)))  # type: ignore[misc]
            return function

        return register


def log_of(probabilities: np.ndarray) -> np.ndarray:
    return np.log(probabilities + 1e-14)
