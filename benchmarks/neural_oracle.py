"""The ceiling of --masked-lm: how many one-word errors a masked model removes if it knows the truth.

    python benchmarks/neural_oracle.py DATA SET...

The model is asked what a real one is asked, and its answers pass the same gate. In the first row it names any word. In
the second it names only common words, as if the others took several pieces, and knows the rest when it is shown them.
"""

import sys
from collections.abc import Sequence
from pathlib import Path
from unittest.mock import patch

from accuracy import Texts, read_set
from rapidfuzz.fuzz import partial_ratio_alignment

from hybridocr import Corrector
from hybridocr.evaluation.conventions import CONVENTIONS
from hybridocr.evaluation.counts import Counts, count_errors, differences, unequal_stretches
from hybridocr.model.folder import load_model
from hybridocr.model.neural.choices import Fit, Gap
from hybridocr.model.neural.networks import Networks
from hybridocr.options import Options
from hybridocr.text.tokens import TOKEN, is_word, running_text
from hybridocr.training.pairs import project

_CONTEXT, _COMMON, _UNLIKELY, _LEAST = 60, 2e-6, -30.0, -10.0


class Oracle:
    """Stands in for a MaskFiller."""

    def __init__(self, lang: str, rarest: float) -> None:
        self.truth, self._rarest, self._word = "", rarest, load_model(lang).lexicon.word

    def fitting(self, gaps: Sequence[Gap]) -> list[Fit]:
        return list(map(self._fit, gaps))

    def _fit(self, gap: Gap) -> Fit:
        word = self._printed(gap)
        if word == gap.read:
            return Fit(0.0, {}, _LEAST)
        is_named = word and " " not in word and self._word(word).typical >= self._rarest
        is_said = is_named or word in gap.longer
        return Fit(_UNLIKELY, {word: 0.0} if is_said else {}, _LEAST)

    def _printed(self, gap: Gap) -> str:
        before = gap.before[-_CONTEXT:]
        window = (before + gap.read + gap.after[:_CONTEXT]).replace("\n", " ")
        found = partial_ratio_alignment(window, self.truth)
        passage = self.truth[max(found.dest_start - 10, 0) : found.dest_end + 10]
        offsets = project(window, passage)[0]
        start, end = offsets[len(before)], offsets[len(before) + len(gap.read) - 1] + 1
        return " ".join(m[0] for m in TOKEN.finditer(passage) if m.start() < end and m.end() > start and is_word(m[0]))


def one_word_errors(output: str, truth: str) -> int:
    """Wrong words between two right ones."""
    errors = differences(*(CONVENTIONS.words(CONVENTIONS.characters(text)) for text in (truth, output)))
    return sum(b - a == d - c == 1 for a, b, c, d in unequal_stretches(errors))


def row(lang: str, texts: Texts, oracle: Oracle | None) -> str:
    with patch.object(Networks, "filler", lambda _: oracle), patch.object(Options, "revises", bool(oracle)):
        corrector = Corrector(lang)
    total, left = Counts(), 0
    for ocr, truth in texts:
        if oracle:
            oracle.truth = " ".join(running_text(truth).split())
        output = corrector.correct(ocr).text
        total += count_errors(ocr, output, truth)
        left += one_word_errors(output, truth)
    return f"{left} | {1 - total.word_errors_after / total.word_errors_before:.1%} | {total.broken}"


def main(data: Path, names: Sequence[str]) -> None:
    print("| Set | Masked model | One-word errors left | Word errors cut | Words broken |")
    for name in names:
        lang, texts = name[:2], read_set(data, name)
        for label, oracle in ("none", None), ("any word", Oracle(lang, 0)), ("common words", Oracle(lang, _COMMON)):
            print(f"| {name} | {label} | {row(lang, texts, oracle)} |", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
