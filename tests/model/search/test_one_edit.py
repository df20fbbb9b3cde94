import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from rapidfuzz.distance import Levenshtein

from hybridocr.model.lexicon.wordlist import WordList
from hybridocr.model.search.one_edit import one_edit_away

words = st.text("abé", min_size=1, max_size=4)


@given(st.sets(words, min_size=1, max_size=25), st.lists(words, max_size=4))
def test_every_word_one_edit_away_is_found(listed, forms):
    found = one_edit_away(WordList(dict.fromkeys(listed, 0.01)).vocabulary, forms, np.full(len(forms), 9.0))
    near = [(at, word) for at, form in enumerate(forms) for word in listed if Levenshtein.distance(form, word) == 1]
    assert sorted(found) == sorted(near)


def test_a_word_that_costs_more_than_the_limit_is_not():
    vocabulary = WordList({"hand": 1e-3, "hank": 1e-7}).vocabulary
    assert one_edit_away(vocabulary, ["hanx"], np.array([10.0])) == [(0, "hand")]
