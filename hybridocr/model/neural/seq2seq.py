"""A sequence-to-sequence model, which scores a reading given the OCR, or writes one."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import torch

from hybridocr.model.neural.loading import Network
from hybridocr.model.neural.memory import Memory, batches
from hybridocr.model.neural.questions import Place, Text

_IGNORED = -100  # the label that transformers leaves out of the loss
_BATCH_TOKENS = 2000
_TOO_MANY_MORE_WORDS = 3
_AROUND = 4  # words and marks on each side of a place


class _Choice(NamedTuple):
    ocr: str
    readings: tuple[str, ...]


class Seq2Seq:
    sees_the_ocr = True

    def __init__(self, network: Network, lang: str) -> None:
        self.network = network
        # mBART marks each text with its language. Other languages share its tokenizer, so it is set for each use.
        tokenizer, self._code = network.tokenizer, None
        if hasattr(tokenizer, "src_lang"):
            codes = (token for token in tokenizer.all_special_tokens if token.startswith(f"{lang}_"))
            self._code = next(codes, tokenizer.init_kwargs.get("src_lang") or "en_XX")
        self.rewrite = Memory(self._rewrite)

    def batch(self, ocr: Sequence[str], truth: Sequence[str]) -> dict[str, Any]:
        """What the model takes to compute its loss."""
        tokens, real = self.network.padded(self._encode(ocr))
        labels = self.network.padded(self._encode(truth, "text_target"), _IGNORED)[0]
        return {"input_ids": tokens, "attention_mask": real, "labels": labels}

    def score(self, text: Text, places: Sequence[Place]) -> list[np.ndarray]:
        """It has no opinion on what it cannot spell."""
        choices = []
        for first, last, opening, readings, closing in places:
            start, end = max(first - _AROUND, 0), last + _AROUND
            before, after = "".join(text.parts[start:first]) + opening, closing + "".join(text.parts[last:end])
            ocr = "".join(text.read[start:end]).strip()
            choices.append(_Choice(ocr, tuple(f"{before}{reading}{after}".strip() for reading in readings)))
        return [
            np.column_stack([scores, np.zeros(len(scores))])
            * (1 if all(map(self.can_write, place.readings)) else np.nan)
            for place, scores in zip(places, self._score(choices), strict=True)
        ]

    def can_write(self, text: str) -> bool:
        """T5's vocabulary lacks many letters, and their loss is no correction."""
        return self._words(self._encode([text.strip()])[0]) == text.split()

    def _words(self, tokens: list[int]) -> list[str]:
        tokenizer = self.network.tokenizer
        return tokenizer.decode(tokens, skip_special_tokens=True, clean_up_tokenization_spaces=False).split()

    def _encode(self, texts: Sequence[str], side: str = "text") -> list[list[int]]:
        if self._code:
            self.network.tokenizer.src_lang = self.network.tokenizer.tgt_lang = self._code
        lines = (text.replace("\n", " ") for text in texts)
        return self.network.encode(lines, side, truncation=True, max_length=self.network.longest)

    @torch.inference_mode()
    def _score(self, choices: list[_Choice]) -> list[list[float]]:
        network = self.network
        scores: dict[int, list[float]] = {}
        for batch in batches([len(choice.ocr) * len(choice.readings) for choice in choices], _BATCH_TOKENS):
            asked = [choices[at] for at in batch]
            inputs = self.batch([choice.ocr for choice in asked], [text for c in asked for text in c.readings])
            real, labels = inputs["attention_mask"], inputs["labels"]
            encoded = network.model.get_encoder()(input_ids=inputs["input_ids"], attention_mask=real)[0]
            owners = network.tensor([row for row, choice in enumerate(asked) for _ in choice.readings])
            logits = network.model(
                encoder_outputs=(encoded[owners],), attention_mask=real[owners], labels=labels, use_cache=False
            ).logits
            costs = torch.nn.functional.cross_entropy(logits.flatten(0, 1), labels.flatten(), reduction="none")
            totals = iter(costs.view_as(labels).sum(1).tolist())
            scores |= {at: [-next(totals) for _ in choices[at].readings] for at in batch}
        return [scores[at] for at in range(len(choices))]

    @torch.inference_mode()
    def _rewrite(self, texts: list[str]) -> list[str]:
        """Each text as the model would have it, or as it was if the model rambles or does not finish."""
        from transformers import GenerationConfig

        network, tokenizer, written = self.network, self.network.tokenizer, list(texts)
        labels = self.batch(["a"], ["a"])["labels"]
        # The decoder starts as it did in training, whatever task the checkpoint's own settings were made for.
        if hasattr(network.model, "prepare_decoder_input_ids_from_labels"):
            start = network.model.prepare_decoder_input_ids_from_labels(labels=labels)[0, 0].item()
        else:
            start = network.model.config.decoder_start_token_id
        network.model.generation_config = GenerationConfig(
            decoder_start_token_id=start, eos_token_id=tokenizer.eos_token_id, pad_token_id=tokenizer.pad_token_id
        )
        rows = self._encode(texts)
        for batch in batches(list(map(len, rows)), _BATCH_TOKENS):
            tokens, real = network.padded([rows[at] for at in batch])
            most = min(tokens.shape[1] * 5 // 4 + 8, network.longest)
            outputs = network.model.generate(input_ids=tokens, attention_mask=real, max_new_tokens=most).tolist()
            for at, output in zip(batch, outputs, strict=True):
                words = self._words(output)
                is_whole = tokenizer.eos_token_id in output[1:] and len(rows[at]) < network.longest
                if is_whole and 0 < len(words) < len(texts[at].split()) + _TOO_MANY_MORE_WORDS:
                    written[at] = " ".join(words)
        return written
