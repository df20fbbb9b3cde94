"""The rules that are so seldom wrong that their edits do not pass the gate."""

from collections.abc import Iterable, Iterator

from hybridocr.options import Options
from hybridocr.rules.holes import fill_holes
from hybridocr.rules.letter_spacing import close_spaced_words
from hybridocr.rules.punctuation import repair_closing_quotes, repair_guilder_signs, repair_numbers
from hybridocr.text.document import Edit
from hybridocr.text.units import Units
from hybridocr.weigh.scorer import Scorer


def apply_rules(units: Units, scorer: Scorer, options: Options) -> list[Edit]:
    """What a rule has changed is frozen for all that follows."""
    ruled = []
    for edits in _rules(units, scorer, options):
        for edit in edits:
            units.freeze([(edit.start, edit.end)])
            ruled.append(edit)
    return ruled


def _rules(units: Units, scorer: Scorer, options: Options) -> Iterator[Iterable[Edit]]:
    if options.runs("lexicon"):
        yield fill_holes(units, scorer)
    if options.runs("spaces"):
        yield close_spaced_words(units, scorer)
    if options.runs("punctuation"):
        yield repair_numbers(units)
        yield repair_guilder_signs(units)
        yield repair_closing_quotes(units, scorer.lexicon)
