import math

import kenlm
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybridocr.model.ngram.arpa import parse_arpa
from hybridocr.model.ngram.characters import CharacterModel, compile_automaton
from hybridocr.training.estimation.kneser_ney import RESERVED, estimate_arpa

VOCABULARY = [*RESERVED, *"abcde"]
corpora = st.lists(st.lists(st.integers(3, 7), max_size=12), min_size=1, max_size=12)


def estimate(corpus, order, most=10_000):
    return estimate_arpa([np.array(sentence, int) for sentence in corpus], VOCABULARY, order, most)


def in_kenlm(arpa, folder):
    (folder / "model.arpa").write_text(arpa)
    return kenlm.Model(str(folder / "model.arpa"))


@given(corpus=corpora, order=st.integers(2, 6), most=st.sampled_from([8, 10_000]), history=st.text("abcde", max_size=5))
def test_probabilities_sum_to_one_even_when_tiny_or_pruned(tmp_path_factory, corpus, order, most, history):
    model = in_kenlm(estimate(corpus, order, most), tmp_path_factory.mktemp("lm"))
    last = [
        list(model.full_scores(" ".join([*history, token]), eos=False))[-1][0] for token in [*"abcde", "<unk>", "</s>"]
    ]
    assert sum(10**log for log in last) == pytest.approx(1, abs=0.05)  # the file rounds to two decimals


@given(corpus=corpora, order=st.integers(2, 6), most=st.sampled_from([8, 10_000]), text=st.text("abcdez", max_size=12))
def test_the_automaton_scores_as_kenlm_does(tmp_path_factory, corpus, order, most, text):
    arpa = estimate(corpus, order, most)
    ours = CharacterModel(compile_automaton([parse_arpa(arpa)], str)).sentence_scores(text)[0]
    theirs = in_kenlm(arpa, tmp_path_factory.mktemp("lm")).score(" ".join(text))
    assert ours == pytest.approx(theirs * math.log(10), abs=1e-3)


def test_lower_orders_count_contexts_and_not_occurrences():
    # b is frequent but only ever follows a; c is rarer and follows anything.
    ngrams = parse_arpa(estimate([[3, 4]] * 20 + [[3, 5], [6, 5], [7, 5], [5]], 2))
    assert ngrams[("c",)][0] > ngrams[("b",)][0]
    assert ngrams["a", "b"][0] > ngrams["a", "c"][0]


def test_pruning_bounds_the_size():
    corpus = np.random.default_rng(1).integers(3, 8, (200, 12)).tolist()
    assert len(parse_arpa(estimate(corpus, 5, 100))) < 400 < len(parse_arpa(estimate(corpus, 5)))
