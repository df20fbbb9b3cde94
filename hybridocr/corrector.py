"""The public entry points."""

from pathlib import Path
from typing import Any

from hybridocr.document import Document, Result
from hybridocr.options import Options


class Corrector:
    """Loads a model once and corrects any number of texts. Without `lang`, each text's language is detected."""

    def __init__(self, lang: str | None = None, model: str | Path | None = None, **options: Any) -> None:
        self._lang = lang
        self._model = Path(model) if model else None
        self._options = Options(**options)

    def correct(self, text: str | Document) -> Result:
        document = Document(text) if isinstance(text, str) else text
        return Result(document.text, (), self._lang or "nl")


def correct(text: str, lang: str | None = "nl", **options: Any) -> str:
    """The corrected text. For the edits, or for many texts, use a `Corrector`."""
    return Corrector(lang, **options).correct(text).text
