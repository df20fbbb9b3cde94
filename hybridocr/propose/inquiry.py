"""What every source of candidates is given: the evidence so far, and the ways to turn a guess into a candidate."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import compress

import numpy as np

from hybridocr.model.lexicon.lexicon import CASELESS, LOWER
from hybridocr.model.lexicon.wordlist import WordList
from hybridocr.model.search.tables import Effort
from hybridocr.model.smt.channel import Channel, cost_here
from hybridocr.options import Options
from hybridocr.propose.beam_search import BeamSearch, is_fragment
from hybridocr.rules.initials import are_initials, is_label
from hybridocr.text.candidates import Candidate, is_searchable
from hybridocr.text.units import BLOCK
from hybridocr.weigh.evidence import Evidence
from hybridocr.weigh.scorer import EITHER

# How far, in nats, a candidate may lie behind the original before its context is consulted.
_HOPELESS, _HOPELESS_IN_NOISE = 5.0, 7.0
_SELDOM = 0.15
_LEAST_FOR_A_CAPITAL, _MOST_FOR_A_CAPITAL = 2.0, 4.0

# What was read, what may have been printed, the cost of that misreading, and its confusions.
Guess = tuple[str, str, float, int]
Source = Callable[["Inquiry"], Iterable[Candidate]]


class Inquiry:
    """Sources are asked once under the model's channel, and again when the document's own is known."""

    def __init__(self, evidence: Evidence, options: Options, *, across_lines: bool) -> None:
        self.evidence, self.options, self.across_lines = evidence, options, across_lines
        self.units = units = evidence.units
        self.word = word = evidence.scorer.lexicon.word
        self.listed = units.where(lambda text: word(text).listed)
        hopeless = _HOPELESS_IN_NOISE if evidence.surcharge < 0 else _HOPELESS
        self.hopeless = hopeless / (1 if evidence.scorer.has_context else 2)
        self.misplaced = _misplaced(evidence)
        self.slack = self.hopeless + ~self.listed + self.misplaced
        self._have: set[tuple[int, int, str]] = set()
        self._closed = np.frombuffer(units.frozen, np.uint8) > 0
        letters = np.flatnonzero(units.where(lambda text: len(text) == 1 and text.isalpha())).tolist()
        self._closed[[at for at in letters if is_label(units, at)]] = True
        self.open_texts = dict.fromkeys(compress(units.texts, ~self._closed))
        spaces = options.runs("spaces")
        self._search = BeamSearch(evidence, self.listed, self._closed, spaces=spaces, across_lines=across_lines)
        self.translations = self._translate() if options.runs("smt") and evidence.model.is_trained else {}

    @property
    def is_first(self) -> bool:
        return not self.evidence.adapted

    @property
    def channel(self) -> Channel:
        return self.evidence.model.channel if self.is_first else self.evidence.profile.channel

    @property
    def surcharges(self) -> np.ndarray:
        """What each confusion costs more at each unit than at the reference noise."""
        evidence = self.evidence
        return np.full(len(self.units), evidence.surcharge) if self.is_first else np.array(evidence.profile.surcharges)

    def ask(self, sources: Iterable[Source]) -> Iterator[Candidate]:
        self.forget(but=self.evidence.candidates)
        for source in sources:
            yield from source(self)

    def forget(self, but: Iterable[Candidate]) -> None:
        """Lets any other candidate be proposed again."""
        self._have = {(candidate.first, candidate.last, candidate.text) for candidate in but}

    def search(
        self,
        channel: Channel,
        slack: np.ndarray,
        effort: Effort,
        among: WordList | None = None,
        surcharges: np.ndarray | None = None,
    ) -> Iterator[Candidate]:
        """Readings that cost at most `slack` more than each unit does, in the lexicon or `among` some words."""
        surcharges = (self.surcharges if surcharges is None else surcharges).astype(np.float32)
        at_each = surcharges.tolist()
        for first, last, text, cost, confusions in self._search.readings(channel, slack, surcharges, effort, among):
            if candidate := self.admit(first, last, text, cost, confusions, at_each[first]):
                yield candidate

    def everywhere(self, guesses: Iterable[Guess], hopeless: float) -> Iterator[Candidate]:
        """The guesses that context could still make the best reading, wherever their word stands."""
        units, prior, surcharge = self.units, self.evidence.scorer.prior, self.evidence.surcharge
        hopeful = defaultdict(list)
        for read, text, cost, confusions in guesses:
            if (behind := cost_here(read, text, cost, confusions, surcharge) + prior(text) - prior(read)) < hopeless:
                hopeful[read].append((text, cost, confusions, behind))
        for at in np.flatnonzero(units.where(hopeful.__contains__) & ~self._closed).tolist():
            for text, cost, confusions, behind in hopeful[units.texts[at]]:
                has_a_chance = behind < hopeless - self._search.fit[at]
                if has_a_chance and (found := self.admit(at, at + 1, text, cost, confusions, surcharge)):
                    yield found

    def admit(
        self, first: int, last: int, guess: str, cost: float, confusions: int, surcharge: float
    ) -> Candidate | None:
        """In the document's spelling; none if it is not allowed, or was proposed before."""
        if last > first + 1 and not self.units.is_free(first, last):
            return None
        read = self.units.joined(first, last)
        text = self.evidence.spelling.styled(read, guess)
        if text is None or (first, last, text) in self._have:
            return None
        if (" " in read and text and not self._may_join(first, last, text)) or self._adds_odd_capital(
            first, read, text
        ):
            return None
        self._have.add((first, last, text))
        smt_score = self.translations[read].get(guess) if read in self.translations else None
        stage = self._stage(read, text, smt_score)
        here = cost_here(read, text, cost, confusions, surcharge)
        return Candidate(first, last, read, text, stage, cost, confusions, here, smt_score)

    def _translate(self) -> dict[str, dict[str, float]]:
        """The decoder's scores are evidence for any candidate, whichever source thought of it."""
        model, word = self.evidence.model, self.word
        # Where words do not compound, the search finds all that the decoder would, but for names.
        skipped = (CASELESS, LOWER) if self.options.runs("fallback") and not model.language.compounds else (CASELESS,)
        return {
            text: model.decoder.alternatives(text)
            for text in self.open_texts
            if len(text) > 2 and not word(text).listed and word(text).shape not in skipped
            if is_searchable(text, garbled=self.evidence.is_garbled)
        }

    def _adds_odd_capital(self, at: int, read: str, text: str) -> bool:
        """Inside a sentence, to a word that seldom has one."""
        if not (at and read[0].islower() and text[:1].isupper() and self.units.is_word[at - 1]):
            return False
        return self.units.gaps[at] != BLOCK and self.word(text).listed and self.word(text).capitals < _SELDOM

    def _may_join(self, first: int, last: int, text: str) -> bool:
        units = self.units
        parts = [units.texts[at] for at in range(first, last) if units.is_word[at]]
        if BLOCK in units.gaps[first + 1 : last] or are_initials(parts, self.word(text)):
            return False
        # Two good words are not a broken compound unless a hyphen says so.
        is_broken = any(is_fragment(self.word(part)) for part in parts)
        return is_broken or units.texts[first + 1] == "-" or self.word(text).listed

    def _stage(self, read: str, text: str, smt_score: float | None) -> str:
        if " " in text or " " in read:
            return "spaces"
        if not read.isalnum() and text == "".join(filter(str.isalnum, read)):
            return "punctuation"
        if smt_score is not None:
            return "smt"
        return "context" if self.evidence.scorer.has_context and self.word(read).listed else "fallback"


def _misplaced(evidence: Evidence) -> np.ndarray:
    """What each word costs more for having a capital where it stands, or none. The search does not know of that."""
    units, original = evidence.units, evidence.scorer.original
    costs = units.spread(original(text)[0].costs for text in units.counts).reshape(-1, 3)
    positions = np.append(EITHER, units.spread(original(text)[-1].position_after for text in units.counts))[:-1]
    more = costs[np.arange(len(units)), positions.astype(int)] - costs[:, EITHER]
    is_odd = (more > _LEAST_FOR_A_CAPITAL) & (np.array(units.gaps[:-1]) != BLOCK)
    return np.where(is_odd, np.minimum(more, _MOST_FOR_A_CAPITAL), 0)
