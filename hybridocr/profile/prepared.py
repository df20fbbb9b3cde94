"""What a document shows of itself before any search: its spelling, and a first guess at its noise."""

from dataclasses import dataclass, replace

import numpy as np

from hybridocr.model.folder import Model
from hybridocr.model.lexicon.unit_words import UnitWords
from hybridocr.model.lexicon.word import CASELESS, MIXED
from hybridocr.model.smt.noise import noise_penalty
from hybridocr.options import Options
from hybridocr.profile.settings import PROFILE
from hybridocr.profile.spelling import Spelling
from hybridocr.score.lone_marks import lone_mark_costs
from hybridocr.score.scorer import Scorer
from hybridocr.text.tokens import split_parts
from hybridocr.text.units import Units

# A text too short to tell is taken to be fairly clean.
USUAL_NOISE, USUAL_WORDS = 0.008, 25
# Misread characters for each unknown word, over the characters in a word.
_NOISE_PER_UNKNOWN = 0.33


@dataclass(frozen=True)
class PreparedText:
    """What all readings of a document share."""

    units: Units
    words: UnitWords
    model: Model
    options: Options
    scorer: Scorer  # without the document's own words
    spelling: Spelling
    lone_marks: np.ndarray  # what each unit costs more for lacking a partner
    foreignness: np.ndarray  # of each unit
    unknown_share: float
    penalty: float  # for that much noise

    @property
    def is_garbled(self) -> bool:
        return self.penalty < PROFILE.garbled_penalty


def prepare(words: UnitWords, scorer: Scorer, foreignness: np.ndarray, model: Model, options: Options) -> PreparedText:
    units = scorer.units
    spelling = Spelling(model.lexicon, units.counts, model.rewrites, guards=options.runs("lexicon"))
    scorer = replace(scorer, modern=spelling.modern) if spelling.is_old else scorer
    unknown = _share_unknown(words, scorer)
    penalty = float(noise_penalty(unknown * _NOISE_PER_UNKNOWN))
    return PreparedText(
        units, words, model, options, scorer, spelling, lone_mark_costs(units), foreignness, unknown, penalty
    )


def _share_unknown(words: UnitWords, scorer: Scorer) -> float:
    """Of the words without a capital: those with one may be names."""
    units, lexicon, shapes = scorer.units, scorer.lexicon, words.columns["shape"]
    counted = (shapes != CASELESS) & (~units.distinct_where(lambda text: text[0].isupper()) | (shapes == MIXED))
    doubtful = np.flatnonzero(counted & ~words.columns["accepted"]).tolist()
    texts = [units.distinct[at] for at in doubtful]
    lexicon.words([part for text in texts if not text.isalpha() for part in split_parts(text)])  # all at once
    respelled = lexicon.words(list(map(scorer.modern, texts)) if scorer.modern else texts)
    is_unknown = [not (word.listed or lexicon.accepts(text)) for text, word in zip(texts, respelled, strict=True)]
    unknown = units.times[doubtful] @ np.array(is_unknown, bool)
    return float((unknown + USUAL_WORDS * USUAL_NOISE * 3) / (units.times[counted].sum() + USUAL_WORDS))
