"""What a training run was asked to do."""

from dataclasses import dataclass
from pathlib import Path

from hybridocr.model.folder import MOSES_INI, Model
from hybridocr.model.smt.moses_ini import read_moses_ini
from hybridocr.model.smt.phrase_table import read_phrase_table
from hybridocr.training.estimation.confusions import Lessons, lessons_of

# How many errors an earlier model's confusions count for beside new ones: enough to cover what a few pages lack.
_AS_BASE, _AS_LENDER = 6_000, 40_000


@dataclass(frozen=True)
class Plan:
    lang: str
    texts: tuple[Path, ...] = ()
    base: Model | None = None  # of the same language: the new model holds all of it
    lender: Model | None = None  # of another language: gives its confusions and its gate
    seed: int = 1
    jobs: int = 1


def inherited_lessons(plan: Plan) -> Lessons:
    lessons = Lessons()
    if earlier := plan.base or plan.lender:
        config = read_moses_ini(earlier.paths.config(MOSES_INI))
        phrases = read_phrase_table(config.phrase_table, len(config.translation_weights))[0]
        known = lessons_of(earlier.confusions, phrases)
        if plan.base:
            known.words = earlier.misread_words
        lessons.add(known, min((_AS_BASE if plan.base else _AS_LENDER) / max(known.errors, 1), 1.0))
    return lessons
