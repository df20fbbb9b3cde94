"""A language's common words as a masked model spells them."""

import string
from collections.abc import Sequence

import numpy as np
import torch
from rapidfuzz.distance import Levenshtein
from rapidfuzz.process import cdist

from hybridocr.model.lexicon.lexicon import Lexicon
from hybridocr.model.neural.masked import MaskFiller

_WORDS, _DEAREST, _AT_A_TIME = 50_000, 15.0, 5000
_CAPITAL_SHARE = 0.15
_MARKS, _FIGURES = (
    [space + part for space in ("", " ") for part in parts]
    for parts in (string.punctuation, list(map(str, range(100))))
)
# A rough price, to choose the words that are worth the channel's.
_AN_EDIT, _NEAREST, _MOST_EDITS = 3.5, 6, 6
_STATES_AT_A_TIME = 128


class Vocabulary:
    """Only their pieces count in the sum over the output layer. Most of a multilingual model's are of other scripts."""

    def __init__(self, filler: MaskFiller, lexicon: Lexicon) -> None:
        common = lexicon.trie.words_below(_DEAREST)[:_WORDS]
        self._forms, priors = [form for _, form in common], -np.array([cost for cost, _ in common])
        parts = [f" {form}" for form in self._forms] + [f" {form.capitalize()}" for form in self._forms]
        others = [sorted({each[-1] for each in filler.cutter.cut(kind) if each}) for kind in (_MARKS, _FIGURES)]
        used = {piece for pieces in others for piece in pieces}
        firsts, is_whole = np.zeros(len(parts), int), np.zeros(len(parts), bool)
        for start in range(0, len(parts), _AT_A_TIME):
            for at, pieces in enumerate(filler.cutter.cut(parts[start : start + _AT_A_TIME]), start):
                firsts[at], is_whole[at] = (
                    next(iter(pieces), 0),
                    len(pieces) == 1 and filler.unknown_piece not in pieces,
                )
                used.update(pieces)
        priors = np.append(priors, priors + np.log(_CAPITAL_SHARE))
        pieces_used = np.array(sorted(used | {0}))
        self._masses = np.log(np.append(np.bincount(firsts, np.exp(priors)), 0) + np.exp(-_DEAREST))
        # For each word, small and with a capital: its first piece's column, and the log probability of the others.
        self._columns = pieces_used.searchsorted(firsts).reshape(2, -1)
        self._rests = (self.rest(firsts, priors) * ~is_whole).reshape(2, -1)
        self._others = [pieces_used.searchsorted(pieces) for pieces in others]
        self._output_layer = filler.output_layer(pieces_used)

    def rest(self, firsts: np.ndarray, priors: np.ndarray) -> np.ndarray:
        """Each word's log share among those that begin with its piece."""
        return np.minimum(priors - self._masses[np.minimum(firsts, len(self._masses) - 1)], 0)

    @torch.inference_mode()
    def fits(self, states: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each state the log probabilities of the pieces, and what was taken from the logits to get those."""
        logits = self._output_layer(torch.from_numpy(states))
        totals = logits.logsumexp(1, keepdim=True)
        return logits.sub_(totals).numpy(), totals[:, 0].numpy()

    def outlooks(self, fits: np.ndarray) -> np.ndarray:
        """For each row of log probabilities the highest, that of any mark, and that of any figure."""
        return np.column_stack([fits.max(axis=1), *(np.logaddexp.reduce(fits[:, own], axis=1) for own in self._others)])

    def totals(self, states: Sequence[np.ndarray]) -> np.ndarray:
        starts = range(0, len(states), _STATES_AT_A_TIME)
        return np.concatenate([self.fits(np.stack(states[at : at + _STATES_AT_A_TIME]))[1] for at in starts])

    def near(self, reads: Sequence[str], fits: np.ndarray) -> list[list[str]]:
        """For each reading, the words that are most like it and fit its place best."""
        distances = cdist(
            [read.lower()[:64] for read in reads], self._forms, scorer=Levenshtein.distance, dtype=np.uint8
        )
        return list(map(self._near, reads, distances, fits))

    def _near(self, read: str, distances: np.ndarray, fit: np.ndarray) -> list[str]:
        close = np.flatnonzero(distances <= min(1 + len(read) // 2, _MOST_EDITS))
        scores = fit[self._columns[:, close]] + self._rests[:, close] - _AN_EDIT * distances[close]
        scores[int(not read[0].isupper())] -= _AN_EDIT
        best = np.argsort(-scores.max(axis=0), kind="stable")[:_NEAREST]
        capital = str.upper if len(read) > 2 and read.isupper() else str.capitalize
        words = zip(close[best].tolist(), scores[:, best].argmax(axis=0).tolist(), strict=True)
        return [capital(self._forms[at]) if has_capital else self._forms[at] for at, has_capital in words]
