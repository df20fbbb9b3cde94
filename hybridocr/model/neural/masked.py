"""Asks a masked language model which of some words fit a gap."""

from collections.abc import Sequence
from typing import NamedTuple

import torch

from hybridocr.model.neural.choices import Fit, Gap
from hybridocr.model.neural.loading import Network
from hybridocr.model.neural.memory import Memory, batches

TOP = 25
_CONTEXT_TOKENS, _MOST_PIECES = 24, 8
_BATCH_TOKENS = 1500


class _Query(NamedTuple):
    tokens: list[int]
    masked: int
    wanted: list[int]


class _Answer(NamedTuple):
    wanted: list[float]
    top: dict[int, float]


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

    def _fitting(self, gaps: list[Gap]) -> list[Fit]:
        """One mask yields one piece. A longer word has its pseudo-log-likelihood, each piece masked in turn, and is
        among the top guesses if that reaches the 25th piece's score.
        """
        queries, plans = [], []
        for gap in gaps:
            before, after = self._encode([gap.before.rstrip(" "), gap.after])
            before, after = self._opening + before[-self._context :], after[: self._context] + self._closing
            pieces = self._pieces(gap, [gap.read, *gap.words, *gap.longer])
            # However odd the OCR's word is, it has a score, or any rival would win by default.
            own = pieces.pop(gap.read)[:_MOST_PIECES]
            pieces = {word: each for word, each in pieces.items() if self._network.tokenizer.unk_token_id not in each}
            single = {word: each[0] for word, each in pieces.items() if len(each) == 1}
            longer = {word: each for word in gap.longer if 1 < len(each := pieces.get(word, [])) <= _MOST_PIECES}
            if len(own) == 1:
                single[gap.read] = own[0]
            else:
                longer[gap.read] = own
            plans.append((gap, single, longer))
            queries.append(_Query([*before, 0, *after], len(before), list(single.values())))
            for each in longer.values():
                queries += (_Query(before + each + after, len(before) + at, [piece]) for at, piece in enumerate(each))
        answers, fits = iter(self._ask(queries)), []
        for gap, single, longer in plans:
            found, top = next(answers)
            scores = self._guesses(gap, top) | dict(zip(single, found, strict=True))
            scores |= {word: sum(next(answers).wanted[0] for _ in each) for word, each in longer.items()}
            own_score, least = scores.pop(gap.read), min(top.values())
            fits.append(Fit(own_score, {word: score for word, score in scores.items() if score >= least}, least))
        return fits

    def _guesses(self, gap: Gap, top: dict[int, float]) -> dict[str, float]:
        """The top pieces that are whole words."""
        words = [self._network.tokenizer.decode([piece]).strip() for piece in top]
        pieces = self._pieces(gap, words).items()
        return {word: top[each[0]] for word, each in pieces if word.isalpha() and len(each) == 1 and each[0] in top}

    def _pieces(self, gap: Gap, words: Sequence[str]) -> dict[str, list[int]]:
        """With the space that it really has, so that a piece which continues a word is never taken for one."""
        space = " " * gap.before.endswith(" ")
        return dict(zip(words, self._encode([space + word for word in words]), strict=True))

    def _encode(self, texts: Sequence[str]) -> list[list[int]]:
        return self._network.encode(texts, add_special_tokens=False)

    @torch.inference_mode()
    def _ask(self, queries: list[_Query]) -> list[_Answer]:
        network, answers = self._network, {}
        for batch in batches([len(query.tokens) for query in queries], _BATCH_TOKENS):
            tokens, real = network.padded([queries[at].tokens for at in batch])
            places = network.tensor(range(len(batch))), network.tensor([queries[at].masked for at in batch])
            tokens[places] = network.tokenizer.mask_token_id
            scores = network.model(input_ids=tokens, attention_mask=real).logits[places].log_softmax(-1).cpu()
            best, pieces = (each.tolist() for each in scores.topk(min(TOP, scores.shape[1])))
            for row, at in enumerate(batch):
                top = dict(zip(pieces[row], best[row], strict=True))
                answers[at] = _Answer(scores[row, queries[at].wanted].tolist(), top)
        return [answers[at] for at in range(len(queries))]
