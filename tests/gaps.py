"""Asks a cloze network about the middle one of seven words."""

import numpy as np

from hybridocr.model.cloze import REACH, table_rows
from hybridocr.model.lexicon.lexicon import shape_of


def fit(cloze, seven_words, key=str.lower):
    rows = np.array([table_rows(key(word), shape_of(word), cloze.places) for word in seven_words.split()])
    return cloze.fits(rows, np.delete(np.arange(len(rows)), REACH)[None], np.array([REACH])).item()
