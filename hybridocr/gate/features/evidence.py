"""What features are computed from: a reading, its profile, and the candidates on its shortlist."""

from functools import cached_property

import numpy as np

from hybridocr.gate.features.pairs import Pairs
from hybridocr.gate.shortlist import Shortlist
from hybridocr.model.lexicon.word import CASELESS, LOWER, MIXED
from hybridocr.profile.profile import Profile
from hybridocr.propose.reading import Reading
from hybridocr.text.quotes import quoted
from hybridocr.text.ragged import numbered, ranges
from hybridocr.text.units import ATTACHED

_GARBLED_NATS, _RARE_TODAY, _LEAST_KEPT = 3.0, 3e-7, 0.3
_LONGEST_SMALL, _RARE_IF_SMALL = 5, 3e-5


class Evidence:
    """Nothing in it changes. What several families need is computed here, once."""

    def __init__(self, reading: Reading, profile: Profile, shortlist: Shortlist) -> None:
        self.reading, self.lattice, self.profile, self.shortlist = reading, reading.lattice, profile, shortlist
        self.text, self.scorer, self.units = reading.request.text, reading.request.scorer, reading.request.text.units
        self.candidates = candidates = reading.candidates[shortlist.rows]
        self.first, self.last = candidates.first, candidates.last
        self.margins, self.posteriors = self.lattice.margins[shortlist.rows], self.lattice.posteriors[shortlist.rows]
        # The units of each candidate. A shorter one repeats its last.
        self.inside = np.minimum(
            self.first[:, None] + np.arange((self.last - self.first).max()), self.last[:, None] - 1
        )

    @cached_property
    def old_tokens(self) -> tuple[np.ndarray, np.ndarray]:
        """Those of each candidate's units, among the lattice's; and the candidate that each is of."""
        covered, owners = ranges(self.first, self.last)
        starts, places = self.lattice.readings.starts, self.units.places[covered]
        tokens, units = ranges(starts[places], starts[places + 1])
        return tokens, owners[units]

    @cached_property
    def new_tokens(self) -> tuple[np.ndarray, np.ndarray]:
        starts, places = self.lattice.readings.starts, self.lattice.reading_of[self.shortlist.rows]
        return ranges(starts[places], starts[places + 1])

    @cached_property
    def pairs(self) -> Pairs:
        return Pairs(self.candidates, self.old_tokens, self.new_tokens, self.reading, self.profile)

    @cached_property
    def in_quotes(self) -> np.ndarray:
        return quoted(self.units)

    @cached_property
    def settings(self) -> np.ndarray:
        """How often each distinct unit is attached or not to the unit before it, and to the one after."""
        attached = self.units.gap_column == ATTACHED
        cells = 4 * self.units.places + 2 * attached[:-1] + attached[1:]
        return np.bincount(cells, minlength=4 * len(self.units.distinct)).reshape(-1, 2, 2)

    @cached_property
    def forms(self) -> tuple[dict[str, int], np.ndarray]:
        """A number for each form, and each unit's. After the last unit, and so before the first, stands a full stop."""
        forms, places = numbered([*(word.form for word in self.text.words.distinct), "."])
        return {form: number for number, form in enumerate(forms)}, places[np.append(self.units.places, -1)]

    def times_together(self, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        """How often the document has each two forms in a row, by their numbers. It lacks any form numbered -1."""
        keys, wanted = self._form_pairs, left << 32 | right
        return np.where((left < 0) | (right < 0), 0, keys.searchsorted(wanted, "right") - keys.searchsorted(wanted))

    @cached_property
    def _form_pairs(self) -> np.ndarray:
        forms = self.forms[1][:-1]
        return np.sort(forms[:-1] << 32 | forms[1:])

    @cached_property
    def oddness(self) -> tuple[np.ndarray, np.ndarray]:
        """How irregular each unit is, and whether it is garbled.

        Dialect and free spelling make odd words too, but ones that can be pronounced. Only a machine makes the rest.
        """
        words, places = self.text.words.columns, self.units.places
        is_small, is_suspect = words["shape"] == LOWER, ~words["valid"] & (words["shape"] != CASELESS)
        unlikely = ~words["listed"] & (words["novel"] < np.exp(-_GARBLED_NATS * (words["length"] + 3)))
        garbled = is_suspect & (
            (words["shape"] == MIXED) | (unlikely & is_small & self.units.distinct_where(str.isalpha))
        )
        odd = is_suspect & is_small & (words["on_the_web"] < _RARE_TODAY) & (words["length"] < 9) & ~garbled
        return odd[places] * np.maximum(self.profile.kept, _LEAST_KEPT), garbled[places]

    @cached_property
    def rare_small_words(self) -> np.ndarray:
        """A language's small words are its commonest. A dialect has its own, and the lexicon lists many of them."""
        words = self.text.words.columns
        is_small = (words["shape"] == LOWER) & (words["length"] > 1) & (words["length"] <= _LONGEST_SMALL)
        is_rare = words["on_the_web"] < np.where(words["valid"], _RARE_TODAY, _RARE_IF_SMALL)
        return (is_small & is_rare & self.units.distinct_where(str.isalpha))[self.units.places] & ~self.oddness[1]
