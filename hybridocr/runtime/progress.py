"""Notices and progress bars, on standard error."""

import sys
from collections.abc import Iterable
from functools import cache
from typing import TypeVar

Item = TypeVar("Item")


def notify(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


@cache
def announce_step(step: str) -> None:
    """A step of the work that is done once and kept. Plain lines, since a container's log is no terminal."""
    _announce_preparing()
    notify(f"  {step}")


@cache
def _announce_preparing() -> None:
    notify("Preparing the model for its first use; this takes under a minute, once.")


def track(items: Iterable[Item], description: str, total: int | None = None) -> Iterable[Item]:
    """The items, with a bar while a terminal is watching."""
    if not sys.stderr.isatty():
        return items
    from rich import progress
    from rich.console import Console

    return progress.track(items, description, total, console=Console(stderr=True), transient=True)
