"""The passes, in order. Each is a function of what came before; none rewrites the text.

rules -> propose -> score -> profile -> decide
            ^                   |
            +- again, under it -+
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from hybridocr.gate.choice import decide
from hybridocr.gate.verdicts import Verdict, judge
from hybridocr.model.folder import Model
from hybridocr.options import Options
from hybridocr.profile.prepared import prepare
from hybridocr.profile.profile import Profile, take_profile
from hybridocr.profile.settings import PROFILE
from hybridocr.propose.admission import carried
from hybridocr.propose.reading import Reading, reading_of
from hybridocr.propose.request import Request
from hybridocr.propose.sources import proposals
from hybridocr.propose.triage import triage
from hybridocr.rules.apply import Ruled, apply_rules
from hybridocr.rules.modernize import modernize_edits
from hybridocr.rules.protection import Protection
from hybridocr.runtime.progress import notify
from hybridocr.text.document import Document, Edit
from hybridocr.text.second_reading import SecondReading

if TYPE_CHECKING:
    from hybridocr.opinions.panel import Panel
    from hybridocr.opinions.reviews import Reviews


@dataclass(frozen=True)
class Cascade:
    model: Model
    options: Options
    protection: Protection
    panel: "Panel | None" = None
    reviews: "Reviews | None" = None

    def correct(self, document: Document, others: Sequence[SecondReading] = ()) -> tuple[list[Edit], list[Edit]]:
        """The edits, and the suspicious words that stay."""
        ruled, reading = self.read(document, others)
        return self.settle(ruled, self.verdicts(reading))

    def read(self, document: Document, others: Sequence[SecondReading] = ()) -> tuple[Ruled, Reading]:
        ruled = apply_rules(document, self.model, self.options, self.protection)
        for notice in ruled.notices:
            notify(notice)
        ruled, model = (self.reviews.ruled(ruled), self.reviews.model) if self.reviews else (ruled, self.model)
        text = prepare(ruled.words, ruled.scorer, ruled.foreignness, model, self.options)
        aligned = tuple(other.aligned(ruled.units) for other in others)
        request = Request(text, triage(text, across_lines=not document.fixed_layout), aligned, text.scorer)
        reading = reading_of(request, proposals(request))
        if self.options.runs("profile"):
            reading = _read_again(reading, profile := _profile_of(reading, self.reviews))
            if profile.noise > PROFILE.noise_for_a_third_reading:
                reading = _read_again(reading, _profile_of(reading, self.reviews))
        return ruled, reading

    def verdicts(self, reading: Reading) -> list[Verdict]:
        """The gate's, after any outside sources have had their say."""
        judged, panel = judge(reading), self.panel
        if reading.request.others and not panel:
            from hybridocr.opinions.panel import Panel

            panel = Panel(self.model, self.options, self.protection)
        verdicts = panel.verdicts(judged) if panel else judged.verdicts
        return self.reviews.verdicts(verdicts) if self.reviews else verdicts

    def settle(self, ruled: Ruled, verdicts: list[Verdict]) -> tuple[list[Edit], list[Edit]]:
        """The decision, as edits of the original."""
        edits, doubts = decide(ruled.units, verdicts, self.options.caution)
        edits += ruled.edits
        if self.options.modernize:
            edits = modernize_edits(ruled.units, edits, self.model.lexicon)
        edits, doubts = ruled.layout.to_original(edits, doubts)
        return self.reviews.edits(edits) if self.reviews else edits, doubts


def _profile_of(reading: Reading, reviews: "Reviews | None" = None) -> Profile:
    profile = take_profile(reading.request.text, reading.request.scorer, reading.candidates, reading.lattice)
    return reviews.profile(profile, reading.request.text.units) if reviews else profile


def _read_again(earlier: Reading, profile: Profile) -> Reading:
    request = replace(earlier.request, profile=profile, scorer=replace(earlier.request.scorer, own=profile.words))
    return reading_of(request, proposals(request), carried(request, earlier.candidates, earlier.lattice.margins))
