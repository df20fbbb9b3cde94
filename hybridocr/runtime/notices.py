"""Notices that would otherwise come again for each text."""

from functools import cache

from hybridocr.runtime.progress import notify


@cache
def notify_once(message: str) -> None:
    notify(message)
