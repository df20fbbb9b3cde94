"""Predicting a text's character accuracy, and what correction would add to it."""

import json
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from hybridocr.evaluation.quality.signals import Signals, measure
from hybridocr.model.folder import Model, load_model, model_languages
from hybridocr.model.lexicon.detect import detect_language
from hybridocr.text.document import Document, Span

COEFFICIENTS = Path(__file__).with_name("coefficients.json")
_SHOWS_LANGUAGE = 100  # characters
_BLOCK = re.compile(r"\S.*?(?=\s*\Z|[^\S\n]*\n[^\S\n]*\n|\f)", re.DOTALL)


@dataclass(frozen=True, slots=True)
class Rating:
    """Shares, accuracy and gain are fractions. `ngram` is in bits a character, and None without a trained model."""

    lang: str
    words: int
    accuracy: float
    gain: float
    known: float
    ngram: float | None
    garbage: float
    distinct_per_million: int


class Rater:
    """Rates texts with one model, or with the built-in model for each text's language."""

    def __init__(self, lang: str | None = None, model: str | Path | None = None) -> None:
        self._folder = Path(model) if model else None
        self._choices = [lang] if lang else model_languages(self._folder) if self._folder else []
        self._load = cache(lambda lang: load_model(lang, self._folder))
        if lang:
            self._load(lang)

    def model_for(self, text: str) -> Model:
        if len(self._choices) == 1:
            return self._load(self._choices[0])
        return self._load(detect_language(text, self._choices) if self._choices else detect_language(text))

    def model_for_block(self, text: str, usual: Model) -> Model:
        """The document's `usual` model, unless the block is long enough to show that another one suits it better."""
        if len(text) < _SHOWS_LANGUAGE or (own := self.model_for(text)) is usual or not own.is_trained:
            return usual
        return own if rate(text, own).known > rate(text, usual).known + 0.1 else usual

    def low_gain_spans(self, document: Document, min_gain: float) -> tuple[Span, ...]:
        """The blocks whose predicted gain in character accuracy, a fraction, is below `min_gain`.

        For `correct --min-gain`, add these to the document's `protected` spans.
        """
        text, model = document.text, self.model_for(document.text)
        return tuple((start, end) for start, end in block_spans(text) if rate(text[start:end], model).gain < min_gain)


def block_spans(text: str) -> Iterator[Span]:
    """What stands between blank lines and form feeds."""
    return (match.span() for match in _BLOCK.finditer(text))


def rate(text: str, model: Model) -> Rating:
    signals = measure(text, model.lexicon)
    errors = _predict_errors(signals) if signals.tokens else 1.0
    bits = -signals.log_probability / (signals.word_characters + signals.words or 1) / math.log(2)
    return Rating(
        lang=model.lang,
        words=signals.words,
        accuracy=1 - errors,
        gain=_coefficients()["corrected"] * errors if signals.words else 0.0,
        known=signals.known_characters / (signals.word_characters or 1),
        ngram=bits if model.is_trained and signals.words else None,
        garbage=(signals.odd_words + signals.stray_marks) / (signals.tokens or 1),
        distinct_per_million=round(1e6 * signals.distinct_words / (signals.words or 1)),
    )


def densities(signals: Signals) -> dict[str, float]:
    """The predictors, each per character of the text."""
    names = "unknown_words", "unknown_capitalised", "scraps", "surprise", "odd_words", "stray_marks"
    return {name: getattr(signals, name) / (signals.characters or 1) for name in names}


def _predict_errors(signals: Signals) -> float:
    weights = _coefficients()["errors"]
    return min(sum(weights[name] * value for name, value in densities(signals).items()), 1.0)


@cache
def _coefficients() -> dict[str, Any]:
    return json.loads(COEFFICIENTS.read_text(encoding="utf-8"))
