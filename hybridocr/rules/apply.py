"""The first pass: what no stage may change, and the rules that are so seldom wrong that they skip the gate."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from hybridocr.model.folder import Model
from hybridocr.model.lexicon.unit_words import UnitWords
from hybridocr.options import Options
from hybridocr.rules.foreign import find_foreign
from hybridocr.rules.holes import fill_holes
from hybridocr.rules.layout import Layout, apart
from hybridocr.rules.letter_spacing import close_spaced_words
from hybridocr.rules.loose_accents import set_loose_accents
from hybridocr.rules.protection import Protection
from hybridocr.rules.punctuation import repair_closing_quotes, repair_guilder_signs, repair_numbers
from hybridocr.rules.unreadable import find_garbage, find_unfamiliar
from hybridocr.score.scorer import Scorer, scorer_for
from hybridocr.text.document import Document, Edit, Span
from hybridocr.text.units import Units

# Each with the stage that it belongs to.
_RULES: tuple[tuple[str, Callable[[Units, Scorer], Iterable[Edit]]], ...] = (
    ("lexicon", fill_holes),
    ("punctuation", set_loose_accents),
    ("spaces", close_spaced_words),
    ("punctuation", repair_numbers),
    ("punctuation", repair_guilder_signs),
    ("punctuation", repair_closing_quotes),
)


@dataclass(frozen=True)
class Ruled:
    layout: Layout
    words: UnitWords
    scorer: Scorer  # of the units that are left, frozen where a rule has spoken
    edits: list[Edit]
    frozen_for: Mapping[str, np.ndarray]  # each reason, in words, and the units that it holds for
    foreignness: np.ndarray
    garbage: list[Span]
    notices: list[str]  # for the user

    @property
    def units(self) -> Units:
        return self.scorer.units


def apply_rules(document: Document, model: Model, options: Options, protection: Protection) -> Ruled:
    lexicon = model.lexicon
    layout = Layout(document, lexicon, options)  # pages, hyphens and what is well formed
    words = UnitWords(layout.units, lexicon)
    frozen_for = {
        "it is protected, or stands at markup, a bracket or a hyphen that must stay": layout.units.frozen_column,
        "it is on your list of words or names": protection.listed(layout.units, lexicon),
    }
    units, edits = layout.units.freezing(np.any([*frozen_for.values()], axis=0)), list[Edit]()
    scorer = scorer_for(units, words, model, protection.words, options)
    for stage, rule in _RULES:
        if found := apart(rule(units, scorer)) if options.runs(stage) else []:
            units, edits = units.freezing(units.touching((edit.start, edit.end) for edit in found)), edits + found
    unfamiliar = find_unfamiliar(units, lexicon, model.misread_characters)
    frozen_for["it has a character that no engine was seen to make up"] = unfamiliar
    foreign = find_foreign(units, words, scorer)
    frozen_for["it stands in a passage in another language"] = foreign.inside
    name = model.language.name or model.lang
    notices = [
        f"Most of this text is in another language or dialect than {name}, and was left alone."
    ] * foreign.is_most
    scorer = replace(scorer, units=units.freezing(foreign.inside | unfamiliar))
    ruled = Ruled(layout, words, scorer, edits, frozen_for, foreign.looks, [], notices)
    # Only now, as spaced and foreign words look like garbage too.
    is_garbage = find_garbage(ruled.units, words, lexicon)
    return _without(ruled, is_garbage, model, options) if is_garbage.any() else ruled


def _without(ruled: Ruled, is_garbage: np.ndarray, model: Model, options: Options) -> Ruled:
    """Garbage is hidden, so that it tells nothing of the rest."""
    edges = np.flatnonzero(np.diff(is_garbage, prepend=False, append=False)).reshape(-1, 2).tolist()
    spans = [(ruled.units.starts[first], ruled.units.ends[last - 1]) for first, last in edges]
    units, were = ruled.units.hiding(spans)
    words, opening = UnitWords(units, model.lexicon), units.text[spans[0][0] :][:30]
    return Ruled(
        ruled.layout,
        words,
        scorer_for(units, words, model, ruled.scorer.users, options),
        [edit for edit in ruled.edits if not any(start < edit.end and edit.start < end for start, end in spans)],
        {reason: chosen[were] for reason, chosen in ruled.frozen_for.items()},
        ruled.foreignness[were],
        spans,
        [f"Left {is_garbage.sum():,} unreadable words and marks alone, from {opening!r} on.", *ruled.notices],
    )
