"""What a first reading tells of a document: how noisy it is and where, its own confusions, and its own words."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np

from hybridocr.model.lexicon.lexicon import CASELESS, LOWER, MIXED, TITLE, Word
from hybridocr.model.lexicon.wordlist import WordList
from hybridocr.model.smt.channel import REFERENCE_NOISE, Channel, Confusion
from hybridocr.text.candidates import Candidate
from hybridocr.text.tokens import lookup_form, split_parts
from hybridocr.text.units import Units
from hybridocr.weigh.echoes import find_echoes
from hybridocr.weigh.lattice import Lattice
from hybridocr.weigh.scorer import Scorer

# A text too short to tell is taken to be fairly clean.
_USUAL_NOISE, _USUAL_WORDS = 0.008, 25
_CHARACTERS_A_WORD = 5.5
_WORD = re.compile(r"[^\W\d_]+(?:-[^\W\d_]+)*")
_RECURRING, _BLATANT, _PRIOR_SIGHTINGS = 3, 7.0, 0.7
_NEARBY = 25
_RARE, _RARE_TODAY = 2e-5, 3e-7
_GARBLED_NATS = 3.0
_UNSEEN_PRINTINGS = 12
_FAINTEST_EVIDENCE = 0.2
_SURCHARGES = -1.6, 2.6
_SMUDGES, _KINDS_OF_SMUDGE = "iillttrr..''feaosnucIdhm,-:;", 20
_A_HABIT, _LIKELY_ECHO = 4, 0.5


def surcharge_at(noise: float) -> float:
    """What each confusion costs more at this noise than at the channel's reference."""
    return min(max(math.log(REFERENCE_NOISE / noise), _SURCHARGES[0]), _SURCHARGES[1])


def share_unknown(scorer: Scorer) -> float:
    """Of the words without a capital: those with one may be names."""
    words = unknown = 0
    for text, count in scorer.counts.items():
        word = scorer.lexicon.word(text)
        if word.shape != CASELESS and (not text[0].isupper() or word.shape == MIXED):
            words += count
            unknown += count * (not (word.listed or scorer.lexicon.accepts(text) or scorer.respelled(word).listed))
    return (unknown + _USUAL_WORDS * _USUAL_NOISE * 3) / (words + _USUAL_WORDS)


@lru_cache(2000)
def changed_part(read: str, text: str) -> str:
    """The parts of a word that a repair touches: the i of dat-i."""
    if read.isalpha():
        return read.lower()
    kept = split_parts(text)
    return " ".join(lookup_form(part) for part in split_parts(read) if part not in kept and part != " ") or read


def _around(values: np.ndarray, overall: float, reach: int) -> np.ndarray:
    """The mean near each unit, itself left out, drawn towards the document's."""
    sums, places = np.concatenate([[0], np.cumsum(values)]), np.arange(len(values))
    low, high = np.maximum(places - reach, 0), np.minimum(places + reach + 1, len(values))
    return (sums[high] - sums[low] - values + reach * overall) / (high - low + reach)


def _oddness(word: Word) -> tuple[bool, bool]:
    """Whether a word is irregular, and whether it is garbled."""
    if word.valid or word.shape == CASELESS:
        return False, False
    unlikely = not word.listed and word.novel < math.exp(-_GARBLED_NATS * (len(word.text) + 3))
    garbled = word.shape == MIXED or (unlikely and word.shape == LOWER and word.text.isalpha())
    is_rare = word.frequencies is None or word.frequencies[-1] < _RARE_TODAY
    return word.shape == LOWER and is_rare and len(word.text) < 9 and not garbled, garbled


class Profile:
    def __init__(
        self, units: Units, scorer: Scorer, channel: Channel, candidates: Sequence[Candidate], lattice: Lattice
    ) -> None:
        self._units, self._scorer, self._general = units, scorer, channel
        word_of = scorer.lexicon.word
        forms = {text: word_of(text).form for text in units.counts}
        self.pairs = Counter(pairwise(map(forms.__getitem__, units.texts)))
        errors = np.zeros(len(units))
        repairs: dict[tuple[str, str], float] = defaultdict(float)
        for candidate in candidates:
            if candidate.posterior > _FAINTEST_EVIDENCE:
                errors[candidate.first] += candidate.posterior * min(candidate.confusions, 3)
                repairs[candidate.read, candidate.text] += candidate.posterior
        self.noise = (errors.sum() / _CHARACTERS_A_WORD + _USUAL_WORDS * _USUAL_NOISE) / (len(units) + _USUAL_WORDS)
        self.local_noise = _around(errors / _CHARACTERS_A_WORD, self.noise, _NEARBY)
        self.surcharges: list[float] = np.log(REFERENCE_NOISE / self.local_noise).clip(*_SURCHARGES).tolist()

        # Dialect and free spelling make odd words too, but ones that can be pronounced. Only a machine makes the rest.
        odd, garbled = units.spread(_oddness(word_of(text)) for text in units.counts).reshape(-1, 2).T.astype(float)
        odd *= np.maximum(lattice.kept, 0.3)
        self.odd_share, self.garbled_share = ((part.sum() + 0.2) / (len(units) + 60) for part in (odd, garbled))
        self.local_odd = _around(odd, self.odd_share, _NEARBY // 3)
        after_commas = [word_of(after) for before, after in pairwise(units.texts) if before == ","]
        capitals = sum(word.shape == TITLE and word.capitals < 0.2 for word in after_commas)
        self.capitals_after_commas = (capitals + 0.2) / (len(after_commas) + 10)

        self._segments: dict[tuple[str, str], list[Confusion]] = {}
        self._evidence: dict[Confusion, dict[str, float]] = defaultdict(dict)
        for (read, text), weight in repairs.items():
            part = changed_part(read, text)
            for confusion in self.confusions_in(read, text):
                self._evidence[confusion][part] = self._evidence[confusion].get(part, 0.0) + weight
        self._breadth = {c: sum(min(w, 1.0) for w in words.values()) for c, words in self._evidence.items()}
        self._printed: dict[str, int] = {"": len(units.text)}
        self._surprises: dict[tuple[str, str], float] = {}
        self.read, self.trusted = self._count_forms(lattice)
        self._idioms = self._find_idioms(repairs)
        for form in self._idioms:
            self.trusted[form] = max(self.trusted[form], self.read[form] - _RECURRING + 1)
        self._echoes: set[tuple[str, str]] = set()
        self._discount_echoes()

    def _discount_echoes(self) -> None:
        word_of, surcharge = self._scorer.lexicon.word, surcharge_at(self.noise)
        habits = {
            confusion: cost + surcharge
            for confusion, cost in self._own_costs.items()
            if self._breadth[confusion] >= _A_HABIT and all(map(str.isalpha, confusion))
        }
        for read, meant, chance in find_echoes(self._scorer, habits, self._general):
            form, count = word_of(read).form, self._scorer.counts[read]
            if chance > _LIKELY_ECHO:
                self._echoes.add((form, word_of(meant).form))
                self._idioms.discard(form)
                self.trusted[form] = min(self.trusted[form], self.read[form] * (1 - chance) ** 2)
                self.trusted[word_of(meant).form] += (count - 1) * chance

    def _count_forms(self, lattice: Lattice) -> tuple[Counter[str], dict[str, float]]:
        """How often each form was read, also as part of a word, and how many of those readings seem right."""
        kept: dict[str, float] = defaultdict(float)
        for text, share, frozen in zip(self._units.texts, lattice.kept, self._units.frozen, strict=True):
            kept[text] += 0.0 if frozen else share  # what may not change was never judged
        read: Counter[str] = Counter()
        trusted: dict[str, float] = defaultdict(float)
        for text, count in self._scorer.counts.items():
            forms = {self._scorer.lexicon.word(text).form: 0}
            forms |= {} if text.isalpha() else {token.word.form: 0 for token in self._scorer.reading(text)}
            for form in forms:
                read[form] += count
                trusted[form] += kept[text]
        return read, trusted

    def _find_idioms(self, repairs: Mapping[tuple[str, str], float]) -> set[str]:
        """Forms that recur, and were probably printed so: a misread that recurs would show in other words too."""
        balance: dict[str, float] = defaultdict(float)
        for (old, new), weight in repairs.items():
            form = changed_part(old, new)
            gain = self._scorer.prior(old) - self._scorer.prior(new) - self._general.price(old, new)[0]
            needed = max(math.sqrt(self.read[form]) / 2, 1)
            is_shared = all(self.support(confusion, old, new) >= needed for confusion in self.confusions_in(old, new))
            balance[form] += weight if is_shared or (gain > _BLATANT and old.islower()) else -weight
        return {form for form in balance if self.read[form] >= _RECURRING and balance[form] < 0}

    def confusions_in(self, read: str, text: str) -> list[Confusion]:
        if (read, text) not in self._segments:
            self._segments[read, text] = [piece for piece in self._general.segments(read, text) if piece[0] != piece[1]]
        return self._segments[read, text]

    def support(self, confusion: Confusion, read: str, text: str) -> float:
        """In how many other words of the document this confusion seems to occur."""
        if confusion not in self._breadth:
            return 0.0
        own = self._evidence[confusion].get(changed_part(read, text), 0.0)
        return max(self._breadth[confusion] - min(own, 1.0), 0.0)

    def surprise(self, read: str, text: str) -> float:
        """In nats, how much rarer the confusions in a repair are here than the model expects of such noise."""
        if (read, text) not in self._surprises:
            total, scale = 0.0, math.exp(-surcharge_at(self.noise))
            for confusion in self.confusions_in(read, text):
                rate = scale * math.exp(-self._general.price(confusion[1], confusion[0])[0])
                expected, seen = rate * self.times_read(confusion[0]), self.support(confusion, read, text)
                total += max(math.log((expected + _PRIOR_SIGHTINGS) / (3 * seen + _PRIOR_SIGHTINGS)), 0.0)
            self._surprises[read, text] = total + self._idiom(changed_part(read, text))
        return self._surprises[read, text]

    def _idiom(self, form: str) -> float:
        """How unlikely it is that a form which this document is full of was misread each time in a way all its own."""
        if form not in self._idioms or not form.isalpha():
            return 0.0
        usual = self._scorer.frequency(self._scorer.lexicon.word(form)) * len(self._units)
        return 1.5 * math.log(self.read[form] - 1) if self.read[form] > 10 * usual else 0.0

    def times_read(self, characters: str) -> int:
        if characters not in self._printed:
            self._printed[characters] = self._units.text.count(characters)
        return self._printed[characters]

    @cached_property
    def channel(self) -> Channel:
        """The model's channel, with this document's confusions at their own rates."""
        costs = self._own_costs | {
            confusion: min(cost, self._own_costs.get(confusion, cost)) for confusion, cost in self._smudges()
        }
        return self._general.cheaper(costs) if costs else self._general

    def _smudges(self) -> Iterator[tuple[Confusion, float]]:
        """Dirt is read as any character, so where some were added, others may be too."""
        added = sum(words for (printed, read), words in self._breadth.items() if not printed and read != " ")
        for character in dict.fromkeys(_SMUDGES) if added > _RECURRING else ():
            rate = added / len(self._units.text) * _SMUDGES.count(character) / _KINDS_OF_SMUDGE
            yield ("", character), -math.log(rate) - surcharge_at(self.noise)

    @cached_property
    def _own_costs(self) -> dict[Confusion, float]:
        costs = {}
        for confusion, words in self._evidence.items():
            # One word alone proves nothing: it would be the evidence for its own repair.
            damped = [weight if weight < 2 else math.sqrt(2 * weight) for weight in words.values()]
            if (others := sum(damped) - max(damped)) > 0.5:
                # A false space is mostly a lost line-end hyphen, and those fall only between syllables.
                chances = self.times_read(confusion[0]) / (5 if confusion == ("", " ") else 1)
                rate = others / (chances + others + _UNSEEN_PRINTINGS)
                costs[confusion] = -math.log(rate) - surcharge_at(self.noise)
        return costs

    @cached_property
    def vocabulary(self) -> WordList:
        """Words that the document seems to have right, and the lexicon would not think of."""
        word_of, frequency = self._scorer.lexicon.word, self._scorer.frequency
        return WordList(
            {
                form: min(0.1 * trusted / (len(self._units) + 300) + 1e-6, 1e-3)
                for form, trusted in self.trusted.items()
                if trusted > 0.5 and len(form) > 3 and _WORD.fullmatch(form) and frequency(word_of(form)) < _RARE
            }
        )

    def prevails(self, text: str, read: str) -> bool:
        """Of two variants in the document, whether it is likelier that all were `text` than that all were `read`."""

        def all_were(printed: str, misread: str) -> float:
            prior = self._scorer.prior_elsewhere(printed)
            cost, confusions = self.channel.price(misread, printed)
            return prior + self.read[misread.lower()] * max(cost + confusions * surcharge_at(self.noise), 0.5)

        return (read.lower(), text.lower()) in self._echoes or all_were(text, read) < all_were(read, text)
