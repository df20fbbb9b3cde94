"""Adds what scorers said to the gate's log odds. This is plain arithmetic, so tuning can repeat it at no cost."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hybridocr.gate.reranking.passages import Passage, log_odds
from hybridocr.gate.reranking.scores import Opinion
from hybridocr.gate.verdicts import Verdict
from hybridocr.model.neural.weights import Weights
from hybridocr.propose.masked import MASKED_LM
from hybridocr.propose.seq2seq import SEQ2SEQ
from hybridocr.text.candidates import Candidate, stage_of

# Any word beats garbage, a rare name or an old form by many nats, of which the gate knew. So the evidence for
# changing a passage at all grows with its logarithm, from this many nats on. The choice among repairs counts in full.
_KNEE = 0.35
# In a text without misreads that dislike is all it has to say. At this rate of sure repairs, it counts for half.
_SOME_REPAIRS = 0.003


@dataclass
class Findings:
    verdicts: list[Verdict]
    passages: list[Passage]
    language_model: Opinion | None = None
    dictionary: Opinion | None = None
    repair_rate: float = 1.0  # the gate's sure repairs, for each unit


def reweigh(findings: Findings, weights: Weights) -> list[Verdict]:
    both = (findings.language_model, weights.language_model), (findings.dictionary, weights.dictionary)
    heard = [(opinion, weight) for opinion, weight in both if opinion and opinion.trust]
    trust = max((opinion.trust for opinion, _ in heard), default=0.0)
    grounds = findings.repair_rate / (findings.repair_rate + _SOME_REPAIRS) if findings.language_model else 1.0
    revised: dict[tuple[int, int, str], Verdict] = {}
    for number, passage in enumerate(findings.passages if heard else ()):
        own = np.array([sum(log_odds(passage.verdicts[at]) for at in reading) for reading in passage.readings])
        evidence = sum(opinion.trust * weight * opinion.scores[number] for opinion, weight in heard)
        evidence = _tempered(own, evidence + trust * (weights.cascade - 1) * own, grounds)
        revised |= {verdict.candidate.key: verdict for verdict in _updated(passage, own, evidence)}
    # The gate has weighed the proposers, as their default weights ask. Others move what they back.
    more = {MASKED_LM: weights.masked_lm - Weights.masked_lm, SEQ2SEQ: weights.seq2seq - Weights.seq2seq}
    verdicts = (revised.get(verdict.candidate.key, verdict) for verdict in findings.verdicts)
    return [_shifted(verdict, more.get(stage_of(verdict.candidate.sources), 0.0)) for verdict in verdicts]


def _tempered(own: np.ndarray, evidence: np.ndarray, grounds: float) -> np.ndarray:
    """For each reading, relative to the OCR's."""
    evidence = evidence - evidence[0]
    for_change = np.logaddexp.reduce(own[1:] + evidence[1:]) - np.logaddexp.reduce(own[1:])
    if for_change > 0:
        evidence[1:] -= for_change - grounds * _KNEE * math.asinh(for_change / _KNEE)
    return evidence


def _updated(passage: Passage, own: np.ndarray, evidence: np.ndarray) -> Iterator[Verdict]:
    """Each chance grows or shrinks as does the share of the readings that agree with it."""
    verdicts, before, after = passage.verdicts, _shares(own), _shares(own + evidence)
    applies = np.array([[at in reading for at in range(len(verdicts))] for reading in passage.readings])
    firsts, lasts = np.array([(verdict.candidate.first, verdict.candidate.last) for verdict in verdicts]).T
    keeps = ~(applies @ ((firsts[:, None] < lasts) & (firsts < lasts[:, None])))
    for at, verdict in enumerate(verdicts):
        ways = applies[:, at], keeps[:, at], ~applies[:, at] & ~keeps[:, at]
        itself, ocr, rivals = (after[way].sum() / before[way].sum() if way.any() else 1.0 for way in ways)
        if not ways[0].any():  # beyond the n best, so never scored
            itself = min(ocr, 1.0)
        # What is left of the chance goes to the rivals, and to readings that no stage has thought of.
        rest = max(1 - verdict.right - verdict.harm, 0.0)
        of_rivals = min(rest, verdict.right * before[ways[2]].sum() / max(before[ways[0]].sum(), 1e-12))
        right, harm = (
            verdict.right * itself,
            verdict.harm * (max(itself, ocr) if _loses_a_mark(verdict.candidate) else ocr),
        )
        total = (right + harm + of_rivals * rivals + (rest - of_rivals) * ocr) / (verdict.right + verdict.harm + rest)
        yield Verdict(verdict.candidate, float(min(right / total, 1)), float(min(harm / total, 1)))


def _loses_a_mark(candidate: Candidate) -> bool:
    """That may be harm though its words are right."""
    before, after = (sum(not (c.isalnum() or c in " -") for c in text) for text in (candidate.read, candidate.text))
    return candidate.last > candidate.first + 1 and after < before


def _shifted(verdict: Verdict, nats: float) -> Verdict:
    if not nats:
        return verdict
    factor = math.exp(nats)
    total = 1 + (factor - 1) * verdict.right
    return verdict._replace(right=verdict.right * factor / total, harm=verdict.harm / total)


def _shares(scores: np.ndarray) -> np.ndarray:
    odds = np.exp(np.maximum(scores - scores.max(), -60))
    return odds / odds.sum()
