"""The words after which a stop need not end a sentence: Moses' non-breaking prefixes."""

from functools import cache
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec

_DATA = "_data_nonbreaking_prefixes"


@cache
def abbreviations(code: str) -> frozenset[str]:
    """As written, without their stop. Single letters are among them, and those that only a number follows ("No")."""
    lines = _lists().get(f"nonbreaking_prefix.{code}", "").splitlines()
    return frozenset(word for line in lines if (word := line.partition("#")[0].strip().removesuffix(".")))


def _lists() -> dict[str, str]:
    """Loads the data module alone, since the package compiles its tokenizers on import."""
    package = find_spec("sacremoses")
    spec = package and PathFinder.find_spec(_DATA, package.submodule_search_locations)
    if not spec or not spec.loader:
        raise ModuleNotFoundError(f"No module named 'sacremoses.{_DATA}'")
    module = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module.NONBREAKING_PREFIXES
