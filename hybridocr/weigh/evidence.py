"""All that is known of a document: first under the model alone, then with what its own misreads have taught."""

from collections.abc import Iterable, Iterator

import numpy as np

from hybridocr.model.folder import Model
from hybridocr.model.smt.channel import Channel, cost_here
from hybridocr.options import Options
from hybridocr.text.candidates import Candidate
from hybridocr.text.second_reading import Testimony
from hybridocr.text.units import Units
from hybridocr.weigh.lattice import PRUNED, Lattice
from hybridocr.weigh.profile import Profile, share_unknown, surcharge_at
from hybridocr.weigh.scorer import Scorer
from hybridocr.weigh.spelling import Spelling

# Misread characters for each unknown word, over the characters in a word.
_NOISE_PER_UNKNOWN = 0.33
_GARBLED = -1.0
_STILL_HOPEFUL = 5.0
_MOST_TELLING = 2
# A first reading of such text is too poor to learn all its confusions from.
_VERY_NOISY = 0.12


class Evidence:
    """`surcharge` is what each confusion costs more in this document than at the reference noise."""

    lattice: Lattice
    profile: Profile

    def __init__(self, units: Units, model: Model, scorer: Scorer, options: Options, foreignness: np.ndarray) -> None:
        self.units, self.model, self.scorer = units, model, scorer
        self.foreignness = foreignness  # of each unit
        self.spelling = Spelling(scorer.lexicon, scorer.counts, model.variants, guards=options.runs("lexicon"))
        if self.spelling.conventions or self.spelling.learned.adopted:
            scorer.adopt(self.spelling.modern)
        self.unknown_share = share_unknown(scorer)
        self.surcharge = surcharge_at(self.unknown_share * _NOISE_PER_UNKNOWN)
        self.is_garbled = self.surcharge < _GARBLED
        self.candidates: list[Candidate] = []
        self.testimonies: list[Testimony] = []
        self.attested: set[tuple[int, int, str]] = set()  # by one of those; the gate sees it however unlikely it is
        self.adapted = False

    def weigh(self, proposed: Iterable[Candidate]) -> None:
        """Adds candidates, and weighs them all together in their context."""
        for candidate in proposed:
            if self.adapted:
                _price(candidate, candidate.general_cost, self.profile)
                if " " not in candidate.read:
                    candidate.general_cost = self.model.channel.price(candidate.read, candidate.text)[0]
            self.candidates.append(candidate)
        self.lattice = Lattice(self.units, self.scorer, self.candidates)
        if not self.adapted:
            self._profile()

    def adaptations(self) -> Iterator[None]:
        """Before each further reading, takes in the document's own words and confusions."""
        for turn in range(1 + (self.profile.noise > _VERY_NOISY)):
            if turn:
                self._profile()
            self.scorer.learn(self.profile.trusted, self.profile.read)
            self.candidates = _repriced(self.candidates, self.profile, self.model.channel)
            self.adapted = True
            yield

    def _profile(self) -> None:
        self.profile = Profile(self.units, self.scorer, self.model.channel, self.candidates, self.lattice)


def _repriced(candidates: list[Candidate], profile: Profile, general: Channel) -> list[Candidate]:
    """The candidates that still have a chance, at the document's own costs."""
    savings: dict[tuple[str, str], float] = {}
    kept = []
    for candidate in candidates:
        if candidate.margin >= PRUNED:
            continue
        key = candidate.read, candidate.text
        if key not in savings:
            is_merge = " " in candidate.read or not candidate.text  # its cost may be that of a lost hyphen or a scrap
            before = general.price(*key)[0] if is_merge else candidate.general_cost
            savings[key] = (
                max(min(before, candidate.general_cost + 2) - profile.channel.price(*key)[0], 0.0)
                if profile.channel is not general
                else 0.0
            )
        old = candidate.cost
        if candidate.margin - savings[key] > _STILL_HOPEFUL + 1:
            continue
        _price(candidate, candidate.general_cost - savings[key], profile)
        if candidate.margin + candidate.cost - old < _STILL_HOPEFUL:
            kept.append(candidate)
    return kept


def _price(candidate: Candidate, cost: float, profile: Profile) -> None:
    if candidate.confusions <= _MOST_TELLING:
        cost += profile.surprise(candidate.read, candidate.text)
    here = cost_here(candidate.read, candidate.text, cost, candidate.confusions, profile.surcharges[candidate.first])
    candidate.cost = max(here, 0.5 * candidate.confusions)
