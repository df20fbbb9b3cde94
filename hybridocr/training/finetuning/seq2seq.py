"""Fine-tunes a T5, ByT5 or mBART to turn OCR into its truth."""

import json
import math
import random
import tempfile
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count, islice
from pathlib import Path

import torch

from hybridocr.errors import HybridOCRError, require_known_format
from hybridocr.evaluation.counts import Counts, count_errors
from hybridocr.model.neural.loading import quiet
from hybridocr.model.neural.seq2seq import Seq2Seq
from hybridocr.runtime.atomic import PARTIAL_PREFIX
from hybridocr.runtime.packed import read_packed, reading
from hybridocr.runtime.progress import notify, track
from hybridocr.training.finetuning.examples import cut_examples
from hybridocr.training.pairs import Pair
from hybridocr.version import VERSION

FORMAT_VERSION = 1
STATE_FILE = "hybridocr-training.json"
_BATCH, _BATCHES_SORTED = 16, 20
_WARM_UP = 30
_SECONDS_BETWEEN_CHECKPOINTS = 600
_MOST_HELD_BACK = 200
_T5_RATE, _OTHER_RATE = 3e-4, 5e-5

_Example = tuple[str, str]


@dataclass(frozen=True)
class Schedule:
    steps: int
    learning_rate: float | None
    seed: int
    done: int = 0  # by the checkpoint that this run goes on from


def steps_done(folder: Path) -> int:
    file = folder / STATE_FILE
    if not file.exists():
        return 0
    text = read_packed(file)
    with reading(file):
        state = json.loads(text)
        require_known_format(file, state["format_version"], FORMAT_VERSION)
        return int(state["steps"])


def fine_tune(writer: Seq2Seq, pairs: Sequence[Pair], schedule: Schedule, output: Path) -> Counts:
    """Returns how the model does, on its own, on pieces that were held back."""
    examples = list(cut_examples(pairs, random.Random(schedule.seed)))
    if len(examples) < 10:
        raise HybridOCRError(f"{pairs[0].name}: too little of the OCR resembles its truth. Check --ocr and --gt.")
    held = min(math.ceil(len(examples) / 20), _MOST_HELD_BACK)
    examples, held_back = examples[:-held], examples[-held:]
    model = writer.network.model
    rate = schedule.learning_rate or (_T5_RATE if "t5" in model.config.model_type else _OTHER_RATE)
    optimizer = torch.optim.AdamW(model.parameters(), rate, fused=model.device.type in ("cpu", "cuda"))
    # The optimizer's state is twice the model's size and is not kept, so each run warms up again.
    rates = torch.optim.lr_scheduler.LambdaLR(
        optimizer, lambda step: min((step + 1) / _WARM_UP, 1.0, 0.05 + 4 * (1 - step / schedule.steps))
    )
    torch.manual_seed(schedule.seed + schedule.done)
    step, saved_at = schedule.done, time.monotonic()
    in_bfloat16 = model.device.type == "cpu" and _has_bfloat16()
    # Dropout takes a quarter of the time, and guards against nothing until an example comes round again.
    model.train((schedule.done + schedule.steps) * _BATCH > len(examples))
    try:
        batches = islice(_batches(examples, schedule.seed), step, step + schedule.steps)
        for batch in track(batches, "Fine-tuning", schedule.steps):
            with torch.autocast("cpu", torch.bfloat16, enabled=in_bfloat16):
                loss = model(**writer.batch(*zip(*batch, strict=True)), use_cache=False).loss
            if not loss.isfinite():
                raise HybridOCRError(f"Training diverged at step {step + 1:,}. Give a --learning-rate below {rate}.")
            loss.backward()
            torch.nn.utils.clip_grad_norm_(model.parameters(), 1.0)
            optimizer.step()
            optimizer.zero_grad()
            rates.step()
            step += 1
            if time.monotonic() - saved_at > _SECONDS_BETWEEN_CHECKPOINTS:
                _save(writer, step, output)
                saved_at = time.monotonic()
                notify(f"Step {step:,}: loss {loss.item():.3f}. Wrote a checkpoint to {output}.")
    except KeyboardInterrupt:
        _save(writer, step, output)
        notify(f"Interrupted at step {step:,}. To go on, give --seq2seq {output} and a new -o.")
        raise
    model.eval()
    _save(writer, step, output)
    outputs = writer.rewrite([ocr for ocr, _ in held_back])
    return sum((count_errors(o, text, t) for (o, t), text in zip(held_back, outputs, strict=True)), Counts())


def _has_bfloat16() -> bool:
    """With these instructions a step takes a third of the time; without them, longer. Older PyTorch does not tell."""
    return hasattr(torch.cpu, "get_capabilities") and bool(torch.cpu.get_capabilities().get("avx512_bf16"))


def _batches(examples: list[_Example], seed: int) -> Iterator[list[_Example]]:
    """Without end, and always in the same order, so that a later run takes up where this one stops."""
    choose = random.Random(seed)
    for _ in count():
        choose.shuffle(examples)
        for start in range(0, len(examples), _BATCH * _BATCHES_SORTED):
            alike = sorted(examples[start : start + _BATCH * _BATCHES_SORTED], key=lambda example: len(example[0]))
            batches = [alike[at : at + _BATCH] for at in range(0, len(alike), _BATCH)]
            yield from choose.sample(batches, len(batches))


def _save(writer: Seq2Seq, steps: int, output: Path) -> None:
    """Each file is replaced whole, and config.json, which makes the folder a model, comes last."""
    output.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=PARTIAL_PREFIX, dir=output) as temporary, quiet():
        folder = Path(temporary)
        writer.network.model.save_pretrained(folder)
        writer.network.tokenizer.save_pretrained(folder)
        state = {"format_version": FORMAT_VERSION, "release": VERSION, "steps": steps}
        (folder / STATE_FILE).write_text(json.dumps(state) + "\n", encoding="utf-8")
        for file in sorted(folder.iterdir(), key=lambda file: file.name == "config.json"):
            file.replace(output / file.name)
