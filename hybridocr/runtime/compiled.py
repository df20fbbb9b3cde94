"""Decorators for Numba kernels. A kernel allocates nothing: its caller hands it the arrays to fill."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from numba import njit

try:
    from hybridocr.runtime import numba_internals

    USES_INTERNALS = numba_internals.are_as_expected()
except (ImportError, AttributeError, TypeError):
    USES_INTERNALS = False

COMPILING = "compiling for this processor"
KERNELS: list[Any] = []
_ARITHMETIC: dict[str, Any] = {"error_model": "numpy", "fastmath": {"nnan"}}
_INNER = _ARITHMETIC | (numba_internals.INNER_OPTIONS if USES_INTERNALS else {})


def kernel(function: Callable[..., Any]) -> Any:
    """For a function that Python calls. Add a call of it to `warm_up.py`."""
    KERNELS.append(_compiled(function))
    return KERNELS[-1]


def _compiled(function: Callable[..., Any]) -> Any:
    """Under a Numba whose internals have changed, a kernel only starts and runs slower."""
    if USES_INTERNALS:
        return numba_internals.cached(njit(**_ARITHMETIC, **numba_internals.KERNEL_OPTIONS)(function), COMPILING)
    try:
        return njit(cache=True, **_ARITHMETIC)(function)
    except RuntimeError:  # Numba found no folder to write to
        return njit(**_ARITHMETIC)(function)


# For a function that only kernels call.
inner = njit(**_INNER)
# For a small one that takes many arrays: passing them would cost more than its work.
inlined = njit(forceinline=True, **_INNER)

# Numba compiles a function anew for each width of number that it is given, so arguments are widened first.
int64 = cast(Callable[[Any], int], np.int64)
float64 = cast(Callable[[Any], float], np.float64)
# As an index it spares the test for a negative one.
unsigned = cast(Callable[[Any], int], np.uint64)
