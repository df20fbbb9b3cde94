"""The OCR-D processor.

ocrd-hybridocr -I OCR-D-OCR -O OCR-D-COR -P lang de
"""

from io import BytesIO
from pathlib import Path
from typing import Any

import click
from ocrd import OcrdPageResult, Processor, ResourceNotFoundError
from ocrd.decorators import ocrd_cli_options, ocrd_cli_wrap_processor
from ocrd_models.ocrd_page import OcrdPage, parseEtree, to_xml

from hybridocr.corrector import Corrector
from hybridocr.errors import HybridOCRError
from hybridocr.formats.files import load_source
from hybridocr.formats.options import FormatOptions


class Correct(Processor):
    @property
    def executable(self) -> str:
        return "ocrd-hybridocr"

    def setup(self) -> None:
        given = self.parameter
        try:
            files = {name: self.resolve_resource(given[name]) for name in ("model", "lexicon", "names") if given[name]}
        except ResourceNotFoundError as error:
            raise HybridOCRError(f"{error.name}: there is no such file or resource. Check the path.") from None
        self._corrector = Corrector(given["lang"] or None, caution=given["caution"], **files)
        self._corrector._prepare()  # before OCR-D forks its workers

    def process_page_pcgts(self, *input_pcgts: OcrdPage, page_id: str | None = None) -> OcrdPageResult:
        """Correct the OCR errors of a page, and leave what was printed.

        The text is read in the page's reading order, and rewritten in each Word, TextLine and TextRegion that has it.
        A word that is split or merged gets new coordinates, and a changed word loses its Glyphs.
        """
        options = FormatOptions(skip_type=self.parameter["skip_type"])
        source = load_source(to_xml(input_pcgts[0]).encode(), Path(f"{page_id}.xml"), options)
        edits = source.writable_edits(0, self._corrector.correct(source.documents[0]).edits)
        self.logger.info("%d edits to page %s", len(edits), page_id)
        return OcrdPageResult(OcrdPage(*parseEtree(BytesIO(source.render([edits])), silence=True)))


@click.command()
@ocrd_cli_options
def command(*args: Any, **options: Any) -> None:
    ocrd_cli_wrap_processor(Correct, *args, **options)
