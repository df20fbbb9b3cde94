import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybridocr.model.folder import load_model
from hybridocr.model.trie import Trie, build_trie


@pytest.mark.parametrize(
    "word",
    [
        "liepen",
        "fietsenstallingsbeheerder",
        "kinderboekenkast",
        "zee-egel",
        "visschersdorp",
        "kommissie",
        "tyd",
        "12,50",
        "blz",
    ],
)
def test_accepted(word):
    assert load_model("nl").lexicon.accepts(word)


@pytest.mark.parametrize("word", ["rninister", "vergaderlng", "hijwildeniet", "enaldeop", "gToote", "ka^mer"])
def test_misreads_and_scraps_are_not_accepted(word):
    assert not load_model("nl").lexicon.accepts(word)


@pytest.mark.parametrize(
    ("old", "new"), [("mensch", "mens"), ("zoo", "zo"), ("kontakt", "contact"), ("tyd", "tijd"), ("groote", "grote")]
)
def test_spellings_share_a_neutral_form(old, new):
    language = load_model("nl").language
    assert language.neutral(old) == language.neutral(new)


@pytest.mark.parametrize(("one", "other"), [("een", "en"), ("boom", "bom"), ("schip", "sip"), ("zee", "ze")])
def test_other_words_do_not(one, other):
    language = load_model("nl").language
    assert language.neutral(one) != language.neutral(other)


@given(words=st.sets(st.text("abcé", min_size=1, max_size=5)), probe=st.text("abcé", min_size=1, max_size=5))
def test_the_trie_holds_exactly_its_words(words, probe):
    ordered = sorted(words)
    trie = Trie(build_trie(ordered, np.ones(len(words))))
    assert [trie.row(word) for word in ordered] == list(range(len(words)))
    assert (trie.row(probe) >= 0) == (probe in words)
    assert [probe[:length] for length, _ in trie.prefixes(probe)] == [w for w in ordered if probe.startswith(w)]
