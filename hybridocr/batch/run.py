"""A run of `correct`, from the command line or from Python: what is checked first, and which way it goes."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from hybridocr.batch.book_text import correct_book_text, is_one_text
from hybridocr.batch.changes import Changes
from hybridocr.batch.guard import Guard, check_writable
from hybridocr.batch.readings import pages_of
from hybridocr.batch.settings import Settings
from hybridocr.batch.single import STANDARD_STREAM, correct_single
from hybridocr.batch.summary import Summary
from hybridocr.errors import HybridOCRError, ServerError
from hybridocr.formats.detect import is_mets
from hybridocr.formats.reviews import log_files

HOW_TO_RESUME = "The finished files are kept; add --resume to do the rest."


@dataclass(frozen=True)
class Run:
    inputs: Sequence[Path]
    output: str | None  # as it was typed, since a closing slash asks for a folder
    settings: Settings
    changes: Changes
    config: Path | None = None
    jobs: int | None = None
    resume: bool = False
    force: bool = False
    verify: bool = False
    scheduler: str | None = None

    @property
    def _target(self) -> Path | None:
        return Path(self.output) if self.output and self.output != "-" else None

    def is_collection(self) -> bool:
        inputs, target = self.inputs, self._target
        into_folder = bool(self.output and target and (target.is_dir() or self.output.endswith(("/", "\\"))))
        if STANDARD_STREAM in inputs:
            if len(inputs) > 1 or into_folder:
                raise HybridOCRError("Standard input (-) must be the only input, and -o a file.")
            return False
        for path in inputs:
            if not path.exists():
                raise HybridOCRError(f"{path}: there is no such file or folder. Check the path.")
        if self._is_one_text():
            return False
        first = inputs[0]
        return (
            len(inputs) > 1 or into_folder or first.is_dir() or (self.settings.formats.to == "same" and is_mets(first))
        )

    def _is_one_text(self) -> bool:
        prints = self.settings.formats.to == "text" and not self.changes.wanted
        return is_one_text(self.inputs, self.output or ("-" if prints else None), self.settings)

    def finish(self) -> Summary:
        is_collection = self.is_collection()
        guard = self._checked(is_collection)
        if self._is_one_text():
            return correct_book_text(self.inputs, self._target, self.settings, self.changes, self.verify)
        if not is_collection:
            return correct_single(self.inputs[0], self._target, self.settings, self.changes, self.verify)
        from hybridocr.batch.collection import correct_collection

        if self.changes.report:
            from hybridocr.review.collection import pages_folder

            check_writable(pages_folder(self.changes.report), is_folder=True)
        # Each process would hold the model, and torch uses every core itself.
        is_neural = self.settings.options.has_networks
        try:
            return correct_collection(
                self.inputs,
                self._target,
                self.settings,
                self.changes,
                guard,
                resume=self.resume and not self.force,
                verify=self.verify,
                jobs=self.jobs or (1 if is_neural else None),
                scheduler=self.scheduler,
            )
        except ServerError as error:
            raise ServerError(f"{error}\n{HOW_TO_RESUME}") from None

    def _checked(self, is_collection: bool) -> Guard:
        target, settings, changes = self._target, self.settings, self.changes
        if is_collection and not target and not changes.wanted:
            raise HybridOCRError(
                f"{self.inputs[0]}: a folder, a METS package or several files need an output folder. Add -o."
            )
        written = changes.files + ([target] if target else [])
        if len({path.resolve() for path in written}) < len(written):
            raise HybridOCRError("-o, --edits and --report name the same file. Give each its own.")
        also_read = [*settings.options.lexicon, *settings.options.names, *filter(None, [self.config, settings.model])]
        also_read += log_files(settings.options.reviewed)
        also_read += (file for given in settings.second_reading for file in (given, *pages_of(given)))
        guard = Guard([*self.inputs, *also_read], target if is_collection else None, self.force or self.resume)
        for path in changes.files if is_collection else written:
            guard.check(path)
            check_writable(path)
        return guard
