"""Turns the inputs of a run into jobs, keeping the files of a package together."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from hybridocr.batch.job import Job, Kind
from hybridocr.batch.plan import Plan
from hybridocr.errors import HybridOCRError
from hybridocr.formats.detect import FOREIGN_SUFFIXES, PAYLOAD, format_suffix, is_bag, is_mets
from hybridocr.formats.files import bare_name, list_folder
from hybridocr.formats.options import FormatOptions
from hybridocr.formats.packages.checksum_list import is_checksum_list
from hybridocr.formats.packages.fixity import listed
from hybridocr.runtime.progress import notify


class Walk:
    def __init__(
        self, plan: Plan, output: Path | None, formats: FormatOptions, ignored: Sequence[Path], verify: bool = False
    ) -> None:
        self._plan = plan
        self._output = output.absolute() if output else None
        self._formats = formats
        self._writes_packages = output is not None and formats.to == "same"
        self._verify = verify
        self._namesakes: tuple[Path | None, set[str]] = None, set()  # of the last folder that had a PDF
        self._ignored = {path.resolve() for path in ignored}
        self._ignored_names = {path.name for path in self._ignored}

    def jobs(self, inputs: Sequence[Path]) -> Iterator[Job]:
        """Where no package is written, its lists of checksums get a job only to be verified."""
        for job in self._all_jobs(inputs):
            if job.kind == Kind.CORRECT or self._writes_packages:
                yield job
            elif self._verify:
                yield replace(job, target=None)

    def _all_jobs(self, inputs: Sequence[Path]) -> Iterator[Job]:
        """Among several inputs, a folder or a package keeps its own name in the output."""
        for given in inputs:
            path = Path(os.path.abspath(given))  # noqa: PTH100 (resolve would rename a link)
            if path.is_dir():
                yield from self._folder(path, Path(path.name if len(inputs) > 1 else ""), None)
            elif is_mets(path):
                folder = Path(path.parent.name if len(inputs) > 1 else "")
                yield replace(self._mets(path, folder / path.name), named=True, kind=Kind.CORRECT)
            elif is_checksum_list(path):
                yield self._checksums(path, Path(path.name))
            else:
                yield self._file(path, Path(path.name), named=True)

    def _folder(self, folder: Path, place: Path, package: Path | None) -> Iterator[Job]:
        try:
            listing = list_folder(folder)
        except OSError:
            yield self._file(folder, place)  # It fails like a file that cannot be read, and is named at the end.
            return
        for path in filter(is_mets, listing):
            if not self._is_left_out(path, package):
                yield self._mets(path, place / path.name)
                package = package or folder
        if has_tags := is_bag(folder):
            package = folder
            yield self._checksums(folder / "bagit.txt", place / "bagit.txt")
        for path in list_folder(folder):
            if (has_tags and path.name != PAYLOAD) or self._is_left_out(path, package):
                continue
            if package and self._plan.is_claimed(path):
                continue
            if path.is_dir():
                yield from self._folder(path, place / path.name, package)
            elif is_checksum_list(path):
                yield self._checksums(path, place / path.name)
            elif path.is_file() or not path.exists():
                job = self._file(path, place / path.name)
                yield replace(job, in_package=True) if package and self._writes_packages else job

    def _is_left_out(self, path: Path, package: Path | None) -> bool:
        if path.name in self._ignored_names and path.resolve() in self._ignored:
            return True
        if not path.is_symlink():
            return False
        if path.is_dir() or (package and not Path(os.path.realpath(path)).is_relative_to(package.resolve())):
            notify(f"{path}: this link is not followed.")
            return True
        return False

    def _file(self, path: Path, place: Path, named: bool = False) -> Job:
        is_pdf = format_suffix(path) == ".pdf"
        written = place
        if is_pdf and self._formats.to == "text" and self._has_namesake(path):
            written = place.with_name(f"{place.name}.txt")
        elif self._formats.to == "text" or (is_pdf and named):
            written = place.with_name(f"{bare_name(place)}.txt")
        return Job(place.as_posix(), path, self._output / written if self._output else None, named=named)

    def _has_namesake(self, pdf: Path) -> bool:
        """Libraries put a PDF beside the ALTO or the text of the same page."""
        if self._namesakes[0] != pdf.parent:
            texts = (path for path in list_folder(pdf.parent) if format_suffix(path) not in FOREIGN_SUFFIXES)
            self._namesakes = pdf.parent, {bare_name(path) for path in texts if path.is_file()}
        return bare_name(pdf) in self._namesakes[1]

    def _checksums(self, path: Path, place: Path) -> Job:
        return replace(self._file(path, place), kind=Kind.RELIST, members=tuple(listed(path)))

    def _mets(self, path: Path, place: Path) -> Job:
        from hybridocr.formats.packages.mets_file import MetsFile

        job = self._file(path, place)
        self._plan.claim([path])
        try:
            mets = MetsFile.read(path, self._formats.encoding)
        except HybridOCRError:
            return job  # The job meets the same error and reports it.
        members = tuple(mets.members)
        pages = [path.parent / page.name for page in mets.pages()]
        if not pages or any(map(self._plan.is_claimed, pages)):
            # A second METS file for the same pages, or one for a whole title, has no text of its own.
            return replace(job, kind=Kind.RELIST_METS, members=members)
        self._plan.claim([path.parent / member for member in members])
        return replace(job, members=members, whole_package=self._writes_packages)
