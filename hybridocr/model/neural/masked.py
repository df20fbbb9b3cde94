"""Has a masked language model fill many slots in one pass over a text."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import torch

from hybridocr.model.neural.int8 import to_int8
from hybridocr.model.neural.loading import Network
from hybridocr.model.neural.memory import batches
from hybridocr.model.neural.pieces import Pieces
from hybridocr.model.neural.questions import Slot, Text

# In tokens: a window, the context that it has beyond its outer slots, and the least that is left between two slots.
_WINDOW, _MARGIN, _APART = 150, 16, 3
_PASSES = 6
_TOKENS_IN_ANY_CASE, _BATCH_TOKENS = 500, 900
_LOGITS_AT_A_TIME = 2048


class _Window(NamedTuple):
    tokens: list[int]
    masks: dict[Slot, int]  # where each slot's begin


class MaskFiller:
    """A mask's state is what the output layer would be given. That layer is run only for the tokens that matter."""

    def __init__(self, network: Network) -> None:
        self._network, self.cutter = network, Pieces(network)
        self.pieces, tokenizer = self.cutter.of, network.tokenizer
        self.unknown_piece = tokenizer.unk_token_id
        framed = tokenizer(tokenizer.mask_token)["input_ids"]
        at, special = framed.index(tokenizer.mask_token_id), set(tokenizer.all_special_ids)
        self._opening, self._closing = ([t for t in part if t in special] for part in (framed[:at], framed[at + 1 :]))
        self._window = min(_WINDOW, network.longest - len(self._opening + self._closing))
        self._output = _detached_output_layer(network)
        to_int8(network.model, network.read_a_sample)

    def fill(self, text: Text, worth: Mapping[Slot, float], reads: float) -> dict[Slot, np.ndarray]:
        """A state for each mask of the slots that are most worth `reads` times the text's tokens."""
        tokens, starts = self.cutter.in_a_row(text.parts)
        passes = _passes(worth, starts, len(worth) if reads == math.inf else _PASSES)
        windows = [window for slots in passes for window in self._windows(tokens, starts, slots)]
        windows.sort(key=lambda window: -sum(map(worth.__getitem__, window.masks)) / len(window.tokens))
        spent = np.cumsum([len(window.tokens) for window in windows])
        return self._read(windows[: spent.searchsorted(max(reads * (len(tokens) + 1), _TOKENS_IN_ANY_CASE), "right")])

    def logits(self, states: Sequence[np.ndarray], pieces: np.ndarray) -> np.ndarray:
        """Of one piece for each state."""
        if self._output is None:
            return np.array([state[piece] for state, piece in zip(states, pieces, strict=True)])
        (weight, bias), found = self._output, np.zeros(len(pieces))
        for start in range(0, len(pieces), _LOGITS_AT_A_TIME):
            some = slice(start, start + _LOGITS_AT_A_TIME)
            found[some] = np.einsum("nd,nd->n", np.stack(states[some]), weight[pieces[some]]) + bias[pieces[some]]
        return found

    def output_layer(self, pieces: np.ndarray) -> Callable[[torch.Tensor], torch.Tensor]:
        """From states to the logits of these pieces."""
        if self._output is None:
            return lambda states: states[:, pieces]
        weight, bias = (torch.from_numpy(each[pieces]) for each in self._output)
        return lambda states: torch.nn.functional.linear(states, weight, bias)

    def _windows(self, tokens: list[int], starts: list[int], slots: Sequence[Slot]) -> Iterator[_Window]:
        margin, mask = min(_MARGIN, self._window // 3), self._network.tokenizer.mask_token_id
        window, reached = _Window([], {}), 0
        for slot in slots:
            start, shown = starts[slot.first], [*slot.before, *[mask] * slot.masks, *slot.after]
            if len(shown) > self._window - 2 * margin:
                continue
            is_full = len(window.tokens) + start - reached + len(shown) + margin > self._window
            if window.masks and (is_full or start - reached > 2 * margin):
                yield _Window(window.tokens + tokens[reached : reached + margin], window.masks)
                window = _Window([], {})
            window.tokens.extend(tokens[reached if window.masks else max(start - margin, 0) : start])
            window.masks[slot] = len(window.tokens) + len(slot.before)
            window.tokens.extend(shown)
            reached = starts[slot.last]
        if window.masks:
            yield _Window(window.tokens + tokens[reached : reached + margin], window.masks)

    @torch.inference_mode()
    def _read(self, windows: Sequence[_Window]) -> dict[Slot, np.ndarray]:
        network, states = self._network, dict[Slot, np.ndarray]()
        for batch in batches([len(window.tokens) for window in windows], _BATCH_TOKENS):
            tokens, real = network.padded([self._opening + windows[at].tokens + self._closing for at in batch])
            outputs = network.model(input_ids=tokens, attention_mask=real).logits[:, len(self._opening) :].cpu().numpy()
            for at, output in zip(batch, outputs, strict=True):
                states |= {slot: output[start : start + slot.masks].copy() for slot, start in windows[at].masks.items()}
        return {slot: state for slot, state in states.items() if np.isfinite(state).all()}


def _passes(worth: Mapping[Slot, float], starts: list[int], most: int) -> list[list[Slot]]:
    """Each slot goes into the first pass that has room for it, the worthiest first."""
    passes: list[tuple[bytearray, list[Slot]]] = []
    for slot in sorted(worth, key=worth.__getitem__, reverse=True):
        start, end = starts[slot.first], max(starts[slot.last], starts[slot.first] + 1)
        if not (
            free := next((each for each in passes if each[0].find(1, max(start - _APART, 0), end + _APART) < 0), None)
        ):
            if len(passes) == most:
                continue
            passes.append(free := (bytearray(starts[-1] + 1), []))
        free[0][start:end] = b"\1" * (end - start)
        free[1].append(slot)
    return [sorted(slots) for _, slots in passes]


@torch.inference_mode()
def _detached_output_layer(network: Network) -> tuple[np.ndarray, np.ndarray] | None:
    """Takes it out of the model, and gives its weight and bias. None if the model does more with it than call it."""
    model, layer = network.model, network.model.get_output_embeddings()
    if type(layer) is not torch.nn.Linear:
        return None
    name, logits = next(name for name, each in model.named_modules() if each is layer), network.read_a_sample()[0, :4]
    model.set_submodule(name, torch.nn.Identity())
    try:
        if torch.allclose(layer(network.read_a_sample()[0, :4]), logits, atol=1e-2):
            bias = torch.zeros(layer.out_features) if layer.bias is None else layer.bias
            return layer.weight.detach().cpu().numpy(), bias.detach().cpu().numpy()
    except (AttributeError, RuntimeError):
        pass
    model.set_submodule(name, layer)
    return None
