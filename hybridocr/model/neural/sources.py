"""Finds the model that an option names, on disk or on the hub. Nothing here waits for PyTorch."""

import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from hybridocr.errors import HybridOCRError, require_extra
from hybridocr.runtime.notices import notify_once

ALIASES = {"robbert": "pdelobelle/robbert-v2-dutch-base"}
_HUB_NAME = re.compile(r"(?P<repository>\w[\w.-]*/\w[\w.-]*)/(?P<file>.+\.gguf)|(?!.*\.gguf$)\w[\w.-]*(?:/\w[\w.-]*)?")
_CONFIG, _WEIGHTS = "config.json", ("model.safetensors", "pytorch_model.bin")
_TOKENIZERS = "tokenizer.json", "tokenizer_config.json", "vocab.txt", "vocab.json", "spiece.model"
_HUB_SECONDS = 5


@dataclass(frozen=True)
class Source:
    name: str  # as the user gave it
    place: str  # a folder, or a repository on the hub
    gguf_file: str | None = None
    offline: bool = True


def locate(name: str, flag: str) -> Source:
    require_extra("neural", flag, "torch", "transformers", *(("gguf", "accelerate") if name.endswith(".gguf") else ()))
    path = Path(name).expanduser()
    if (path / _CONFIG).is_file():
        return Source(name, str(path))
    if path.is_file() and path.suffix == ".gguf":
        return Source(name, str(path.parent), path.name)
    if path.exists():
        raise HybridOCRError(
            f"{name}: not a neural model. Give {flag} a folder with a {_CONFIG}, a .gguf file or a name on the hub."
        )
    match = _HUB_NAME.fullmatch(ALIASES.get(name, name))
    if not match or (len(path.parts) > 1 and Path(path.parts[0]).is_dir()):
        raise HybridOCRError(f"{name}: there is no such file or folder. Check the path given to {flag}.")
    repository, file = match["repository"] or match[0], match["file"]
    weights = (file,) if file else _WEIGHTS
    has_weights = _is_downloaded(repository, weights)
    # We fetch the weights last, but another program may have fetched them alone.
    is_whole = has_weights and _is_downloaded(repository, weights if file else _TOKENIZERS)
    if is_whole or not _is_on_hub(repository, file or _CONFIG, flag):
        return Source(name, repository, file)
    if not has_weights:
        _announce(repository, weights)
    return Source(name, repository, file, offline=False)


def stamp(name: str) -> list[tuple[str, int, int]]:
    """Changes when a model on disk does, without reading its gigabytes."""
    path = Path(name).expanduser()
    files = sorted(path.iterdir()) if path.is_dir() else [path]
    return [(file.name, file.stat().st_size, file.stat().st_mtime_ns) for file in files if file.is_file()]


def _is_downloaded(repository: str, any_of: tuple[str, ...]) -> bool:
    import huggingface_hub as hub
    from huggingface_hub.errors import HFValidationError

    with suppress(HFValidationError):
        return any(isinstance(hub.try_to_load_from_cache(repository, file), str) for file in any_of)
    return False


def _announce(repository: str, weights: tuple[str, ...]) -> None:
    """A model in several files is not announced: it may be here already."""
    import huggingface_hub as hub

    for file in weights:
        with suppress(Exception):
            size = hub.get_hf_file_metadata(hub.hf_hub_url(repository, file), timeout=_HUB_SECONDS).size or 0
            notify_once(
                f"Downloading {repository} ({size / 1e6:,.0f} MB) to {hub.constants.HF_HUB_CACHE}. "
                "After that it needs no network."
            )
            return


def _is_on_hub(repository: str, file: str, flag: str) -> bool:
    """False if only a downloaded copy is at hand. Asks once, where the hub's client would retry for minutes."""
    import huggingface_hub as hub
    from huggingface_hub.errors import HFValidationError

    try:
        hub.get_hf_file_metadata(hub.hf_hub_url(repository, file), timeout=_HUB_SECONDS)
    except HFValidationError:
        raise HybridOCRError(f"{repository}: neither a path nor a name on the hub. Check {flag}.") from None
    except Exception as error:  # The client's network errors share no base class across its versions.
        if _is_downloaded(repository, (file,)):
            return False
        if getattr(getattr(error, "response", None), "status_code", None) in (401, 403, 404):
            raise HybridOCRError(
                f"{repository}: there is no such folder, and the hub has no such model, or keeps it private. "
                f"Check the name given to {flag}, or run: hf auth login"
            ) from None
        raise HybridOCRError(
            f"{repository}: there is no such folder, and the hub cannot be reached ({type(error).__name__}). "
            f"Run this once with a connection, or download the model elsewhere and give {flag} its folder."
        ) from None
    return True
