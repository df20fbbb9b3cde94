"""How a new model does on text that it has not seen."""

from collections.abc import Sequence
from dataclasses import dataclass

from hybridocr.cascade import Cascade
from hybridocr.evaluation.counts import Counts, count_errors
from hybridocr.model.folder import Model
from hybridocr.options import Options
from hybridocr.rules.protection import Protection
from hybridocr.text.document import Document, apply_edits
from hybridocr.training.pairs import Pair


@dataclass
class Report:
    new: Counts
    base: Counts | None
    synthetic: bool

    def lines(self) -> list[str]:
        kind = "with synthetic errors, which flatter a model" if self.synthetic else "of the pairs"
        rows = [("OCR", self.new.cer_before, self.new.wer_before, "")]
        for name, counts in ("starting model", self.base), ("new model", self.new):
            if counts:
                more = f"  fixed {counts.fixed} words, broke {counts.broken} words and {counts.marks_broken} marks"
                rows.append((name, counts.cer_after, counts.wer_after, more))
        lines = [f"On {self.new.words:,} held-back words {kind}:"]
        lines += (f"  {name:<15} CER {cer:6.2%}  WER {wer:6.2%}{more}" for name, cer, wer, more in rows)
        if self.base and self.new.word_errors_after >= self.base.word_errors_after:
            lines.append(
                "Warning: the new model is no better than the one it started from. Keep that one, or train on more."
            )
        elif self.new.word_errors_after >= self.new.word_errors_before:
            lines.append(
                "Warning: the new model does not lower the error rate. Train on more, or without --from-scratch."
            )
        return lines


def compare(pairs: Sequence[Pair], new: Model, base: Model | None) -> Report:
    synthetic = all(pair.is_made for pair in pairs)
    return Report(_measure(new, pairs), _measure(base, pairs) if base else None, synthetic)


def _measure(model: Model, pairs: Sequence[Pair]) -> Counts:
    cascade = Cascade(model, Options(), Protection(Options()))
    outputs = (apply_edits(pair.ocr, cascade.correct(Document(pair.ocr))[0]) for pair in pairs)
    return sum((count_errors(p.ocr, output, p.truth) for p, output in zip(pairs, outputs, strict=True)), Counts())
