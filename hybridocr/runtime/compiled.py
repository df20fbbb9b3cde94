"""Decorators for Numba kernels that allocate nothing. Without reference counting, a call costs next to nothing."""

import importlib
import sys
from collections.abc import Callable
from typing import Any, cast

import numpy as np
from numba import njit

_LEAN: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "fastmath": {"nnan"}}
_UNWRAPPED = _LEAN | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}

kernel = njit(cache=True, **_LEAN)
# For a function that only kernels call. Leaving out its wrappers shortens the first run.
inner = njit(**_UNWRAPPED)
# For a small one that takes many arrays: passing them would cost more than its work.
inlined = njit(forceinline=True, **_UNWRAPPED)

# Numba compiles a function anew for each width of number that it is given, so arguments are widened first.
int64 = cast(Callable[[Any], int], np.int64)
float64 = cast(Callable[[Any], float], np.float64)


def do_without_blas() -> None:
    """Before the first kernel runs. Numba would load SciPy's linear algebra, which takes 18 MB and is not used."""
    if "scipy.linalg" not in sys.modules:
        sys.modules["scipy.linalg"] = cast(Any, None)
        try:
            importlib.import_module("numba.np.arraymath")
        finally:
            del sys.modules["scipy.linalg"]
