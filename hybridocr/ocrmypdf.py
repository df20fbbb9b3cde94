"""A plugin for OCRmyPDF, which corrects the pages together before they become the text layer.

ocrmypdf --plugin hybridocr.ocrmypdf -l nld scan.pdf out.pdf
"""

import logging
from collections.abc import Callable, Generator, Iterable
from pathlib import Path
from typing import Any

import langcodes
from ocrmypdf import Executor, PageContext, hookimpl
from ocrmypdf.builtin_plugins.tesseract_ocr import TesseractOcrEngine
from ocrmypdf.exceptions import BadArgsError

from hybridocr.batch.settings import Settings
from hybridocr.batch.work import Page, correct_pages
from hybridocr.formats.files import open_source, plain_text
from hybridocr.model.folder import model_languages
from hybridocr.model.lexicon.detect import detect_language, known_languages
from hybridocr.runtime.atomic import write_atomically
from hybridocr.version import VERSION

_GERMAN_BLACKLETTER = ("frk", "Fraktur")
# A page may be read in another process. So it leaves a file beside its hOCR, which holds the name of its text.
_WAITING = ".uncorrected"
_log = logging.getLogger("ocrmypdf.hybridocr")


class CorrectingEngine(TesseractOcrEngine):
    @staticmethod
    def creator_tag(options: Any) -> str:
        return f"{TesseractOcrEngine.creator_tag(options)} + hybridocr {VERSION}"

    @staticmethod
    def generate_hocr(input_file: Path, output_hocr: Path, output_text: Path, options: Any) -> None:
        TesseractOcrEngine.generate_hocr(input_file, output_hocr, output_text, options)
        if output_hocr.stat().st_size:  # Otherwise the page is blank, or Tesseract ran out of time.
            Path(f"{output_hocr}{_WAITING}").write_text(output_text.name, encoding="utf-8")


class SecondPass(Executor):
    """Holds each page back until all are read and corrected. No other hook comes between reading and rendering."""

    def __init__(self, executor: Executor) -> None:
        super().__init__()
        self._executor = executor

    def _execute(self, *, task_arguments: Iterable[Any], task_finished: Callable[..., None], **rest: Any) -> None:
        arguments, held = list(task_arguments), list[Any]()
        page = next((each for own in arguments[:1] for each in own if isinstance(each, PageContext)), None)
        if page is None:
            self._executor(task_arguments=arguments, task_finished=task_finished, **rest)
            return

        def hold(result: Any, progress: Any) -> None:
            held.append(result)
            progress.update()

        self._executor(task_arguments=arguments, task_finished=hold, **rest)
        _correct_waiting(page.work_folder, _language(page.options.languages))
        for result in held:
            task_finished(result, self.pbar_class())


@hookimpl
def check_options(options: Any) -> None:
    if options.pdf_renderer == "sandwich":
        raise BadArgsError("hybridocr cannot correct the text of --pdf-renderer sandwich. Leave that option out.")


@hookimpl
def get_ocr_engine(options: Any) -> CorrectingEngine | None:
    return CorrectingEngine() if getattr(options, "ocr_engine", "auto") in ("auto", "tesseract") else None


@hookimpl(hookwrapper=True)
def get_executor() -> Generator[None, Any, None]:
    """Whichever plugin gives the executor."""
    outcome = yield
    outcome.force_result(SecondPass(outcome.get_result()))


def _correct_waiting(folder: Path, lang: str | None) -> None:
    """The pages in one language are one work."""
    works: dict[str, list[Page]] = {}
    texts: dict[str, Path] = {}
    likely = sorted(model_languages(), key=lambda code: code != "nl")
    for waiting in sorted(folder.glob(f"*{_WAITING}")):
        source = open_source(waiting.with_suffix(""))
        texts[source.name] = folder / waiting.read_text(encoding="utf-8")
        waiting.unlink()
        own = lang or detect_language(source.text, likely)
        works.setdefault(own, []).append(Page(source.name, source.documents, (), []))
    for own, pages in works.items():
        if own not in (*likely, *known_languages()):
            _log.warning("hybridocr has no model for the language %r. The text stays as Tesseract read it.", own)
            continue
        for page, (result,) in zip(pages, correct_pages(pages, Settings(lang=own)), strict=True):
            source = open_source(hocr := Path(page.name))
            if edits := source.writable_edits(0, result.edits):
                source.write(hocr, [edits])
                write_atomically(texts[page.name], plain_text(hocr))


def _language(models: list[str]) -> str | None:
    """The language of Tesseract's models, such as nld or deu_latf. Of several, each page's is detected."""
    names = (model.rpartition("/")[2].partition("_")[0] for model in models or ["eng"])
    codes = {"deu" if name in _GERMAN_BLACKLETTER else name for name in names} - {"osd", "equ"}
    languages = {langcodes.standardize_tag(code) for code in codes if len(code) == 3 and langcodes.tag_is_valid(code)}
    return languages.pop() if len(languages) == 1 else None
