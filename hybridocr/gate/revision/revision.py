"""Turns what the models said into new verdicts. This is plain arithmetic, so tuning can repeat it at no cost."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from hybridocr.gate.revision.passages import Passage, log_odds
from hybridocr.gate.revision.proposals import MASKED_LM, Proposal
from hybridocr.gate.verdicts import Verdict
from hybridocr.model.neural.weights import Weights

_MOST_RISE = 1.2
# Sure errors a word at which the rise begins, and is full. A text too short to tell has the benefit of the doubt.
_CLEAN, _NOISY = 1 / 700, 1 / 100
# Readings that no stage has thought of get no score. They follow the OCR to this power.
_UNLISTED = 0.5


@dataclass
class Findings:
    verdicts: list[Verdict]  # the gate's, and cautious ones for what only a neural model proposed
    proposals: list[Proposal]
    passages: list[Passage]
    scores: list[np.ndarray]  # for each passage and reading: the language model's score, and the dictionary match
    most_rise: float


def allowed_rise(errors: int, words: int) -> float:
    """By how many nats a candidate's odds may grow. Where the gate is sure of no errors, no model can add any."""
    return float(np.interp((errors + 1) / (words + 1), (_CLEAN, _NOISY), (0.0, _MOST_RISE)))


def revise(findings: Findings, weights: Weights) -> list[Verdict]:
    revised = {id(verdict): verdict for verdict in findings.verdicts}
    _count_votes(findings, weights, revised)
    for passage, scores in zip(findings.passages, findings.scores, strict=True):
        voted = [revised[id(verdict)] for verdict in passage.verdicts]
        revised.update(zip(map(id, passage.verdicts), _reranked(passage, voted, scores, weights), strict=True))
    return [limited(old, revised[id(old)], findings.most_rise) for old in findings.verdicts]


def limited(old: Verdict, new: Verdict, most_rise: float) -> Verdict:
    if new is old:
        return old
    factor = math.exp(most_rise)
    right = min(new.right, old.right * factor / (old.right * factor + 1 - old.right))
    # A model finds any old or rare word unlikely, so it may raise the chance of harm but never lower it.
    return Verdict(old.candidate, right, max(new.harm, old.harm))


def _count_votes(findings: Findings, weights: Weights, revised: dict[int, Verdict]) -> None:
    """A proposed candidate gains on every other way to read its span."""
    rivals = defaultdict(list)
    for verdict in findings.verdicts if findings.proposals else ():
        rivals[verdict.candidate.first, verdict.candidate.last].append(id(verdict))
    for first, last, text, stage in findings.proposals:
        factor = math.exp(weights.masked_lm if stage == MASKED_LM else weights.seq2seq)
        before = {key: revised[key] for key in rivals[first, last]}
        total = 1 + (factor - 1) * max(v.right for v in before.values() if v.candidate.text == text)
        for key, v in before.items():
            right = v.right * (factor if v.candidate.text == text else 1)
            revised[key] = Verdict(v.candidate, right / total, v.harm / total)


def _reranked(passage: Passage, verdicts: Sequence[Verdict], scores: np.ndarray, weights: Weights) -> Iterator[Verdict]:
    """Each chance grows or shrinks as does the share of the readings that agree with it."""
    applies = np.array([[at in reading for at in range(len(verdicts))] for reading in passage.readings])
    cascade = applies @ np.array([log_odds(verdict) for verdict in verdicts])
    before = _shares(cascade)
    after = _shares(weights.cascade * cascade + scores @ (weights.language_model, weights.dictionary))
    firsts, lasts = np.array([(verdict.candidate.first, verdict.candidate.last) for verdict in verdicts]).T
    keeps = ~(applies @ ((firsts[:, None] < lasts) & (firsts < lasts[:, None])))
    for at, verdict in enumerate(verdicts):
        ways = applies[:, at], keeps[:, at], ~applies[:, at] & ~keeps[:, at]
        own, ocr, rivals = (after[way].sum() / before[way].sum() if way.any() else 1.0 for way in ways)
        if not ways[0].any():  # beyond the n best, so never scored
            own = min(ocr, 1.0)
        # What is left of the chance goes to the rivals, and to readings that no stage has thought of.
        rest = max(1 - verdict.right - verdict.harm, 0.0)
        of_rivals = min(rest, verdict.right * before[ways[2]].sum() / max(before[ways[0]].sum(), 1e-12))
        total = verdict.right * own + verdict.harm * ocr + of_rivals * rivals + (rest - of_rivals) * ocr**_UNLISTED
        total /= verdict.right + verdict.harm + rest
        yield Verdict(verdict.candidate, float(verdict.right * own / total), float(verdict.harm * ocr / total))


def _shares(scores: np.ndarray) -> np.ndarray:
    odds = np.exp(np.maximum(scores - scores.max(), -60))
    return odds / odds.sum()
