"""Decorators for Numba kernels. Use these rather than `njit(cache=True)`, whose cache goes stale and can fail."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from numba import njit
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

from hybridocr.runtime.kernel_cache import KernelCache


class _LinkedOnly(JITCodeLibrary):
    """Code that runs only as part of a kernel.

    Numba would make machine code of it by itself, and again inside each caller up to the kernel. It is still
    optimised at each level, without which the search is 7% slower.
    """

    @property
    def codegen(self) -> "_LinkedOnly":
        return self

    def set_env(self, name: str, environment: object) -> None:
        pass

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True


class _InnerCompiler(Compiler):
    def compile_extra(self, func: Callable[..., Any]) -> Any:
        self.state.library = _LinkedOnly(self.state.targetctx.codegen(), func.__qualname__)
        return super().compile_extra(func)


def _cached(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    def decorate(function: Callable[..., Any]) -> Any:
        compiled = njit(no_cfunc_wrapper=True, **options)(function)
        compiled._cache = KernelCache(function)
        return compiled

    return decorate


# Without reference counting, a call costs next to nothing.
_LEAN: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "fastmath": {"nnan"}}
_UNWRAPPED = _LEAN | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "pipeline_class": _InnerCompiler}

# For a function that Python calls, and that allocates nothing.
kernel = _cached(**_LEAN)
# For one that makes arrays.
allocating = _cached()
# For a function that only kernels call.
inner = njit(**_UNWRAPPED)
# For a small one that takes many arrays: passing them would cost more than its work.
inlined = njit(forceinline=True, **_UNWRAPPED)

# Numba compiles a function anew for each width of number that it is given, so arguments are widened first.
int64 = cast(Callable[[Any], int], np.int64)
float64 = cast(Callable[[Any], float], np.float64)
