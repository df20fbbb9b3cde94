"""The public entry points."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hybridocr.options import Options
from hybridocr.runtime.cores import available_cores
from hybridocr.runtime.progress import notify
from hybridocr.text.document import Document, Edit, Result, apply_edits
from hybridocr.text.sections import split_sections

if TYPE_CHECKING:
    from hybridocr.cascade import Cascade
    from hybridocr.model.folder import Model
    from hybridocr.propose.symspell import SymSpellBaseline

_DEFAULT_LANGUAGE = "nl"


class Corrector:
    """Loads a model once and corrects any number of texts. Without `lang`, each text's language is detected.

    The keyword options are the flags of `hybridocr correct`; docs/python.md lists them.
    """

    def __init__(self, lang: str | None = None, model: str | Path | None = None, **options: Any) -> None:
        # Imported here, so that `import hybridocr` and `--help` do not wait for Numba.
        from hybridocr.model.folder import model_languages
        from hybridocr.model.lexicon.codes import language_code
        from hybridocr.model.neural.networks import Networks
        from hybridocr.model.residents import Residents
        from hybridocr.rules.protection import Protection

        self._folder = Path(model) if model else None
        self._options = Options(**options)
        self._protection = Protection(self._options)
        self._languages = sorted(model_languages(self._folder), key=lambda code: code != _DEFAULT_LANGUAGE)
        lang = lang and language_code(lang, self._languages)
        self._lang = lang or (self._languages[0] if self._folder and len(self._languages) == 1 else None)
        self._networks = Networks(self._options)
        self._cascades: dict[str, Cascade | SymSpellBaseline] = {}
        self._residents = Residents()
        if self._lang:
            self._cascade(self._lang)

    def correct(self, text: str | Document) -> Result:
        if not isinstance(text, str | Document):
            raise TypeError(f"correct() takes a str, not {type(text).__name__}")
        document = Document(text) if isinstance(text, str) else text
        self._compile_ahead()
        lang = self._lang or self._detect(document.text)
        edits: list[Edit] = []
        doubts: list[Edit] = []
        if self._folder and lang not in self._languages:
            return Result(document.text, (), lang)
        document = replace(document, protected=tuple(self._protection.spans(document)))
        cascade = self._cascade(lang)
        self._residents.use(cascade.model, len(document.text))
        with _without_cycle_collection():
            for offset, section in split_sections(document, short=self._options.saves_memory):
                for kept, found in zip((edits, doubts), cascade.correct(section), strict=True):
                    kept += (replace(e, start=e.start + offset, end=e.end + offset) for e in found) if offset else found
        return Result(apply_edits(document.text, edits), tuple(edits), lang, tuple(doubts))

    def _detect(self, text: str) -> str:
        from hybridocr.model.lexicon.detect import detect_language

        return detect_language(text, self._languages)

    def _compile_ahead(self) -> None:
        from hybridocr.model.warm_up import compile_ahead

        if self._options.preset != "symspell":
            compile_ahead(side_by_side=available_cores() > 1 and not self._options.saves_memory)

    def _cascade(self, lang: str) -> "Cascade | SymSpellBaseline":
        from hybridocr.model.folder import load_model

        if lang not in self._cascades:
            model = load_model(lang, self._folder, has_word_list=bool(self._options.lexicon))
            self._cascades[lang] = self._assemble(model.for_small_machines if self._options.saves_memory else model)
        return self._cascades[lang]

    def _assemble(self, model: "Model") -> "Cascade | SymSpellBaseline":
        from hybridocr.cascade import Cascade

        if self._options.preset == "symspell":
            from hybridocr.propose.symspell import SymSpellBaseline

            return SymSpellBaseline(model, self._protection.words)
        if not model.is_trained:
            notify(
                f"There is no model for {model.lang!r}: only rules and a cautious word list run. See `hybridocr train`."
            )
        reviser = None
        if self._options.revises:
            from hybridocr.gate.revision.reviser import Reviser

            reviser = Reviser(model, self._options, self._protection, self._networks)
        return Cascade(model, self._options, self._protection, reviser)

    def _prepare(self) -> None:
        """Build the one-time indexes and compile the kernels, so that workers need not each do it."""
        self.correct("Tlie qnick w0rd, a sarnple.")

    def _fingerprint(self) -> str:
        """Changes when the model or one of the user's lists does."""
        from hybridocr.model.folder import load_model
        from hybridocr.runtime.cache import digest

        languages = [lang for lang in self._languages if self._lang in (None, lang)]
        models = [load_model(lang, self._folder).fingerprint for lang in languages]
        return digest([*self._options.lexicon, *self._options.names], *models, *self._networks.stamps)


@contextmanager
def _without_cycle_collection() -> Iterator[None]:
    """The cascade makes millions of small objects and next to no cycles; looking for them costs a third of the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def correct(text: str, lang: str | None = _DEFAULT_LANGUAGE, **options: Any) -> str:
    """The corrected text. For the edits, or for many texts, use a `Corrector`."""
    return Corrector(lang, **options).correct(text).text
