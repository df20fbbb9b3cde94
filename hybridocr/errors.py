"""Errors that a user can act on."""

import importlib.util


class HybridOCRError(Exception):
    """Bad input or a missing part. The message names the file, the cause and the remedy."""


class ServerError(HybridOCRError):
    """A chat server cannot be used. That stops a run, as no later file would fare better."""


class UnsupportedFormatError(HybridOCRError):
    """A sound file of a kind that is not corrected. In a folder, such files are passed over."""


def require_extra(extra: str, purpose: str, *modules: str) -> None:
    """Fail at once, before any slow import, when an optional dependency is absent."""
    missing = [module for module in modules if importlib.util.find_spec(module) is None]
    if missing:
        raise HybridOCRError(
            f"{purpose} needs the extra '{extra}' ({', '.join(missing)} not installed). "
            f"In hybridocr's source folder, run: pip install '.[{extra}]'"
        )


def require_known_format(place: object, version: int, newest: int) -> None:
    """Every earlier format of a stored file opens; a later one is refused."""
    if version > newest:
        raise HybridOCRError(
            f"{place}: this has a newer format ({version}) than this release reads ({newest}). Upgrade hybridocr."
        )
