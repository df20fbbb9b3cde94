"""What the model was made from, for its manifest: enough to fetch the same data, and to tell that it is the same."""

import hashlib
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from hybridocr.formats.files import find_texts, plain_text
from hybridocr.training.built_in.recipe import Recipe

_FILE = "sources.json"


def describe_sources(recipe: Recipe, root: Path) -> None:
    (root / _FILE).write_text(json.dumps([_described(recipe, *each) for each in _sources(recipe)]), encoding="utf-8")


def read_sources(recipe: Recipe) -> list[dict[str, Any]]:
    return json.loads((recipe.work / "sources" / _FILE).read_bytes())


def _sources(recipe: Recipe) -> Iterator[tuple[str, Path, Path]]:
    """Each one's name, its folder, and the folder of its correct text. All languages share the gate, so all count."""
    for lang, settings in recipe.languages.items():
        for name in *(name for genre in settings["genres"].values() for name in genre["texts"]), *settings["dialect"]:
            yield f"{lang}/{name}", recipe.data / "text" / lang / name, recipe.data / "text" / lang / name
        for name in settings["pairs"]:
            yield name, recipe.train_split(name), recipe.train_split(name) / "gt"


def _described(recipe: Recipe, name: str, folder: Path, correct: Path) -> dict[str, Any]:
    """The digest is that of what `sha256sum` prints for the folder's files, sorted by their paths in it."""
    paths = sorted(file.relative_to(folder).as_posix() for file in folder.rglob("*") if file.is_file())
    listing = "".join(f"{hashlib.sha256((folder / path).read_bytes()).hexdigest()}  {path}\n" for path in paths)
    words = sum(len(plain_text(file).split()) for file in find_texts(correct))
    origin, licence = recipe.origins[name]
    digest = hashlib.sha256(listing.encode()).hexdigest()
    return {"name": name, "origin": origin, "licence": licence, "words": words, "sha256": digest}
