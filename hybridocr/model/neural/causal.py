"""Scores readings with a causal model, which reads each shared beginning once.

The readings form a tree of tokens. That is laid out as one sequence, in which a token attends only to its ancestors.
"""

from collections.abc import Iterator, Sequence
from itertools import takewhile

import torch

from hybridocr.model.neural.choices import Choice, Reach
from hybridocr.model.neural.loading import Network
from hybridocr.model.neural.memory import Memory, batches

# Attention costs the square of this, while a smaller tree shares less.
_MOST_NODES = 400

# A reading's tokens, and how many of them all its rivals begin with too. Those need no score.
_Row = tuple[list[int], int]


class CausalScorer:
    reach = Reach(before=10, after=2, shared=70)
    pays_for_misreads = True

    def __init__(self, network: Network) -> None:
        self._network = network
        tokenizer = network.tokenizer
        opening = tokenizer("a")["input_ids"][:1]
        if opening != [tokenizer.bos_token_id]:
            opening = tokenizer("\n", add_special_tokens=False)["input_ids"] or [tokenizer.eos_token_id or 0]
        self._opening = opening
        # GPT-Neo's local attention counts places in the sequence, not in the reading.
        self._most_nodes = min(_MOST_NODES, getattr(network.model.config, "window_size", 2 * _MOST_NODES) // 2)
        self.score = Memory(self._score)
        self.reads_trees = self._can_read_trees()

    def _score(self, choices: list[Choice]) -> list[list[float]]:
        """Log probabilities, which compare only within a choice."""
        rows = [row for choice in choices for row in self._rows(choice.readings)]
        scores = iter(self._in_trees(rows) if self.reads_trees else self._in_rows(rows))
        return [[next(scores) for _ in choice.readings] for choice in choices]

    def _rows(self, readings: Sequence[str]) -> list[_Row]:
        network = self._network
        encoded = network.encode(readings, add_special_tokens=False)
        shared = len(list(takewhile(lambda column: len(set(column)) == 1, zip(*encoded, strict=False))))
        room = network.longest - len(self._opening)
        cut = min(max(max(map(len, encoded)) - room, 0), shared)
        return [(self._opening + tokens[cut : cut + room], len(self._opening) + shared - cut) for tokens in encoded]

    def _can_read_trees(self) -> bool:
        """Recurrent models cannot, nor those that take positions from the order of their input."""
        rows = self._rows(["a b c d e f", "a g h i j", "a b k l m n"])
        try:
            in_trees = list(self._in_trees(rows))
        except (TypeError, ValueError, RuntimeError, IndexError, AssertionError):
            return False
        return all(abs(one - other) < 0.01 for one, other in zip(in_trees, self._in_rows(rows), strict=True))

    def _in_trees(self, rows: list[_Row]) -> Iterator[float]:
        tree = _Tree()
        for tokens, shared in rows:
            if len(tree.tokens) > self._most_nodes:
                yield from self._read(tree)
                tree = _Tree()
            tree.add(tokens, shared)
        yield from self._read(tree)

    @torch.inference_mode()
    def _read(self, tree: "_Tree") -> list[float]:
        if not tree.steps:
            return [0.0] * tree.rows
        tensor = self._network.tensor
        rows, nodes, following = map(tensor, zip(*tree.steps, strict=True))
        asked, places = nodes.unique(return_inverse=True)
        logits = self._network.model(
            input_ids=tensor([tree.tokens]),
            position_ids=tensor([tree.depths]),
            attention_mask=tensor(tree.mask())[None, None],
            logits_to_keep=asked,
            use_cache=False,
        ).logits[0]
        steps = logits[places, following] - logits.logsumexp(-1)[places]
        return steps.new_zeros(tree.rows).index_add(0, rows, steps).tolist()

    @torch.inference_mode()
    def _in_rows(self, rows: list[_Row]) -> list[float]:
        scores = [0.0] * len(rows)
        for batch in batches([len(tokens) for tokens, _ in rows], _MOST_NODES):
            tokens, real = self._network.padded([rows[at][0] for at in batch])
            logits = self._network.model(input_ids=tokens, attention_mask=real, use_cache=False).logits[:, :-1]
            steps = logits.gather(-1, tokens[:, 1:, None])[..., 0] - logits.logsumexp(-1)
            for at, row in zip(batch, steps.tolist(), strict=True):
                scores[at] = sum(row[rows[at][1] - 1 : len(rows[at][0]) - 1])
        return scores


class _Tree:
    def __init__(self) -> None:
        self.tokens: list[int] = []
        self.depths: list[int] = []
        self.steps: list[tuple[int, int, int]] = []  # a row, a node, and the token whose chance after it is wanted
        self.rows = 0
        self._nodes: dict[tuple[int, int], int] = {}  # by parent and token

    def add(self, tokens: list[int], shared: int) -> None:
        node = -1
        for depth, token in enumerate(tokens[:-1]):
            node = self._nodes.setdefault((node, token), len(self.tokens))
            if node == len(self.tokens):
                self.tokens.append(token)
                self.depths.append(depth)
            if depth + 1 >= shared:
                self.steps.append((self.rows, node, tokens[depth + 1]))
        self.rows += 1

    def mask(self) -> torch.Tensor:
        mask = torch.full((len(self.tokens),) * 2, torch.finfo(torch.float32).min)
        for (parent, _), node in self._nodes.items():
            if parent >= 0:
                mask[node] = mask[parent]
            mask[node, node] = 0.0
        return mask
