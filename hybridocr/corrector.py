"""The public entry points."""

import gc
import os
import threading
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import asdict, replace
from functools import cached_property, lru_cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hybridocr.errors import HybridOCRError
from hybridocr.options import Options
from hybridocr.runtime.cores import available_cores
from hybridocr.runtime.notices import notify_once
from hybridocr.runtime.progress import notify
from hybridocr.text.document import Document, Edit, Span, apply_edits, shifted
from hybridocr.text.result import Result
from hybridocr.text.sections import split_sections

if TYPE_CHECKING:
    from hybridocr.cascade import Cascade
    from hybridocr.explain import Explanation
    from hybridocr.gate.chat_baseline import ChatBaseline
    from hybridocr.model.folder import Model
    from hybridocr.opinions.reviews import Reviews
    from hybridocr.propose.symspell import SymSpellBaseline
    from hybridocr.text.given_reading import GivenReading
    from hybridocr.text.second_reading import SecondReading

    Engine = Cascade | SymSpellBaseline | ChatBaseline

_DEFAULT_LANGUAGE = "nl"


class Corrector:
    """Loads a model once and corrects any number of texts. Without `lang`, each text's language is detected.

    The keyword options are the flags of `hybridocr correct`; docs/python.md lists them.
    """

    def __init__(self, lang: str | None = None, model: str | Path | None = None, **options: Any) -> None:
        # Imported here, so that `import hybridocr` and `--help` do not wait for Numba.
        from hybridocr.formats.reviews import log_files, read_decisions
        from hybridocr.model.folder import model_languages
        from hybridocr.model.lexicon.codes import language_code
        from hybridocr.model.neural.networks import Networks
        from hybridocr.model.residents import Residents
        from hybridocr.rules.protection import Protection

        self._folder = Path(model) if model else None
        self._options = Options(**options)
        self._protection = Protection(self._options)
        self._options = self._options.with_absolute_paths()
        self._logs = log_files(self._options.reviewed)
        self._decisions = read_decisions(self._logs)
        if self._logs and not self._decisions:
            notify_once(f"{self._options.reviewed[0]}: nothing is decided here. Download the log from a report.")
        self._languages = sorted(model_languages(self._folder), key=lambda code: code != _DEFAULT_LANGUAGE)
        self._folder = self._folder and self._folder.absolute()
        lang = lang and language_code(lang, self._languages)
        self._lang = lang or (self._languages[0] if self._folder and len(self._languages) == 1 else None)
        self._networks = Networks(self._options)
        self._cascades: dict[str, Engine] = {}
        self._reviews: dict[str, Reviews] = {}
        self._residents = Residents()
        self._chat = None
        if self._options.llm and self._options.llm_model:
            from hybridocr.model.llm.reader import ChatReader

            self._chat = ChatReader(self._options.llm, self._options.llm_model)
        if self._lang:
            self._cascade(self._lang)

    def correct(self, text: str | Document, second_readings: str | Iterable[str] | Mapping[str, str] = ()) -> Result:
        """`second_readings` are other readings of the same text, such as another engine's. A mapping names them."""
        from hybridocr.text.given_reading import given_readings

        if not isinstance(text, str | Document):
            raise TypeError(f"correct() takes a str, not {type(text).__name__}")
        document = Document(text) if isinstance(text, str) else text
        result, unrelated = self._correct(document, list(given_readings(second_readings)))
        for name in unrelated:
            notify(f"The text is corrected without {name}, which is not a reading of it.")
        return result

    def correct_many(self, texts: Iterable[str], jobs: int | None = 1) -> list[Result]:
        """A Result for each text, in order. `jobs` is the number of processes; None takes one a core."""
        if isinstance(texts, str):
            raise TypeError("correct_many() takes several texts; for one, use correct()")
        if jobs is not None and jobs < 1:
            raise HybridOCRError(f"jobs is {jobs}. Give 1 or more, or None for one a core.")
        texts = list(texts)
        size = min(jobs or available_cores(), len(texts))
        if size < 2:
            return list(map(self.correct, texts))
        from concurrent.futures import BrokenExecutor

        from hybridocr.runtime.processes import Processes

        self._prepare()
        try:
            with closing(Processes(size, partial(_adopt, self))) as workers:
                return list(workers.map(_correct_adopted, texts, chunksize=min(len(texts) // (8 * size) + 1, 64)))
        except BrokenExecutor:
            raise HybridOCRError(
                'A worker died. Use fewer jobs, or put the script under `if __name__ == "__main__":`.'
            ) from None

    def __reduce__(self) -> tuple[Any, ...]:
        """Only the settings travel. The other process maps the same indexes."""
        return _restore, self._recipe

    @cached_property
    def _recipe(self) -> tuple[str | None, Path | None, Options, str]:
        return self._lang, self._folder, self._options, self._fingerprint()

    def _correct(
        self, document: Document, readings: Sequence["GivenReading"] = (), *, may_ask: bool = True
    ) -> tuple[Result, list[str]]:
        """Also the names of the readings that turned out to be of another text."""
        with _Turns.lock:
            self._compile_ahead()
            lang = document.lang or self._lang or self._detect(document.text)
            if (self._folder or document.lang) and lang not in (*self._languages, self._lang):
                return Result(document.text, (), lang), []
            engine = self._cascade(lang)
            self._residents.use(engine.model, len(document.text))
            if (readings or self._chat) and not self._weighs_readings(engine.model, bool(readings)):
                readings = ()
            document = replace(document, protected=tuple(self._protection.spans(document)))
            for reading in readings:
                reading.matched = 0
            edits, doubts = self._run(engine, document, readings, may_ask)
            unrelated = [reading for reading in readings if reading.is_unrelated(document.text)]
            if any(reading.matched for reading in unrelated):
                edits, doubts = self._run(engine, document, [r for r in readings if r not in unrelated], may_ask)
        result = self._as_decided(document, Result("", tuple(edits), lang, tuple(doubts)))
        return replace(result, text=apply_edits(document.text, result.edits)), [reading.name for reading in unrelated]

    def _as_decided(self, document: Document, result: Result) -> Result:
        if not (reviews := self._reviews.get(result.lang)):
            return result
        return reviews.at_their_places(replace(document, protected=tuple(self._protection.spans(document))), result)

    def _settles(self, read: str, lang: str) -> bool:
        """Whether a decision on what was read would hold wherever that recurs."""
        from hybridocr.opinions.decisions import is_non_word

        with _Turns.lock:
            return is_non_word(read, self._cascade(lang).model.lexicon)

    def _explain(
        self, document: Document, spans: Sequence[Span], readings: Sequence["GivenReading"]
    ) -> list["Explanation"]:
        from hybridocr.cascade import Cascade
        from hybridocr.explain import explain

        with _Turns.lock:
            self._compile_ahead()
            lang = self._lang or self._detect(document.text)
            if self._folder and lang not in self._languages:
                raise HybridOCRError(
                    f"{self._folder}: this model leaves text in {lang!r} alone. Change --lang or --model."
                )
            if not isinstance(engine := self._cascade(lang), Cascade):
                raise HybridOCRError(f"The preset {self._options.preset} has no gate to explain. Leave out --preset.")
            readings = readings if self._weighs_readings(engine.model, bool(readings)) else ()
            document, found = (
                replace(document, protected=tuple(self._protection.spans(document))),
                list["Explanation"](),
            )
            for offset, section in split_sections(document, short=self._options.saves_memory):
                if own := [
                    (start - offset, end - offset) for start, end in spans if 0 <= start - offset < len(section.text)
                ]:
                    asked = (
                        self._chat_reading(engine, section, engine.correct(section, readings)) if self._chat else None
                    )
                    found += (
                        each._replace(span=(each.span[0] + offset, each.span[1] + offset))
                        for each in explain(engine, section, own, [*readings, *filter(None, [asked])])
                    )
        return found

    def _weighs_readings(self, model: "Model", are_given: bool) -> bool:
        if not self._options.weighs_readings:
            if are_given:
                notify_once(f"The preset {self._options.preset} is a baseline, and uses no second reading.")
            return False
        if not model.is_trained:
            notify_once(f"Without a model for {model.lang!r}, no second reading or chat model is used.")
        return model.is_trained

    def _run(
        self, engine: "Engine", document: Document, readings: Sequence["GivenReading"], may_ask: bool
    ) -> tuple[list[Edit], list[Edit]]:
        edits: list[Edit] = []
        doubts: list[Edit] = []
        with _without_cycle_collection():
            for offset, section in split_sections(document, short=self._options.saves_memory):
                for kept, found in zip((edits, doubts), self._section(engine, section, readings, may_ask), strict=True):
                    kept += shifted(found, offset)
        return edits, doubts

    def _section(
        self, engine: "Engine", section: Document, readings: Sequence["GivenReading"], may_ask: bool
    ) -> tuple[list[Edit], list[Edit]]:
        from hybridocr.cascade import Cascade

        if not isinstance(engine, Cascade):
            return engine.correct(section) if may_ask or not self._chat else ([], [])
        found = engine.correct(section, readings)
        asked = self._chat_reading(engine, section, found) if may_ask else None
        return engine.correct(section, [*readings, asked]) if asked else found

    def _chat_reading(
        self, cascade: "Cascade", section: Document, found: tuple[list[Edit], list[Edit]]
    ) -> "SecondReading | None":
        """Of the passages that the cascade left in doubt."""
        if not (self._chat and cascade.model.is_trained):
            return None
        from hybridocr.model.llm.passages import passages, places_in_doubt

        users, lexicon = self._protection.words.probabilities, cascade.model.lexicon
        places = places_in_doubt(section, *found, lambda word: word.lower() in users or lexicon.accepts(word))
        return self._chat.read(passages(section.text, places)) if places else None

    def _detect(self, text: str) -> str:
        from hybridocr.model.lexicon.detect import detect_language

        return detect_language(text, self._languages)

    def _compile_ahead(self) -> None:
        from hybridocr.warm_up import compile_ahead

        if self._options.preset not in ("symspell", "llm"):
            compile_ahead(side_by_side=available_cores() > 1 and not self._options.saves_memory)

    def _cascade(self, lang: str) -> "Engine":
        from hybridocr.model.folder import load_model

        if lang not in self._cascades:
            model = load_model(
                lang, self._folder, has_word_list=bool(self._options.lexicon or self._options.known_words)
            )
            self._cascades[lang] = self._assemble(model.for_small_machines if self._options.saves_memory else model)
        return self._cascades[lang]

    def _assemble(self, model: "Model") -> "Engine":
        from hybridocr.cascade import Cascade
        from hybridocr.rules.protection import Protection

        if self._options.preset == "symspell":
            from hybridocr.propose.symspell import SymSpellBaseline

            return SymSpellBaseline(model, self._protection.words)
        if self._options.preset == "llm" and self._chat:
            from hybridocr.gate.chat_baseline import ChatBaseline

            return ChatBaseline(model, self._options, self._protection, self._chat)
        if not model.is_trained:
            notify(
                f"There is no model for {model.lang!r}: only rules and a cautious word list run. See `hybridocr train`."
            )
        panel, protection = None, self._protection
        if reviews := self._reviews_for(model):
            self._reviews[model.lang] = reviews
            valid = *self._options.known_words, *sorted(reviews.decisions.valid)
            protection = Protection(replace(self._options, known_words=valid))
        if self._options.revises and (model.is_trained or not self._options.weighs_readings):
            from hybridocr.opinions.panel import Panel

            panel = Panel(model, self._options, protection, self._networks.stages(model.lang))
        elif self._options.has_networks:
            notify(f"Without a model for {model.lang!r}, no neural model is used.")
        return Cascade(model, self._options, protection, panel, reviews)

    def _reviews_for(self, model: "Model") -> "Reviews | None":
        """The decisions that the model was trained on, and the user's."""
        from hybridocr.formats.reviews import STORED_REVIEWS, read_decisions
        from hybridocr.opinions.reviews import Reviews

        stored = model.paths.config(STORED_REVIEWS)
        decisions = read_decisions([stored, *self._logs]) if stored.exists() else self._decisions
        return Reviews(decisions, model, self._protection) if decisions else None

    def _prepare(self) -> None:
        """Build the one-time indexes and compile the kernels, so that workers need not each do it."""
        self._correct(Document("Tlie qnick w0rd, a sarnple."), may_ask=False)

    def _fingerprint(self) -> str:
        """Changes when the model, or one of the user's lists or logs, does."""
        from hybridocr.model.folder import load_model
        from hybridocr.runtime.cache import digest

        languages = [lang for lang in self._languages if self._lang in (None, lang)]
        models = [load_model(lang, self._folder).fingerprint for lang in languages]
        return digest([*self._options.lexicon, *self._options.names, *self._logs], *models, *self._networks.stamps)


class _Turns:
    """Correctors share their models, so threads take turns."""

    lock = threading.RLock()


if hasattr(os, "register_at_fork"):  # The thread that held it is not in the child.
    os.register_at_fork(after_in_child=lambda: setattr(_Turns, "lock", threading.RLock()))


@lru_cache(maxsize=4)  # A pool unpickles the corrector again for each task.
def _restore(lang: str | None, model: Path | None, options: Options, _fingerprint: str) -> Corrector:
    return Corrector(lang, model, **asdict(options))


_adopted: list[Corrector] = []  # in a worker of `correct_many`


def _adopt(corrector: Corrector) -> None:
    _adopted[:] = [corrector]


def _correct_adopted(text: str) -> Result:
    return _adopted[0].correct(text)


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


class _Presumed(str):
    """A language that the caller did not name."""


_PRESUMED_LANGUAGE = _Presumed(_DEFAULT_LANGUAGE)


def _plain_language(text: str, model: str | Path | None) -> str | None:
    """Dutch, unless the text is plainly in another language that there is a model for."""
    from hybridocr.model.folder import model_languages
    from hybridocr.model.lexicon.detect import detect_language

    languages = model_languages(Path(model) if model else None)
    if _DEFAULT_LANGUAGE not in languages:
        return None
    if detect_language(text, [_DEFAULT_LANGUAGE]) == _DEFAULT_LANGUAGE:
        return _DEFAULT_LANGUAGE
    detected = detect_language(text, [_DEFAULT_LANGUAGE, *languages])
    return detected if detected in languages else _DEFAULT_LANGUAGE


def correct(text: str, lang: str | None = _PRESUMED_LANGUAGE, **options: Any) -> str:
    """The corrected text. Without `lang` it is read as Dutch, unless it is plainly in another language.

    For the edits, or for many texts, use a `Corrector`.
    """
    if isinstance(lang, _Presumed):
        lang = _plain_language(text, options.get("model")) if isinstance(text, str) else _DEFAULT_LANGUAGE
    return Corrector(lang, **options).correct(text).text
