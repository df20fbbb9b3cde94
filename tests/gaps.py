"""Asks a cloze network about the middle one of seven words."""

import numpy as np

from hybridocr.model.cloze import REACH, table_rows
from hybridocr.model.lexicon.word import shape_of
from hybridocr.model.ngram.words import ending_id, word_id


def fit(cloze, seven_words, key=str.lower):
    described = np.array([(word_id(key(word)), ending_id(key(word)), shape_of(word)) for word in seven_words.split()])
    rows = table_rows(cloze.ids, *described.T)
    return cloze.fits(rows, np.delete(np.arange(len(rows)), REACH)[None], np.array([REACH])).item()
