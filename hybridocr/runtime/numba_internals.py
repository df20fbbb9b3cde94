"""All our use of Numba's private parts: a cache for kernels, and a cheaper way to compile what they call.

Numba's own cache sees only the kernel's file and not those that it calls into, trusts damaged files, raises where it
cannot write, and loads the whole compiler to read a kernel. `runtime/compiled.py` falls back to it all the same when
these parts change.
"""

import importlib
import inspect
import pickle
import re
import subprocess
import sys
import time
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, cast

import numba
import numpy as np
from numba.core import serialize
from numba.core.caching import NullCache
from numba.core.codegen import JITCodeLibrary, JITCPUCodegen
from numba.core.compiler import Compiler, CompileResult
from numba.core.registry import CPUDispatcher, cpu_target

from hybridocr.runtime.atomic import write_atomically
from hybridocr.runtime.cache import cache_roots, digest
from hybridocr.runtime.progress import announce_step

# Other processes that are compiling all kernels. A kernel waits for them, rather than do the same.
compilers: list[subprocess.Popen[bytes]] = []

_IMPORT = re.compile(rb"^from ([\w.]+) import (\([^)]*|.*)|^import ([\w.]+)", re.MULTILINE)


def are_as_expected() -> bool:
    """Whether all that we override or call is there, and takes the arguments that we know."""
    expected = {
        NullCache.load_overload: "self sig target_context",
        NullCache.save_overload: "self sig cres",
        CompileResult._reduce: "self",
        JITCPUCodegen.magic_tuple: "self",
        JITCodeLibrary.get_pointer_to_function: "self name",
        JITCodeLibrary._ensure_finalized: "self",
        JITCodeLibrary._finalize_dynamic_globals: "self",
        JITCodeLibrary._finalize_final_module: "self",
        Compiler.compile_extra: "self func",
    }
    return (
        all(list(inspect.signature(method).parameters) == names.split() for method, names in expected.items())
        and next(iter(inspect.signature(CompileResult._rebuild).parameters)) == "target_context"
        and "_cache" in CPUDispatcher.enable_caching.__code__.co_names
        and all(hasattr(cpu_target.options, name) for name in INNER_OPTIONS if name != "pipeline_class")
    )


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


# Without reference counting, a call costs next to nothing.
KERNEL_OPTIONS: dict[str, Any] = {"_nrt": False, "no_cfunc_wrapper": True}
INNER_OPTIONS: dict[str, Any] = KERNEL_OPTIONS | {"no_cpython_wrapper": True, "pipeline_class": _InnerCompiler}


def cached(kernel: Any, step: str) -> Any:
    """`step` is announced if the kernel has to be compiled."""
    kernel._cache = KernelCache(kernel.py_func, step)
    return kernel


class KernelCache(NullCache):
    def __init__(self, function: Callable[..., Any], step: str) -> None:
        self._function, self._step = function, step
        # Now, since an upgrade may replace the files while this process runs.
        self._sources = _source_stamp(function.__module__)

    def is_filled(self) -> bool:
        return any(any(folder.glob(f"{self._prefix()}*")) for folder in _folders())

    def load_overload(self, signature: Any, context: Any) -> CompileResult | None:
        stored = self._read(signature)
        if stored is None:
            announce_step(self._step)
            while not self.is_filled() and any(compiler.poll() is None for compiler in compilers):
                time.sleep(0.05)
            stored = self._read(signature)
        if stored is None:
            _do_without_blas()
            return None
        return CompileResult._rebuild(context, *pickle.loads(stored))

    def save_overload(self, signature: Any, compiled: CompileResult) -> None:
        if compiled.library.has_dynamic_globals:  # addresses of this process
            return
        content = serialize.dumps(compiled._reduce())
        for folder in _folders():
            with suppress(OSError):
                write_atomically(folder / self._name(signature), _checksum(content) + content)
                break

    def _read(self, signature: Any) -> bytes | None:
        for folder in _folders():
            with suppress(OSError):
                content = (folder / self._name(signature)).read_bytes()
                if content[4:] and content[:4] == _checksum(content[4:]):
                    return content[4:]
        return None

    def _prefix(self) -> str:
        machine = cpu_target.target_context.codegen().magic_tuple()
        versions = sys.version, numba.__version__, np.__version__
        return f"{self._function.__name__}-{digest([], self._function.__module__, self._sources, versions, machine)}-"

    def _name(self, signature: Any) -> str:
        return self._prefix() + digest([], str(signature))


def _checksum(content: bytes) -> bytes:
    return zlib.crc32(content).to_bytes(4)


def _folders() -> list[Path]:
    chosen = [Path(numba.config.CACHE_DIR) / "hybridocr"] if numba.config.CACHE_DIR else []
    return chosen + [root / "kernels" for root in cache_roots()]


@cache
def _source_stamp(module: str) -> str:
    """Of the module and all that it imports from its package, since functions and constants are compiled in."""
    reached, waiting = {module}, [module]
    while waiting:
        new = _source(waiting.pop())[1] - reached
        reached |= new
        waiting += new
    return digest([], sorted(_source(name)[0] for name in reached))


@cache
def _source(module: str) -> tuple[str, set[str]]:
    """A digest of the module's file, and the modules of its package that it imports."""
    file = getattr(sys.modules.get(module), "__file__", None)
    text = Path(file).read_bytes() if file and Path(file).is_file() else b""
    names = set()
    for parent, members, whole in _IMPORT.findall(text):
        names |= {whole, parent, *(parent + b"." + member for member in re.findall(rb"\w+", members))}
    package = module.partition(".")[0]
    imported = {name for name in map(bytes.decode, names) if name.partition(".")[0] == package and name in sys.modules}
    return digest([], module, text), imported


@cache
def _do_without_blas() -> None:
    """Before compiling. Numba would load SciPy's linear algebra, which takes 18 MB and is not used."""
    if "scipy.linalg" not in sys.modules:
        sys.modules["scipy.linalg"] = cast(Any, None)
        try:
            importlib.import_module("numba.np.arraymath")
        finally:
            del sys.modules["scipy.linalg"]
