"""Trains the network that fills gaps, by telling each token from tokens of other places. This step needs torch."""

import math
from collections.abc import Sequence

import numpy as np

from hybridocr.model.cloze import FIRST_WORD, NOTHING, REACH, Cloze, table_rows
from hybridocr.model.lexicon.language import Language
from hybridocr.model.lexicon.word import shape_of
from hybridocr.model.ngram.words import ending_id, word_id
from hybridocr.text.tokens import lookup_form

_WORDS, _WIDTH, _HIDDEN = 20_000, 64, 384
_BATCH, _DECOYS, _RATE = 2048, 128, 0.008
_COMMON = 3e-4  # beyond this frequency, a word is asked for less and less
# Around a doubtful word, OCR has garbage and lost words.
_GARBLED, _MISSING = 0.06, 0.03


def train_cloze(
    surfaces: Sequence[str], texts: Sequence[tuple[np.ndarray, float]], language: Language, examples: int
) -> Cloze:
    """`texts` are arrays of numbers of surfaces, each with the weight of one of its tokens."""
    import torch
    from torch.nn import functional

    torch.manual_seed(1)
    torch.set_num_threads(1)
    generator = np.random.default_rng(1)
    tokens = np.concatenate([text for text, _ in texts])
    weights = np.concatenate([np.full(len(text), weight, np.float32) for text, weight in texts])
    ids, rows, frequencies = _vocabulary(surfaces, np.bincount(tokens, weights, len(surfaces)), language)
    chances = np.cumsum((weights * np.minimum(np.sqrt(_COMMON / frequencies[tokens]), 1))[REACH:-REACH], dtype=float)
    asked = generator.permutation(np.searchsorted(chances, np.sort(generator.random(examples)) * chances[-1]))
    unlisted = np.flatnonzero(rows[:, 0] < FIRST_WORD)
    rows = np.append(rows, [[NOTHING] * 3], axis=0)

    table = torch.nn.Parameter(0.1 * torch.randn(FIRST_WORD + len(ids), _WIDTH))
    layers = torch.nn.Linear(2 * REACH * _WIDTH, _HIDDEN), torch.nn.Linear(_HIDDEN, _WIDTH)
    network = torch.nn.Sequential(layers[0], torch.nn.ReLU(), layers[1])
    groups = [{"params": [table], "weight_decay": 0.03}, {"params": network.parameters(), "weight_decay": 0.02}]
    optimiser, steps = torch.optim.AdamW(groups, betas=(0.9, 0.99), fused=True), examples // _BATCH
    for step in range(steps):
        for group, share in zip(optimiser.param_groups, (2.0, 0.4), strict=True):
            group["lr"] = share * _RATE * min((step + 1) / 50, 1 - step / steps)
        windows = tokens[asked[step * _BATCH : (step + 1) * _BATCH, None] + np.arange(2 * REACH + 1)]
        middle, around = windows[:, REACH], np.delete(windows, REACH, axis=1)
        luck = generator.random(around.shape)
        if len(unlisted):
            around[luck < _GARBLED] = generator.choice(unlisted, np.count_nonzero(luck < _GARBLED))
        around[luck > 1 - _MISSING] = len(rows) - 1
        distinct, places = np.unique(np.append(middle, around), return_inverse=True)
        parts = table.index_select(0, torch.from_numpy(rows[distinct].ravel()))
        vectors = parts.view(-1, 3, _WIDTH).sum(dim=1).index_select(0, torch.from_numpy(places))
        answers = vectors[:_BATCH]
        guesses = network(vectors[_BATCH:].view(_BATCH, -1))  # in bfloat16, 14 times as slow on a CPU that lacks it
        # Noise-contrastive estimation: the score becomes the log of how much likelier the token is here than anywhere.
        right = (guesses * answers).sum(dim=1) - math.log(_DECOYS)
        decoys = answers.view(-1, _DECOYS, _WIDTH).roll(1, 0).transpose(1, 2)
        wrong = guesses.view(-1, _DECOYS, _WIDTH) @ decoys - math.log(_DECOYS)
        loss = (functional.softplus(-right).sum() + functional.softplus(wrong).sum()) / _BATCH
        optimiser.zero_grad()
        loss.backward()
        optimiser.step()
    hidden, output = (torch.cat([layer.weight.T, layer.bias[None]]).detach().numpy() for layer in layers)
    return Cloze(ids, table.detach().numpy(), hidden, output)


def _vocabulary(
    surfaces: Sequence[str], counts: np.ndarray, language: Language
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The commonest words' ids. For each surface, its rows of the table and its word's frequency."""
    keys = language.neutral("\n".join(map(lookup_form, surfaces))).split("\n")
    ids, word_of = np.unique(np.array(list(map(word_id, keys)), np.uint32), return_inverse=True)
    totals = np.bincount(word_of, counts)
    ids = ids[np.argsort(-totals, kind="stable")[:_WORDS]]
    described = map(word_id, keys), map(ending_id, keys), map(shape_of, surfaces)
    rows = table_rows(ids, *(np.fromiter(column, np.int64) for column in described))
    return ids, rows, (totals[word_of] + 1e-9) / totals.sum()
