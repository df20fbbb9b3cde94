"""Scores readings with a causal model, which reads the text once.

The text and the readings that branch from it form a tree of tokens. That is laid out as one sequence, in which a token
attends only to its ancestors, so all readings of a place share the keys and values of what precedes it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import torch

from hybridocr.model.neural.int8 import to_int8
from hybridocr.model.neural.loading import Network
from hybridocr.model.neural.memory import batches
from hybridocr.model.neural.pieces import Pieces
from hybridocr.model.neural.questions import Place, Text

# Attention costs the square of this, while a smaller tree shares less.
_MOST_NODES = 400
# In tokens: the least context before a reading, and how much of what follows it is scored.
_BEFORE, _AFTER = 24, 3
_HEADS_AT_A_TIME = 64


class _Row(NamedTuple):
    tokens: list[int]
    own: int  # where the reading begins
    after: int  # and what follows it


class CausalScorer:
    sees_the_ocr = False

    def __init__(self, network: Network) -> None:
        self._network, self._pieces = network, Pieces(network)
        tokenizer = network.tokenizer
        opening = tokenizer("a")["input_ids"][:1]
        if opening != [tokenizer.bos_token_id]:
            opening = tokenizer("\n", add_special_tokens=False)["input_ids"] or [tokenizer.eos_token_id or 0]
        self._opening = opening
        # GPT-Neo's local attention counts places in the sequence, not in the reading.
        self._most_nodes = min(_MOST_NODES, getattr(network.model.config, "window_size", 2 * _MOST_NODES) // 2)
        self.reads_trees = self._can_read_trees()
        to_int8(network.model, network.read_a_sample)

    def score(self, text: Text, places: Sequence[Place]) -> list[np.ndarray]:
        tokens, starts = self._pieces.in_a_row(text.parts)
        room = self._network.longest - len(self._opening)
        tree, opened, reached, scores = _Tree(), 0, 0, list[np.ndarray]()
        for place in places:
            start, end = starts[place.first], starts[place.last]
            before, after, *readings = self._pieces.of([place.before, place.after, *place.readings])
            following = [*after, *tokens[end : end + _AFTER]][:_AFTER]
            readings = [reading[: room // 3] for reading in readings]
            most_before = room - max(map(len, readings)) - _AFTER
            is_full = len(tree.tokens) > self._most_nodes
            if is_full or not self.reads_trees or start - reached > _BEFORE or not 0 <= start - opened <= most_before:
                opened = max(start - _BEFORE, 0)
            if is_full:
                scores.append(self._read(tree))
                tree = _Tree()
            lead, reached = self._opening + [*tokens[opened:start], *before][-most_before:], start
            for reading in readings:
                tree.add(_Row([*lead, *reading, *following], len(lead), len(lead) + len(reading)))
        ends = np.cumsum([len(place.readings) for place in places], dtype=int)
        return np.split(np.concatenate([*scores, self._read(tree)]), ends)[:-1]

    def _read(self, tree: "_Tree") -> np.ndarray:
        if not tree.steps:
            return np.zeros((len(tree.rows), 2))
        return self._as_a_tree(tree) if self.reads_trees else self._row_by_row(tree.rows)

    def _can_read_trees(self) -> bool:
        """Recurrent models cannot, nor those that take positions from the order of their input."""
        tree = _Tree()
        for tokens in self._pieces.cut(["a b c d e f", "a g h i j", "a b k l m n"]):
            tree.add(_Row([*self._opening, *tokens], len(self._opening), len(self._opening) + 2))
        try:
            return np.allclose(self._as_a_tree(tree), self._row_by_row(tree.rows), atol=0.01)
        except (TypeError, ValueError, RuntimeError, IndexError, AssertionError):
            return False

    @torch.inference_mode()
    def _as_a_tree(self, tree: "_Tree") -> np.ndarray:
        tensor = self._network.tensor
        cells, nodes, following = map(tensor, zip(*tree.steps, strict=True))
        asked, places = nodes.unique(return_inverse=True)
        logits = self._network.model(
            input_ids=tensor([tree.tokens]),
            position_ids=tensor([tree.depths]),
            attention_mask=tensor(tree.mask())[None, None],
            logits_to_keep=asked,
            use_cache=False,
        ).logits[0]
        totals = torch.cat([some.logsumexp(-1) for some in logits.split(_HEADS_AT_A_TIME)])
        steps = logits[places, following] - totals[places]
        return steps.new_zeros(2 * len(tree.rows)).index_add(0, cells, steps).view(-1, 2).cpu().numpy()

    @torch.inference_mode()
    def _row_by_row(self, rows: list[_Row]) -> np.ndarray:
        scores = np.zeros((len(rows), 2))
        for batch in batches([len(row.tokens) for row in rows], _MOST_NODES):
            tokens, real = self._network.padded([rows[at].tokens for at in batch])
            logits = self._network.model(input_ids=tokens, attention_mask=real, use_cache=False).logits[:, :-1]
            steps = logits.gather(-1, tokens[:, 1:, None])[..., 0] - logits.logsumexp(-1)
            for at, logs in zip(batch, steps.tolist(), strict=True):
                whole, own, after = rows[at]
                scores[at] = sum(logs[own - 1 : after - 1]), sum(logs[after - 1 : len(whole) - 1])
        return scores


class _Tree:
    def __init__(self) -> None:
        self.rows: list[_Row] = []
        self.tokens: list[int] = []
        self.depths: list[int] = []
        # Which of a row's two scores it adds to, a node, and the token whose chance after it is wanted.
        self.steps: list[tuple[int, int, int]] = []
        self._nodes: dict[tuple[int, int], int] = {}  # by parent and token

    def add(self, row: _Row) -> None:
        node = -1
        for depth, token in enumerate(row.tokens[:-1]):
            node = self._nodes.setdefault((node, token), len(self.tokens))
            if node == len(self.tokens):
                self.tokens.append(token)
                self.depths.append(depth)
            if depth + 1 >= row.own:
                self.steps.append((2 * len(self.rows) + (depth + 1 >= row.after), node, row.tokens[depth + 1]))
        self.rows.append(row)

    def mask(self) -> np.ndarray:
        mask = np.full((len(self.tokens),) * 2, np.finfo(np.float32).min, np.float32)
        for (parent, _), node in self._nodes.items():
            if parent >= 0:
                mask[node] = mask[parent]
            mask[node, node] = 0.0
        return mask
