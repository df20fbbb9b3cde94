"""Which words and candidates a model gets to see, and which of its proposals are admitted."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from rapidfuzz.distance import Levenshtein

from hybridocr.gate.revision.neighbours import most_edits
from hybridocr.gate.revision.proposals import Proposal
from hybridocr.gate.verdicts import Verdict
from hybridocr.model.smt.channel import Channel
from hybridocr.text.candidates import Candidate, is_searchable
from hybridocr.text.tokens import TOKEN
from hybridocr.weigh.evidence import Evidence

_HOPELESS, _SURE = 0.02, 0.9
# What is assumed of a candidate that the gate has not seen. On its own it stays below every threshold.
_UNSEEN_RIGHT, _UNSEEN_HARM, _UNSEEN_NAME_HARM = 0.1, 0.5, 0.8


class Doubts:
    """`verdicts` are all there are, `open` those that may be revised, and `places` the words in doubt."""

    def __init__(self, evidence: Evidence, verdicts: Sequence[Verdict], channel: Channel) -> None:
        self._evidence, self._units, self._channel = evidence, evidence.units, channel
        self.verdicts = list(verdicts)
        self._settled = {at for verdict in verdicts if verdict.right >= _SURE for at in _span(verdict)}
        self.open = [verdict for verdict in verdicts if verdict.right >= _HOPELESS and self._may_revise(verdict)]

    @property
    def sure_errors(self) -> int:
        """Misread words of which the gate is sure. Its lesser suspicions arise in correct text too."""
        return sum(self._units.is_word[at] for at in self._settled)

    @cached_property
    def unknown(self) -> list[int]:
        units, scorer = self._units, self._evidence.scorer
        unknown = {text for text in set(units.texts) if not (scorer.knows(text) or scorer.lexicon.accepts(text))}
        return [
            at
            for at, text in enumerate(units.texts)
            if text in unknown and is_searchable(text) and not units.frozen[at] and at not in self._settled
        ]

    @cached_property
    def places(self) -> list[int]:
        return sorted({*self.unknown, *(at for v in self.open for at in _span(v) if self._units.is_word[at])})

    def add(self, verdicts: Iterable[Verdict]) -> None:
        added = list(filter(self._may_revise, verdicts))
        self.verdicts += added
        self.open += added

    def admit(self, proposals: Iterable[Proposal]) -> list[Proposal]:
        """Those that the cascade has thought of too. Others become candidates if lexicon and edit distance agree."""
        places, known = set(self.places), defaultdict(list)
        for verdict in self.verdicts:
            known[verdict.candidate.first, verdict.candidate.last].append(verdict)
        admitted = []
        for proposal in self.in_own_spelling(proposals):
            words = [at for at in range(proposal.first, proposal.last) if self._units.is_word[at]]
            rivals = known[proposal.first, proposal.last]
            verdict = _unseen(self.candidate(proposal), rivals)
            if not (words and places.issuperset(words) and self._may_revise(verdict)):
                continue
            if all(rival.candidate.text != proposal.text for rival in rivals):
                if not self._is_credible(verdict.candidate):
                    continue
                rivals.append(verdict)
                self.add([verdict])
            admitted.append(proposal)
        return admitted

    def in_own_spelling(self, proposals: Iterable[Proposal]) -> Iterator[Proposal]:
        for proposal in proposals:
            text = self._evidence.spelling.styled(self._units.joined(proposal.first, proposal.last), proposal.text)
            if text is not None:
                yield proposal._replace(text=text)

    def candidate(self, proposal: Proposal) -> Candidate:
        first, last, text, stage = proposal
        read = self._units.joined(first, last)
        cost, confusions = self._channel.price(read, text)
        return Candidate(first, last, read, text, stage, cost, confusions, cost)

    def _may_revise(self, verdict: Verdict) -> bool:
        read, text = verdict.candidate.read, verdict.candidate.text
        # A model of today's language would always favour today's spelling, and today's punctuation.
        respells = text and " " not in read + text and self._evidence.spelling.respells(read, text)
        return not respells and any(map(str.isalnum, read + text)) and self._settled.isdisjoint(_span(verdict))

    def _is_credible(self, candidate: Candidate) -> bool:
        scorer, words = self._evidence.scorer, TOKEN.findall(candidate.text)
        users = scorer.users.probabilities
        are_known = bool(words) and all(scorer.lexicon.accepts(word) or word.lower() in users for word in words)
        return are_known and Levenshtein.distance(candidate.read, candidate.text) <= most_edits(candidate.read)


def _span(verdict: Verdict) -> range:
    return range(verdict.candidate.first, verdict.candidate.last)


def _unseen(candidate: Candidate, rivals: Sequence[Verdict]) -> Verdict:
    harm = min((v.harm for v in rivals), default=_UNSEEN_NAME_HARM if candidate.read.istitle() else _UNSEEN_HARM)
    unexplained = max(1 - harm - sum(verdict.right for verdict in rivals), 0.01)
    return Verdict(candidate, min(_UNSEEN_RIGHT, unexplained / 4), harm)
