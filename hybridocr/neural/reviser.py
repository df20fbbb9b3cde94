"""The step between the gate's verdicts and its decision: a second opinion on what it left in doubt."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from rapidfuzz.distance import Levenshtein

from hybridocr.decide.candidates import Candidate, is_searchable
from hybridocr.decide.evidence import Evidence
from hybridocr.decide.gate import Verdict
from hybridocr.model import Model
from hybridocr.neural.dictionary import Dictionary
from hybridocr.neural.neighbours import Neighbours, most_edits
from hybridocr.neural.networks import Networks
from hybridocr.neural.passages import Passage, find_passages, in_doubt, settled_units
from hybridocr.neural.proposals import Proposal, intersect, rewrite
from hybridocr.neural.revision import Findings, allowed_rise, revise
from hybridocr.neural.weights import read_weights
from hybridocr.neural.windows import Choice, Reach, Windows
from hybridocr.options import Options
from hybridocr.protection import Protection
from hybridocr.tokens import TOKEN

# What is assumed of a candidate that the gate has not seen. On its own it stays below every threshold.
_UNSEEN_RIGHT, _UNSEEN_HARM, _UNSEEN_NAME_HARM = 0.1, 0.5, 0.8
_BASELINE_RIGHT, _BASELINE_HARM = 0.9, 0.05


class Reviser:
    def __init__(self, model: Model, options: Options, protection: Protection, networks: Networks) -> None:
        self._model, self._options = model, options
        self.weights = read_weights(model.paths)
        self._dictionary = Dictionary(protection.names) if protection.names else None
        self._filler, self._writer = networks.filler(), networks.writer(model.lang)
        self._scorer = networks.scorer(model.lang)
        self._neighbours = Neighbours(model.lexicon, protection.words.probabilities) if self._filler else None

    def revise(self, evidence: Evidence, verdicts: list[Verdict], *, across_lines: bool) -> list[Verdict]:
        if self._options.preset == "seq2seq":
            assert self._writer
            units = evidence.units
            return self._as_baseline(
                evidence, rewrite(self._writer, units, range(len(units)), across_lines=across_lines)
            )
        if self._options.preset == "intersect":
            unknown = _unknown_words(evidence, settled_units(verdicts))
            found = self._intersect(Windows(evidence.units, verdicts), unknown, ())
            return verdicts + self._as_baseline(evidence, _in_own_spelling(evidence, found))
        return revise(self.examine(evidence, verdicts, across_lines=across_lines), self.weights)

    def examine(self, evidence: Evidence, verdicts: list[Verdict], *, across_lines: bool) -> Findings:
        """All that takes a model's time, and nothing that depends on the weights."""
        units, windows = evidence.units, Windows(evidence.units, verdicts)
        # A model of today's language would always favour today's spelling.
        doubtful = [v for v in in_doubt(verdicts) if not _respells(evidence, v.candidate.read, v.candidate.text)]
        proposals: list[Proposal] = []
        if self._filler or self._writer:
            places = {at for v in doubtful for at in range(v.candidate.first, v.candidate.last) if units.is_word[at]}
            places.update(_unknown_words(evidence, settled_units(verdicts)))
            proposals += self._intersect(windows, sorted(places), doubtful)
            if self._writer:
                proposals += rewrite(self._writer, units, places, across_lines=across_lines)
            proposals, added = self._admit(evidence, verdicts, _in_own_spelling(evidence, proposals), places)
            verdicts, doubtful = verdicts + added, doubtful + added
        passages = self._worth_scoring(doubtful)
        rise = allowed_rise(windows.errors, sum(units.is_word))
        return Findings(verdicts, proposals, passages, self._scores(windows, passages), rise)

    def _intersect(self, windows: Windows, places: Sequence[int], own: Iterable[Verdict]) -> Iterable[Proposal]:
        return (
            intersect(self._filler, self._neighbours, windows, places, own) if self._filler and self._neighbours else ()
        )

    def _admit(
        self, evidence: Evidence, verdicts: list[Verdict], proposals: Iterable[Proposal], places: set[int]
    ) -> tuple[list[Proposal], list[Verdict]]:
        """The proposals that the cascade, or else the lexicon and edit distance, agree with; and the new candidates."""
        known = defaultdict(list)
        for verdict in verdicts:
            known[verdict.candidate.first, verdict.candidate.last].append(verdict)
        admitted, added = [], []
        for proposal in proposals:
            first, last, text, _ = proposal
            read, rivals = evidence.units.joined(first, last), known[first, last]
            if places.isdisjoint(range(first, last)) or _respells(evidence, read, text):
                continue
            if all(verdict.candidate.text != text for verdict in rivals):
                words = [at for at in range(first, last) if evidence.units.is_word[at]]
                if not (places.issuperset(words) and _is_credible(evidence, read, text)):
                    continue
                harm = min((v.harm for v in rivals), default=_UNSEEN_NAME_HARM if read.istitle() else _UNSEEN_HARM)
                unexplained = max(1 - harm - sum(verdict.right for verdict in rivals), 0.01)
                right = min(_UNSEEN_RIGHT, unexplained / 4)
                added.append(Verdict(self._candidate(evidence, proposal), right, harm))
                rivals.append(added[-1])
            admitted.append(proposal)
        return admitted, added

    def _as_baseline(self, evidence: Evidence, proposals: Iterable[Proposal]) -> list[Verdict]:
        return [Verdict(self._candidate(evidence, each), _BASELINE_RIGHT, _BASELINE_HARM) for each in proposals]

    def _candidate(self, evidence: Evidence, proposal: Proposal) -> Candidate:
        first, last, text, stage = proposal
        read = evidence.units.joined(first, last)
        cost, confusions = self._model.channel.price(read, text)
        return Candidate(first, last, read, text, stage, cost, confusions, cost)

    def _worth_scoring(self, doubtful: list[Verdict]) -> list[Passage]:
        if self._scorer:
            return find_passages(doubtful, self._options.n_best)
        if not (names := self._dictionary):
            return []
        return [
            passage
            for passage in find_passages(doubtful, self._options.n_best)
            if any(names.touches(f"{v.candidate.read} {v.candidate.text}") for v in passage.verdicts)
        ]

    def _scores(self, windows: Windows, passages: list[Passage]) -> list[np.ndarray]:
        scores = [np.zeros((len(passage.readings), 2)) for passage in passages]
        if scorer := self._scorer:
            answers = scorer.score(list(_choices(windows, passages, scorer.reach)))
            for passage, table, answer in zip(passages, scores, answers, strict=True):
                table[:, 0] = np.nan_to_num(answer, nan=-1e4, neginf=-1e4)
                if not scorer.sees_ocr:  # By Bayes' rule, the chance of the misreading makes up for that.
                    table[:, 0] -= [sum(passage.verdicts[at].candidate.cost for at in r) for r in passage.readings]
        if names := self._dictionary:
            for table, choice in zip(scores, _choices(windows, passages, names.reach), strict=True):
                table[:, 1] = [names.match(reading) for reading in choice.readings]
        return scores


def _choices(windows: Windows, passages: Iterable[Passage], reach: Reach) -> Iterator[Choice]:
    opening, reached = 0, -1
    for passage in passages:
        first, last = passage.first, passage.last
        start, end = windows.around(first, last, reach)
        if start > reached or end - opening > reach.shared:
            opening = start
        reached = end
        chosen = ([passage.verdicts[at].candidate for at in reading] for reading in passage.readings)
        yield Choice(windows.ocr(opening, end), tuple(windows.reading(opening, end, first, last, c) for c in chosen))


def _unknown_words(evidence: Evidence, settled: set[int]) -> list[int]:
    units, scorer = evidence.units, evidence.scorer
    unknown = {
        text
        for text in set(units.texts)
        if is_searchable(text) and not (scorer.knows(text) or scorer.lexicon.accepts(text))
    }
    return [
        at
        for at, text in enumerate(units.texts)
        if text in unknown and units.is_word[at] and not units.frozen[at] and at not in settled
    ]


def _in_own_spelling(evidence: Evidence, proposals: Iterable[Proposal]) -> Iterator[Proposal]:
    for proposal in proposals:
        text = evidence.spelling.styled(evidence.units.joined(proposal.first, proposal.last), proposal.text)
        if text is not None:
            yield proposal._replace(text=text)


def _respells(evidence: Evidence, read: str, text: str) -> bool:
    return bool(text) and " " not in read + text and evidence.spelling.respells(read, text)


def _is_credible(evidence: Evidence, read: str, text: str) -> bool:
    scorer = evidence.scorer
    are_words = all(scorer.lexicon.accepts(word) or word.lower() in scorer.users for word in TOKEN.findall(text))
    return bool(text) and are_words and Levenshtein.distance(read, text) <= most_edits(read)
