"""Runs a network's linear layers in 8-bit integers, which on x86 takes less than half the time."""

import platform
from collections.abc import Callable
from typing import Any

import torch
from transformers.pytorch_utils import Conv1D

from hybridocr.runtime.memory import discard_pages, trim_heap

_FEWEST_INPUTS = 256  # in a smaller layer, the conversions cost more than they save
# Without VNNI, two products are added in 16 bits. They fit if the weights keep to seven.
_LARGEST_WEIGHT, _LARGEST_INPUT, _ZERO = 63, 127, 128
_ROWS_AT_A_TIME = 4096


class Int8Linear(torch.nn.Module):
    """Each token has a scale of its own, so its result does not depend on what else is in the batch."""

    def __init__(self, weight: torch.Tensor, bias: torch.Tensor | None, peaks: torch.Tensor) -> None:
        """A few inputs are always far larger than the rest. Given their `peaks`, the weights take half of that over."""
        super().__init__()
        largest = torch.maximum(weight.amax(0), -weight.amin(0)).clamp_min(1e-5)
        self._damping = (largest / peaks.clamp_min(peaks.median() + 1e-5)).sqrt()
        whole, self._scales = torch.empty(weight.shape, dtype=torch.int8), torch.empty(len(weight))
        for start in range(0, len(weight), _ROWS_AT_A_TIME):
            rows = slice(start, start + _ROWS_AT_A_TIME)
            part = weight[rows] / self._damping
            self._scales[rows] = part.abs().amax(1).clamp_min(1e-9) / _LARGEST_WEIGHT
            whole[rows] = part.div_(self._scales[rows, None]).round_()
        self._weight = torch.ops.onednn.qlinear_prepack(whole, None)
        self._zeros = torch.zeros(len(weight), dtype=torch.long)
        self._bias = torch.zeros(len(weight)) if bias is None else bias.clone()

    def forward(self, inputs: torch.Tensor) -> torch.Tensor:
        rows = inputs.reshape(-1, inputs.shape[-1]) * self._damping
        steps = torch.maximum(rows.amax(1, keepdim=True), -rows.amin(1, keepdim=True)).clamp_min(1e-9) / _LARGEST_INPUT
        whole = rows.div_(steps).add_(_ZERO + 0.5).to(torch.int16).to(torch.uint8)
        outputs = torch.ops.onednn.qlinear_pointwise(
            whole, 1.0, _ZERO, self._weight, self._scales, self._zeros, None, 1.0, 0, torch.float32, "none", [], ""
        )
        return torch.addcmul(self._bias, outputs, steps, out=outputs).view(*inputs.shape[:-1], -1)


@torch.inference_mode()
def to_int8(model: Any, run: Callable[[], object]) -> bool:
    """`run` puts a sample through the model. Says whether any layer was converted."""
    if model.device.type != "cpu" or platform.machine().lower() not in ("x86_64", "amd64"):
        return False
    layers = {name: layer for name, layer in model.named_modules() if _weight_of(layer).shape[1] >= _FEWEST_INPUTS}
    peaks: dict[torch.nn.Module, torch.Tensor] = {}

    def note(layer: torch.nn.Module, inputs: tuple[torch.Tensor, ...]) -> None:
        peaks[layer] = inputs[0].abs().flatten(0, -2).amax(0)

    hooks = [layer.register_forward_pre_hook(note) for layer in layers.values()]
    run()
    for hook in hooks:
        hook.remove()
    try:
        for name, layer in layers.items():
            if layer in peaks:
                model.set_submodule(name, Int8Linear(_weight_of(layer), layer.bias, peaks[layer]))
        run()
    except (AttributeError, RuntimeError):  # This PyTorch lacks the kernels, or the model reads a layer's weights.
        for name, layer in layers.items():
            model.set_submodule(name, layer)
        return False
    # A file of weights stays mapped as a whole for as long as its embeddings are used.
    in_use = {each.data_ptr() for each in model.parameters()}
    for weight in (layer.weight for layer in layers.values()):
        if weight.data_ptr() not in in_use and weight.is_contiguous():
            discard_pages(weight.data_ptr(), weight.nbytes)
    trim_heap()
    return bool(peaks)


def _weight_of(layer: torch.nn.Module) -> torch.Tensor:
    """A row for each output. Empty for a layer that is not linear."""
    if type(layer) is Conv1D:
        return layer.weight.T
    return layer.weight if type(layer) is torch.nn.Linear else torch.zeros(0, 0)
