"""The language that a user asks for, as the model that they chose calls it."""

from pathlib import Path

from hybridocr.model.folder import model_languages
from hybridocr.model.lexicon.codes import language_code


def chosen_language(given: str, model: Path | None) -> str:
    return language_code(given, model_languages(model))
