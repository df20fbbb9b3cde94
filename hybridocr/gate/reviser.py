"""The neural models and the names list, as the cascade consults them. They add evidence, and decide nothing."""

from hybridocr.gate.reranking.dictionary import Dictionary
from hybridocr.gate.reranking.odds import Findings, reweigh
from hybridocr.gate.reranking.passages import find_passages
from hybridocr.gate.reranking.scores import leads, opinion
from hybridocr.gate.reranking.trust import earned, trials
from hybridocr.gate.verdicts import Verdict, judge
from hybridocr.model.folder import Model
from hybridocr.model.neural.networks import Networks
from hybridocr.model.neural.weights import read_weights
from hybridocr.options import Options
from hybridocr.propose.doubts import Doubts
from hybridocr.propose.inquiry import Inquiry
from hybridocr.propose.long_shots import add_long_shots
from hybridocr.propose.masked import MaskedReader
from hybridocr.propose.neighbours import Neighbours
from hybridocr.propose.seq2seq import rewrite
from hybridocr.rules.protection import Protection
from hybridocr.text.candidates import Candidate
from hybridocr.text.second_reading import Testimony

_BELIEVED_RIGHT, _BELIEVED_HARM = 0.9, 0.05
# A text too short to tell is taken to have a misread here and there.
_A_LINE, _A_LINES_REPAIRS = 15, 0.3


class Reviser:
    def __init__(self, model: Model, options: Options, protection: Protection, networks: Networks) -> None:
        self._options, self.weights = options, read_weights(model.paths)
        self.is_baseline = options.preset in ("intersect", "seq2seq")
        self._dictionary = Dictionary(protection.names) if protection.names else None
        self._scorer, self._writer = networks.scorer(model.lang), networks.writer(model.lang)
        filler = networks.filler()
        self._masked = filler and MaskedReader(filler, Neighbours(model.lexicon, protection.words.probabilities))

    def testify(self, inquiry: Inquiry, verdicts: list[Verdict]) -> list[Testimony]:
        """The masked and the sequence-to-sequence model's readings of what the gate doubts."""
        doubts, said = Doubts(inquiry.evidence, verdicts), []
        if self._masked:
            said.append(self._masked.testify(doubts, doubts.questions))
        if self._writer:
            said.append(rewrite(self._writer, inquiry.units, doubts.questions, across_lines=inquiry.across_lines))
        return said

    def rerank(self, inquiry: Inquiry, verdicts: list[Verdict]) -> list[Verdict]:
        return reweigh(self.examine(inquiry, verdicts), self.weights)

    def examine(self, inquiry: Inquiry, verdicts: list[Verdict]) -> Findings:
        """All that takes a scorer's time, and nothing that depends on the weights."""
        evidence, names, model = inquiry.evidence, self._dictionary, self._scorer
        if not (names or model):
            return Findings(verdicts, [])
        doubts, found = Doubts(evidence, verdicts), Findings(verdicts, [])
        found.repair_rate = (len(doubts.sure_repairs) + _A_LINES_REPAIRS) / (len(inquiry.units) + _A_LINE)
        windows, tests = doubts.windows, list(trials(inquiry, doubts))
        if model and (trust := earned(leads(model, windows, tests))):
            add_long_shots(inquiry, doubts)
            judged = {id(verdict.candidate) for verdict in verdicts}
            found.verdicts = verdicts + [verdict for verdict in judge(evidence) if id(verdict.candidate) not in judged]
            found.passages = find_passages(Doubts(evidence, found.verdicts).open, self._options.n_best)
            found.language_model = opinion(model, trust, windows, found.passages)
        elif names:
            found.passages = list(filter(names.touches, find_passages(doubts.open, self._options.n_best)))
        if names:
            record = leads(names, windows, (test for test in tests if names.touches(test.passage)))
            # A list has nothing to say of most words.
            found.dictionary = opinion(names, earned(record[record != 0]), windows, found.passages)
        return found

    def believe(self, inquiry: Inquiry, verdicts: list[Verdict]) -> list[Verdict]:
        """The baselines, which have no gate."""
        evidence = inquiry.evidence
        units, doubts, believed = evidence.units, Doubts(evidence, verdicts), []
        if self._masked:
            said = self._masked.testify(doubts, doubts.unknown, guessing=False)
        elif self._writer:
            verdicts, said = [], rewrite(self._writer, units, range(len(units)), across_lines=inquiry.across_lines)
        for first, last, guess in said.changes:
            read = units.joined(first, last)
            if (text := evidence.spelling.styled(read, guess)) is not None:
                cost, confusions = evidence.model.channel.price(read, text)
                believed.append(Candidate(first, last, read, text, said.name, cost, confusions, cost))
        return verdicts + [Verdict(candidate, _BELIEVED_RIGHT, _BELIEVED_HARM) for candidate in believed]
