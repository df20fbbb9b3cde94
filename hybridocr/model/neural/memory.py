"""Asks a network in batches, and never the same thing twice."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Generic, TypeVar

Question = TypeVar("Question", bound=Hashable)
Answer = TypeVar("Answer")

_REMEMBERED = 100_000


class Memory(Generic[Question, Answer]):
    """A question holds all its context, so an answer serves wherever it recurs."""

    def __init__(self, ask: Callable[[list[Question]], Sequence[Answer]]) -> None:
        self._ask = ask
        self._answers: dict[Question, Answer] = {}

    def __call__(self, questions: Sequence[Question]) -> list[Answer]:
        if len(self._answers) > _REMEMBERED:
            self._answers.clear()
        if new := [question for question in dict.fromkeys(questions) if question not in self._answers]:
            self._answers.update(zip(new, self._ask(new), strict=True))
        return [self._answers[question] for question in questions]


def batches(lengths: Sequence[int], most_tokens: int) -> Iterator[list[int]]:
    """The indexes of rows of like length, so that little is padding."""
    batch: list[int] = []
    for at in sorted(range(len(lengths)), key=lengths.__getitem__):
        if batch and (len(batch) + 1) * lengths[at] > most_tokens:
            yield batch
            batch = []
        batch.append(at)
    if batch:
        yield batch
