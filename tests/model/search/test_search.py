import math
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybridocr.model.folder import load_model
from hybridocr.model.lexicon.wordlist import WordList
from hybridocr.model.ngram.bigrams import NO_BIGRAMS, gains
from hybridocr.model.ngram.words import word_id
from hybridocr.model.search.readings import find_readings
from hybridocr.model.search.tables import UNIT, Effort, SearchTables, case_tables
from hybridocr.text.tokens import code_points
from hybridocr.text.units import ATTACHED, Units

WIDE = Effort(160, 14.0, 6, 3.0)


def readings(read, *, words=None, effort=WIDE, closed=(), context=False, cost=None):
    model, units = load_model("nl"), Units(read)
    table = np.zeros(len(units), UNIT)
    table["start"], table["end"], table["is_word"] = units.starts, units.ends, units.is_word
    known = [model.lexicon.word(text) for text in units.texts]
    table["cost"] = cost or [-math.log(word.typical + word.novel + 1e-30) for word in known]
    table["opening"] = table["closing"] = [word.id for word in known]
    table["slack"], table["joins"], table["is_open"] = 8, True, [text not in closed for text in units.texts]
    vocabulary = words.vocabulary if words else model.lexicon.vocabulary
    sources = vocabulary.frequencies.shape[1]
    tables = SearchTables(
        vocabulary, np.full(sources, 1 / sources), model.bigrams if context else NO_BIGRAMS, *model.channel.tables,
        model.channel.cheapest, *case_tables(), not words, not words,
    )  # fmt: skip
    return units, find_readings(code_points(read), table, tables, effort)


def spans(read, **options):
    units, found = readings(read, **options)
    return {(units.joined(first, last), text) for first, last, text, *_ in found}


@pytest.mark.parametrize(
    ("read", "printed"),
    [
        ("vcrautwoordcliikhcid", "verantwoordelijkheid"),
        ("REGEERlNG", "REGEERING"),
        ("vanhetland", "van het land"),
        ("gemcen teraad", "gemeenteraad"),
        ("ver gade riug", "vergadering"),
        ("burgemees tervan", "burgemeester van"),
        ("!angzaam", "langzaam"),
    ],
)
def test_it_goes_deep_and_restores_case_and_spaces(read, printed):
    assert (read, printed) in spans(read)


def test_a_mark_that_stays_is_no_part_of_a_reading():
    assert ("hct", "het") in spans("(hct)")
    assert all(read == "hct" for read, text in spans("(hct)") if text == "het")


def test_a_closed_unit_is_never_part_of_a_reading():
    assert not any("teraad" in read for read, _ in spans("gemcen teraad", closed=["teraad"]))


def test_sound_text_yields_nothing():
    assert not spans("de burgemeester van het dorp was ziek", context=True)


def test_context_finds_what_frequency_alone_would_not():
    read = "een kop thce drinken"
    assert ("thce", "thee") in spans(read, context=True, effort=WIDE._replace(results=1, margin=0.1))


def test_bigrams_tell_usual_neighbours_from_others():
    firsts, seconds = (np.array([word_id(word) for word in side], np.uint32) for side in (["van", "de"], ["de", "van"]))
    usual, unusual = gains(load_model("nl").bigrams, firsts, seconds)
    assert usual > 0.5 > 0 > unusual


FEW = WordList({"".join(letters): 1e-4 for length in (2, 3) for letters in product("aem", repeat=length)})


@given(read=st.text("aemrn", min_size=2, max_size=4))
def test_the_cheapest_word_is_found_at_the_channels_own_price(read):
    channel = load_model("nl").channel
    found = readings(read, words=FEW, effort=Effort(400, 40.0, 100, 99.0), cost=80)[1]
    cheapest = min(channel.price(read, word)[0] for word in FEW.probabilities if word != read)
    assert min(cost for _, _, text, cost, _ in found if text.islower() and text.isalpha()) == pytest.approx(cheapest)


@given(pieces=st.lists(st.sampled_from(["de", "hct", "rn", "ing", "Il", " ", " ", ",", "'", "—", "^"]), max_size=14))
def test_a_reading_never_sticks_to_the_word_beside_it(pieces):
    read = " ".join("".join(pieces).split())
    units, found = readings(read) if read else (None, [])
    for first, last, text, _, confusions in found:
        assert text == text.strip()
        assert confusions > 0
        assert not (units.gaps[first] == ATTACHED and units.is_word[first - 1])
        assert not (units.gaps[last] == ATTACHED and units.is_word[last])
