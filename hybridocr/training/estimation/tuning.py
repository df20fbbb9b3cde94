"""Minimum error rate training of the decoder's weights."""

import random
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from rapidfuzz.distance import Levenshtein

from hybridocr.model.folder import Model
from hybridocr.model.smt.decoder import Decoder
from hybridocr.model.smt.moses_ini import MosesConfig
from hybridocr.runtime.progress import notify

_ROUNDS, _SWEEPS, _BEST = 3, 3, 12
_FEWEST_WORDS, _MOST_WORDS = 300, 2500
_STEPS = (-0.4, -0.2, -0.1, -0.04, 0.04, 0.1, 0.2, 0.4)


def tune_decoder(model: Model, counted: Iterable[tuple[str, str]], choose: random.Random) -> MosesConfig | None:
    """From (read, printed) chunks, on the words that the decoder is asked about: those that the lexicon lacks."""
    words = sorted({(read.strip(".,;:!?"), printed.strip(".,;:!?")) for read, printed in counted})
    examples = [
        (read, printed)
        for read, printed in words
        if len(read) > 2 and printed.isalpha() and " " not in read and not model.lexicon.word(read).listed
    ]
    if len(examples) < _FEWEST_WORDS:
        return None
    notify("Tuning the decoder.")
    return _tune_weights(model.decoder, choose.sample(examples, min(len(examples), _MOST_WORDS)))


def _tune_weights(decoder: Decoder, examples: Sequence[tuple[str, str]]) -> MosesConfig:
    """Weights that make the fewest errors on these (read, printed) words, by coordinate descent over n-best lists."""
    config = decoder.config
    weights = np.array(
        [*config.translation_weights, *config.language_weights, config.word_penalty, config.phrase_penalty]
    )
    lists: list[dict[str, np.ndarray]] = [{} for _ in examples]
    for _ in range(_ROUNDS):
        current = decoder.with_weights(_configured(config, weights))
        for (read, _), found in zip(examples, lists, strict=True):
            for translation in current.translate(f" {read} ", _BEST, stack=16, beam=6.0):
                if translation.text not in found:
                    found[translation.text] = current.features(translation)
        features = np.zeros((len(lists), max(map(len, lists)), len(weights)))
        absent, errors = np.full(features.shape[:2], -np.inf), np.zeros(features.shape[:2])
        for row, ((_, printed), found) in enumerate(zip(examples, lists, strict=True)):
            for column, (text, values) in enumerate(found.items()):
                distance = Levenshtein.distance(text[1:-1], printed)
                features[row, column], absent[row, column], errors[row, column] = (
                    values,
                    0,
                    bool(distance) + distance / 2,
                )
        weights = _descend(weights, features, absent, errors)
    return _configured(config, weights)


def _descend(weights: np.ndarray, features: np.ndarray, absent: np.ndarray, errors: np.ndarray) -> np.ndarray:
    def loss(trial: np.ndarray) -> float:
        return errors[np.arange(len(errors)), (features @ trial + absent).argmax(axis=1)].sum()

    for _ in range(_SWEEPS):
        for direction in np.eye(len(weights)):
            trials = [weights + step * direction for step in _STEPS]
            weights = min([weights, *(trial for trial in trials if trial[:-2].min() >= 0)], key=loss)
    # Only ratios matter to the ranking, but the beam and the gate need a steady scale.
    return weights * 1.3 / max(weights[:-2].sum(), 1e-6)


def _configured(config: MosesConfig, weights: np.ndarray) -> MosesConfig:
    *scores, word, phrase = weights.round(4).tolist()
    split = len(config.translation_weights)
    return replace(
        config,
        translation_weights=tuple(scores[:split]),
        language_weights=tuple(scores[split:]),
        word_penalty=word,
        phrase_penalty=phrase,
    )
