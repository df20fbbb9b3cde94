"""Ctrl-C ends a command with the status that shells expect."""

from collections.abc import Iterator
from contextlib import contextmanager

import click

from hybridocr.runtime.progress import notify

_INTERRUPTED = 130


@contextmanager
def interruptible(message: str = "Interrupted.") -> Iterator[None]:
    try:
        yield
    except (KeyboardInterrupt, SystemError) as error:
        # Inside a compiled kernel, the interrupt comes out as the cause of a SystemError.
        cause: BaseException | None = error
        while isinstance(cause, SystemError):
            cause = cause.__cause__
        if not isinstance(cause, KeyboardInterrupt):
            raise
        notify(message)
        raise click.exceptions.Exit(_INTERRUPTED) from None
