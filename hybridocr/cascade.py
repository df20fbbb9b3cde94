"""The stages, in order. Each proposes edits; none rewrites the text."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from hybridocr.gate.choice import decide
from hybridocr.gate.rivals import at_rivals_cost
from hybridocr.gate.verdicts import Verdict, judge
from hybridocr.model.folder import Model
from hybridocr.options import Options
from hybridocr.propose import lexicon, marks, numbers, own_words, readings, remembered, smt, spacing
from hybridocr.propose.inquiry import Inquiry, Source
from hybridocr.rules.certain import apply_rules
from hybridocr.rules.layout import Layout
from hybridocr.rules.modernize import modernize_edits
from hybridocr.rules.protection import Protection, freeze_foreign_passages
from hybridocr.rules.unreadable import find_garbage, freeze_unfamiliar
from hybridocr.runtime.progress import notify
from hybridocr.text.document import Document, Edit, Span
from hybridocr.text.second_reading import SecondReading
from hybridocr.weigh.evidence import Evidence
from hybridocr.weigh.scorer import Scorer

if TYPE_CHECKING:
    from hybridocr.gate.reviser import Reviser

SOURCES: tuple[Source, ...] = (
    remembered.propose,  # misread words of the training pairs
    lexicon.propose,  # words and compounds of the lexicon
    spacing.propose,  # splits and joins
    own_words.propose,  # the user's words, and the document's
    smt.propose,  # character-level SMT
    numbers.propose,  # letters for figures
    marks.propose,  # specks and misread punctuation
    readings.propose,  # another engine's or corrector's output
)


class Cascade:
    def __init__(
        self, model: Model, options: Options, protection: Protection, reviser: "Reviser | None" = None
    ) -> None:
        self.model, self._options, self._protection, self._reviser = model, options, protection, reviser

    def correct(self, document: Document, others: Sequence[SecondReading] = ()) -> tuple[list[Edit], list[Edit]]:
        """The edits, and the suspicious words that stay."""
        layout, ruled, inquiry = self.read(document, others)
        verdicts = judge(inquiry.evidence)
        if (reviser := self._reviser) and reviser.is_baseline:
            verdicts = reviser.believe(inquiry, verdicts)
        elif reviser:
            verdicts = consult(reviser, inquiry, verdicts)  # RobBERT's and T5's candidates
            verdicts = reviser.rerank(inquiry, verdicts)  # GPT's or T5's scores, and the names list's
        return self.settle(layout, ruled, verdicts)

    def read(
        self, document: Document, others: Sequence[SecondReading] = (), garbage: Sequence[Span] = ()
    ) -> tuple[Layout, list[Edit], Inquiry]:
        """Everything up to the gate: the layout, the edits that rules are sure of, and the evidence for the rest."""
        model, options = self.model, self._options
        layout = Layout(document, model.lexicon, options, garbage)  # pages and hyphens
        units = layout.units
        self._protection.freeze_listed(units, model.lexicon)
        freeze_unfamiliar(units, model.lexicon, model.misread_characters)
        context = options.runs("context") and model.is_trained  # KenLM
        scorer = Scorer(model, units, self._protection.words, context=context, word_formation=options.runs("lexicon"))
        ruled = apply_rules(units, scorer, options)  # spaces and punctuation
        foreignness, is_foreign = freeze_foreign_passages(units, scorer)
        # Only now, as spaced and foreign words look like garbage too.
        if not garbage and (garbage := find_garbage(units, model.lexicon)):
            return self.read(document, others, garbage)  # so that it tells nothing of the rest
        if is_foreign:
            name = model.language.name or model.lang
            notify(f"Most of this text is in another language or dialect than {name}, and was left alone.")
        evidence = Evidence(units, model, scorer, options, foreignness)
        evidence.testimonies += (other.testimony(units) for other in others)
        inquiry = Inquiry(evidence, options, across_lines=not layout.is_fixed)
        evidence.weigh(inquiry.ask(SOURCES))
        for _ in evidence.adaptations() if options.runs("profile") else ():
            evidence.weigh(inquiry.ask(SOURCES))
        return layout, ruled, inquiry

    def settle(self, layout: Layout, ruled: list[Edit], verdicts: list[Verdict]) -> tuple[list[Edit], list[Edit]]:
        """Everything after the gate: its decision, as edits of the original."""
        edits, doubts = decide(layout.units, verdicts, self._options.caution)
        edits += ruled
        if self._options.modernize:
            edits = modernize_edits(layout.units, edits, self.model.lexicon)
        return layout.to_original(edits, doubts)


def consult(reviser: "Reviser", inquiry: Inquiry, verdicts: list[Verdict]) -> list[Verdict]:
    """Neural models read what the gate doubts, and are heard like any second reading."""
    evidence = inquiry.evidence
    if not (testimonies := reviser.testify(inquiry, verdicts)):
        return verdicts
    evidence.testimonies += testimonies
    evidence.weigh(inquiry.ask([readings.propose]))
    return at_rivals_cost(verdicts, judge(evidence), {each.name for each in testimonies})
