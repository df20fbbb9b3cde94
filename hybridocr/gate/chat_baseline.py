"""The generative baseline: what a chat model changes is believed, as far as it can be lined up with the page."""

from hybridocr.gate.choice import decide
from hybridocr.gate.verdicts import Verdict
from hybridocr.model.folder import Model
from hybridocr.model.llm.passages import passages
from hybridocr.model.llm.reader import ChatReader
from hybridocr.options import Options
from hybridocr.rules.layout import Layout
from hybridocr.rules.protection import Protection
from hybridocr.text.candidates import Candidate, Source
from hybridocr.text.document import Document, Edit


class ChatBaseline:
    """Takes the place of the cascade."""

    def __init__(self, model: Model, options: Options, protection: Protection, reader: ChatReader) -> None:
        self.model, self._options, self._protection, self._reader = model, options, protection, reader

    def correct(self, document: Document) -> tuple[list[Edit], list[Edit]]:
        """The edits, and no doubts."""
        layout = Layout(document, self.model.lexicon, self._options)
        units = layout.units.freezing(self._protection.listed(layout.units, self.model.lexicon))
        said = self._reader.read(passages(document.text)).aligned(units)
        verdicts = [
            Verdict(Candidate(first, last, units.joined(first, last), text, (Source(said.name, said.name),)), 1, 0)
            for first, last, text in said.changes
            if units.is_free(first, last)
        ]
        return layout.to_original(*decide(units, verdicts, self._options.caution))
