"""Cuts each word or mark into a tokenizer's pieces once, as it would be cut inside a text."""

from collections.abc import Sequence
from itertools import accumulate, chain

from hybridocr.model.neural.loading import Network
from hybridocr.model.neural.memory import Memory
from hybridocr.model.neural.questions import Tokens

_ANCHOR = "a"


class Pieces:
    def __init__(self, network: Network) -> None:
        self._network = network
        self._anchor = network.encode([_ANCHOR], add_special_tokens=False)[0]
        self.of = Memory(self.cut)

    def cut(self, parts: Sequence[str]) -> list[Tokens]:
        """After a word, or SentencePiece would take a mark for the start of a text and put a space before it."""
        texts = [part if part[:1].isalnum() else _ANCHOR + part for part in parts]
        size = len(self._anchor)
        return [
            tuple(tokens[size:] if text != part and tokens[:size] == self._anchor else tokens)
            for part, text, tokens in zip(
                parts, texts, self._network.encode(texts, add_special_tokens=False), strict=True
            )
        ]

    def in_a_row(self, parts: Sequence[str]) -> tuple[list[int], list[int]]:
        """The tokens of a text, and where each part starts among them."""
        pieces = self.of(parts)
        return list(chain.from_iterable(pieces)), [0, *accumulate(map(len, pieces))]
