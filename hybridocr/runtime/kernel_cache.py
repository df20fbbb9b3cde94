"""Keeps compiled kernels between runs.

Numba's own cache sees only the kernel's file and not those that it calls into, trusts damaged files, and raises
where it cannot write.
"""

import importlib
import pickle
import re
import sys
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
from numba.core.compiler import CompileResult
from numba.core.registry import cpu_target

from hybridocr.runtime.atomic import write_atomically
from hybridocr.runtime.cache import cache_roots, digest
from hybridocr.runtime.progress import announce_step

COMPILING = "compiling for this processor"
_IMPORT = re.compile(rb"^from ([\w.]+) import (\([^)]*|.*)|^import ([\w.]+)", re.MULTILINE)


class KernelCache(NullCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        # Now, since an upgrade may replace the files while this process runs.
        self._sources = _source_stamp(function.__module__)
        self.before_compiling: Callable[[], object] = lambda: None

    def is_filled(self) -> bool:
        return any(any(folder.glob(f"{self._prefix()}*")) for folder in _folders())

    def load_overload(self, signature: Any, context: Any) -> CompileResult | None:
        _do_without_blas()
        context.refresh()
        stored = self._read(signature)
        if stored is None:
            announce_step(COMPILING)
            self.before_compiling()
            stored = self._read(signature)
        return CompileResult._rebuild(context, *pickle.loads(stored)) if stored else None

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
    """Before the first kernel runs. Numba would load SciPy's linear algebra, which takes 18 MB and is not used."""
    if "scipy.linalg" not in sys.modules:
        sys.modules["scipy.linalg"] = cast(Any, None)
        try:
            importlib.import_module("numba.np.arraymath")
        finally:
            del sys.modules["scipy.linalg"]
