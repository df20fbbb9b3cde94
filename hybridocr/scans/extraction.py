"""Building a topic corpus: cut pages into articles, read and correct them, and keep those that match."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from itertools import chain, count
from pathlib import Path
from typing import Any

from hybridocr.corrector import Corrector
from hybridocr.errors import HybridOCRError
from hybridocr.formats.detect import FOREIGN_SUFFIXES, format_suffix, is_mets
from hybridocr.formats.files import find_files
from hybridocr.formats.packages.mets_file import MetsFile
from hybridocr.runtime import tesseract
from hybridocr.runtime.atomic import atomic_folder, require_new_folder, write_atomically
from hybridocr.runtime.progress import notify, track
from hybridocr.scans.images import IMAGE_SUFFIXES, as_png, count_pages, read_page
from hybridocr.scans.layout import draw_overlay, find_articles
from hybridocr.scans.query import best_match
from hybridocr.scans.reading import Reader, prepare
from hybridocr.scans.text_articles import text_articles
from hybridocr.scans.together import correct_together
from hybridocr.text.document import Document

FORMAT_VERSION = 1
Record = dict[str, Any]


@dataclass
class Tally:
    articles: int = 0
    kept: int = 0
    matched_before: int = 0  # articles whose uncorrected text matches
    failures: int = 0


@dataclass
class Extraction:
    lang: str | None
    model: Path | None = None
    queries: Sequence[str] = ()
    min_similarity: float = 0.8
    field: str | None = None
    crops: bool = False
    overlay: bool = False

    def run(self, inputs: Sequence[Path], output: Path) -> Tally:
        """Write the folder `output`. A page that fails is reported and counted, and the rest go on."""
        require_new_folder(output)
        self._corrector, self._tally = Corrector(self.lang, self.model), Tally()
        self._names: set[str] = set()
        pages = list(self._pages(inputs))
        with atomic_folder(output) as folder, (folder / "articles.jsonl").open("wb") as stream:
            for file, index in track(pages, "Extracting"):
                try:
                    records = list(self._from_text(file) if index is None else self._from_scan(file, index, folder))
                except HybridOCRError as error:
                    self._fail(error)
                    continue
                stream.writelines(json.dumps(r, ensure_ascii=False).encode(errors="replace") + b"\n" for r in records)
            if self._tally.failures and not self._tally.articles:
                raise HybridOCRError("No page could be read, so nothing was written.")
        return self._tally

    def _pages(self, inputs: Sequence[Path]) -> Iterator[tuple[Path, int | None]]:
        """Each page of each scan, and each text with None."""
        for path in inputs:
            try:
                files = _usable_files(path)
            except HybridOCRError as error:
                self._fail(error)
                continue
            for file in files:
                try:
                    is_scan = file.suffix.lower() in IMAGE_SUFFIXES
                    yield from ((file, index) for index in (range(count_pages(file)) if is_scan else [None]))
                except HybridOCRError as error:
                    self._fail(error)

    def _fail(self, error: HybridOCRError) -> None:
        notify(str(error))
        self._tally.failures += 1

    @cached_property
    def _reader(self) -> Reader:
        if not self.lang:
            raise HybridOCRError("Reading a scan needs its language. Give --lang, such as --lang en.")
        return Reader(self.lang, tells_types=self.lang == "de")

    def _from_text(self, file: Path) -> Iterator[Record]:
        return self._matching(file, None, text_articles(file, self.field))

    def _from_scan(self, file: Path, index: int, folder: Path) -> Iterator[Record]:
        reader, page = self._reader, read_page(file, index)
        articles = find_articles(page)
        has_columns = any(article.in_column for article in articles)
        if not has_columns:
            finding = "no column rules, so Tesseract finds any columns" if articles else "no print"
            notify(f"{file}: page {index + 1} has {finding}.")
        blocks = [prepare(article.image, keep_grey=True) for article in articles]
        readings = reader.read(blocks, tesseract.ONE_BLOCK if has_columns else tesseract.WHOLE_PAGE)
        name = self._unique(f"{file.stem}-p{index + 1}")
        if self.overlay:
            picture = draw_overlay(page, [article.box for article in articles])
            write_atomically(folder / "overlays" / f"{name}.png", as_png(picture))
        for record in self._matching(file, index + 1, [Document(reading.text) for reading in readings]):
            article = articles[record["article"] - 1]
            record["box"] = article.box
            if self.crops:
                record["crop"] = f"crops/{name}-{record['article']:03}.png"
                write_atomically(folder / record["crop"], as_png(article.image))
            yield record

    def _matching(self, file: Path, page: int | None, articles: Sequence[Document]) -> Iterator[Record]:
        for number, (article, text) in enumerate(
            zip(articles, correct_together(self._corrector, articles), strict=True), 1
        ):
            if not article.text.strip():
                continue
            before, match = (best_match(version, self.queries, self.min_similarity) for version in (article.text, text))
            self._tally.articles += 1
            self._tally.matched_before += bool(before)
            if match or not self.queries:
                self._tally.kept += 1
                yield {
                    "format_version": FORMAT_VERSION,
                    "file": str(file),
                    "page": page,
                    "article": number,
                    "box": None,
                    "ocr": article.text,
                    "text": text,
                    "match": match and asdict(match) | {"in_ocr": bool(before)},
                }

    def _unique(self, wanted: str) -> str:
        name = next(name for name in chain([wanted], (f"{wanted}~{n}" for n in count(2))) if name not in self._names)
        self._names.add(name)
        return name


def _usable_files(path: Path) -> list[Path]:
    """A file, or a folder's scans and texts. A METS file stands for all that it lists."""
    files = find_files(path)
    if not path.is_dir():
        return files
    packages = {
        frozenset(mets.path.parent / name for name in mets.members): mets.path
        for mets in map(MetsFile.read, filter(is_mets, files))
    }
    listed = set().union(*packages)
    usable = [
        file
        for file in files
        if file not in listed
        and (file in packages.values() or not is_mets(file))
        and (file.suffix.lower() in IMAGE_SUFFIXES or format_suffix(file) not in FOREIGN_SUFFIXES)
        and not (file.parent / "bagit.txt").exists()
    ]
    if not usable:
        raise HybridOCRError(f"{path}: this folder holds no scans or texts. Check the path.")
    return usable
