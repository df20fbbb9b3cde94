"""The stages, in order. Each proposes edits; none rewrites the text."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from hybridocr.decide.evidence import Evidence, gather_evidence
from hybridocr.decide.features import shortlist
from hybridocr.decide.gate import Verdict, decide, judge
from hybridocr.decide.letter_spacing import close_spaced_words
from hybridocr.decide.scorer import Scorer
from hybridocr.document import Document, Edit
from hybridocr.model import Model
from hybridocr.options import Options
from hybridocr.protection import Protection, freeze_foreign_passages
from hybridocr.rules.layout import Layout
from hybridocr.rules.modernize import modernize_edits
from hybridocr.rules.punctuation import repair_closing_quotes, repair_guilder_signs, repair_numbers
from hybridocr.rules.units import Units

if TYPE_CHECKING:
    from hybridocr.neural.reviser import Reviser


class Cascade:
    def __init__(
        self, model: Model, options: Options, protection: Protection, reviser: "Reviser | None" = None
    ) -> None:
        self.model = model
        self._options = options
        self._protection = protection
        self._reviser = reviser

    def correct(self, document: Document) -> tuple[list[Edit], list[Edit]]:
        """The edits, and the suspicious words that stay."""
        layout, ruled, evidence = self.read(document)
        verdicts = judge(self.model, *shortlist(evidence))
        if self._reviser:
            verdicts = self._reviser.revise(evidence, verdicts, across_lines=not document.fixed_layout)
        return self.settle(layout, ruled, verdicts)

    def settle(self, layout: Layout, ruled: list[Edit], verdicts: list[Verdict]) -> tuple[list[Edit], list[Edit]]:
        """Everything after the gate: its decision, as edits of the original."""
        edits, doubts = decide(layout.units, verdicts, self._options.caution)
        edits += ruled
        if self._options.modernize:
            edits = modernize_edits(layout.units, edits, self.model.lexicon)
        return layout.to_original(edits, doubts)

    def read(self, document: Document) -> tuple[Layout, list[Edit], Evidence]:
        """Everything up to the gate: the layout, the edits that rules are sure of, and the evidence for the rest."""
        model, options = self.model, self._options
        layout = Layout(document, model.lexicon, options)
        units = layout.units
        self._protection.freeze_listed(units, model.lexicon)
        context = options.runs("context") and model.is_trained
        scorer = Scorer(model, units, self._protection.words, context=context, word_formation=options.runs("lexicon"))
        ruled: list[Edit] = []
        for edits in self._rules(units, scorer):
            for edit in edits:
                units.freeze([(edit.start, edit.end)])
                ruled.append(edit)
        foreignness = freeze_foreign_passages(units, scorer)
        evidence = gather_evidence(layout, model, scorer, options, foreignness)
        return layout, ruled, evidence

    def _rules(self, units: Units, scorer: Scorer) -> Iterator[Iterable[Edit]]:
        if self._options.runs("spaces"):
            yield close_spaced_words(units, scorer)
        if self._options.runs("punctuation"):
            yield repair_numbers(units)
            yield repair_guilder_signs(units)
            yield repair_closing_quotes(units, scorer.lexicon)
