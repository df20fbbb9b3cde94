"""The neural models and the names list, as the cascade consults them. They add evidence, and decide nothing."""

from dataclasses import replace

from hybridocr.gate.reranking.dictionary import Dictionary
from hybridocr.gate.reranking.odds import Findings, reweigh
from hybridocr.gate.reranking.passages import find_passages
from hybridocr.gate.reranking.scores import leads, opinion
from hybridocr.gate.reranking.trust import earned, trials
from hybridocr.gate.rivals import at_rivals_cost
from hybridocr.gate.verdicts import Verdict, judge
from hybridocr.model.folder import Model
from hybridocr.model.neural.networks import Networks
from hybridocr.model.neural.weights import read_weights
from hybridocr.options import Options
from hybridocr.propose import second_readings
from hybridocr.propose.doubts import Doubts
from hybridocr.propose.long_shots import with_long_shots
from hybridocr.propose.masked import MaskedReader
from hybridocr.propose.neighbours import Neighbours
from hybridocr.propose.reading import Reading, reading_of
from hybridocr.propose.seq2seq import rewrite
from hybridocr.rules.protection import Protection
from hybridocr.text.candidates import Candidate, Source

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

    def revise(self, reading: Reading, verdicts: list[Verdict]) -> list[Verdict]:
        if self.is_baseline:
            return self._believe(reading, verdicts)
        return reweigh(self.examine(*self.consult(reading, verdicts)), self.weights)

    def consult(self, reading: Reading, verdicts: list[Verdict]) -> tuple[Reading, list[Verdict]]:
        """The masked and the sequence-to-sequence model read what the gate doubts, and count as second readings."""
        request = reading.request
        if not (self._masked or self._writer):
            return reading, verdicts
        doubts, said = Doubts(request, verdicts), []
        if self._masked:
            said.append(self._masked.read(doubts, doubts.questions))
        if self._writer:
            said.append(rewrite(self._writer, doubts.units, doubts.questions, across_lines=request.triage.across_lines))
        request = replace(request, others=(*request.others, *said))
        reading = reading_of(request, second_readings.propose(request), reading.candidates)
        return reading, at_rivals_cost(verdicts, judge(reading), {each.name for each in said})

    def examine(self, reading: Reading, verdicts: list[Verdict]) -> Findings:
        """All that takes a scorer's time, and nothing that depends on the weights."""
        request, names, model = reading.request, self._dictionary, self._scorer
        if not (names or model):
            return Findings(verdicts, [])
        doubts, found = Doubts(request, verdicts), Findings(verdicts, [])
        found.repair_rate = (len(doubts.sure_repairs) + _A_LINES_REPAIRS) / (len(doubts.units) + _A_LINE)
        windows, tests = doubts.windows, list(trials(request, doubts))
        if model and (trust := earned(leads(model, windows, tests))):
            judged = {verdict.candidate.key for verdict in verdicts}
            deeper = judge(with_long_shots(reading, doubts))
            found.verdicts = verdicts + [verdict for verdict in deeper if verdict.candidate.key not in judged]
            found.passages = find_passages(Doubts(request, found.verdicts).open, self._options.n_best)
            found.language_model = opinion(model, trust, windows, found.passages)
        elif names:
            found.passages = list(filter(names.touches, find_passages(doubts.open, self._options.n_best)))
        if names:
            record = leads(names, windows, (test for test in tests if names.touches(test.passage)))
            # A list has nothing to say of most words.
            found.dictionary = opinion(names, earned(record[record != 0]), windows, found.passages)
        return found

    def _believe(self, reading: Reading, verdicts: list[Verdict]) -> list[Verdict]:
        """The baselines, which have no gate."""
        request = reading.request
        units, doubts, believed = request.text.units, Doubts(request, verdicts), []
        if self._masked:
            said = self._masked.read(doubts, doubts.unknown, guessing=False)
        elif self._writer:
            verdicts, said = (
                [],
                rewrite(self._writer, units, range(len(units)), across_lines=request.triage.across_lines),
            )
        for first, last, guess in said.changes:
            read = units.joined(first, last)
            if (text := request.text.spelling.styled(read, guess)) is not None:
                believed.append(Candidate(first, last, read, text, (Source(said.name, said.name),)))
        return verdicts + [Verdict(candidate, _BELIEVED_RIGHT, _BELIEVED_HARM) for candidate in believed]
