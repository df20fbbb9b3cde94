"""The lexicon's entries for a text's units."""

import numpy as np

from hybridocr.model.lexicon.lexicon import Lexicon
from hybridocr.model.lexicon.word import columns_of
from hybridocr.text.units import Units


class UnitWords:
    """`words["listed"]` is a field of `Word` for each unit. `distinct` and `columns` follow `units.distinct`."""

    def __init__(self, units: Units, lexicon: Lexicon) -> None:
        self.distinct = lexicon.words(units.distinct)
        self.columns, self._places = columns_of(self.distinct), units.places

    def __getitem__(self, field: str) -> np.ndarray:
        return self.columns[field][self._places]
