"""How many processes to start when the user does not say."""

import os


def available_cores() -> int:
    """A batch system may allow fewer than the machine has."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
