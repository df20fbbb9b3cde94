"""Asks a masked language model which of some words fit a gap."""

from collections.abc import Sequence
from typing import NamedTuple

import torch

from hybridocr.model.neural.loading import Network
from hybridocr.model.neural.memory import Memory, batches

TOP = 25
_CONTEXT_TOKENS, _MOST_PIECES = 24, 8
_BATCH_TOKENS = 1500


class Gap(NamedTuple):
    before: str  # with the space before the word, if it has one
    after: str
    words: tuple[str, ...]  # these count if they are one piece
    longer: tuple[str, ...]  # and these however many they are


class _Query(NamedTuple):
    tokens: list[int]
    masked: int
    wanted: list[int]


class MaskFiller:
    def __init__(self, network: Network) -> None:
        self._network = network
        tokenizer = network.tokenizer
        framed = tokenizer(tokenizer.mask_token)["input_ids"]
        at = framed.index(tokenizer.mask_token_id)
        special = set(tokenizer.all_special_ids)
        self._opening, self._closing = ([t for t in part if t in special] for part in (framed[:at], framed[at + 1 :]))
        self._context = max(min(_CONTEXT_TOKENS, (network.longest - len(framed) - _MOST_PIECES) // 2), 1)
        self.fitting = Memory(self._fitting)

    def _fitting(self, gaps: list[Gap]) -> list[dict[str, float]]:
        """For each gap, its words that are among the model's top 25, with their log probabilities.

        One mask yields one piece. A longer word has its pseudo-log-likelihood, each piece masked in turn, and is in
        the top if that reaches the 25th piece's score.
        """
        queries, plans = [], []
        for gap in gaps:
            before, after = self._encode([gap.before.rstrip(" "), gap.after])
            before, after = self._opening + before[-self._context :], after[: self._context] + self._closing
            pieces = self._pieces(gap)
            single = {word: each[0] for word, each in pieces.items() if len(each) == 1}
            longer = {word: each for word, each in pieces.items() if len(each) > 1 and word in gap.longer}
            plans.append((single, longer))
            queries.append(_Query([*before, 0, *after], len(before), list(single.values())))
            for each in longer.values():
                queries += (_Query(before + each + after, len(before) + at, [piece]) for at, piece in enumerate(each))
        answers, fitting = iter(self._ask(queries)), []
        for single, longer in plans:
            least, found = next(answers)
            scores = dict(zip(single, found, strict=True))
            scores |= {word: sum(next(answers)[1][0] for _ in each) for word, each in longer.items()}
            fitting.append({word: score for word, score in scores.items() if score >= least})
        return fitting

    def _pieces(self, gap: Gap) -> dict[str, list[int]]:
        """With the space that it really has, so that a piece which continues a word is never taken for one."""
        words = list(dict.fromkeys(gap.words + gap.longer))
        space = " " * gap.before.endswith(" ")
        return {
            word: pieces
            for word, pieces in zip(words, self._encode([space + word for word in words]), strict=True)
            if len(pieces) <= _MOST_PIECES and self._network.tokenizer.unk_token_id not in pieces
        }

    def _encode(self, texts: Sequence[str]) -> list[list[int]]:
        return self._network.encode(texts, add_special_tokens=False)

    @torch.inference_mode()
    def _ask(self, queries: list[_Query]) -> list[tuple[float, list[float]]]:
        """The log probability of the 25th piece, and those of the wanted ones."""
        network, answers = self._network, {}
        for batch in batches([len(query.tokens) for query in queries], _BATCH_TOKENS):
            tokens, real = network.padded([queries[at].tokens for at in batch])
            places = network.tensor(range(len(batch))), network.tensor([queries[at].masked for at in batch])
            tokens[places] = network.tokenizer.mask_token_id
            scores = network.model(input_ids=tokens, attention_mask=real).logits[places].log_softmax(-1).cpu()
            least = scores.topk(min(TOP, scores.shape[1])).values[:, -1].tolist()
            for row, at in enumerate(batch):
                answers[at] = least[row], scores[row, queries[at].wanted].tolist()
        return [answers[at] for at in range(len(queries))]
