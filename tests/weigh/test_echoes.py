from hybridocr.model.folder import load_model
from hybridocr.model.lexicon.wordlist import WordList
from hybridocr.text.units import Units
from hybridocr.weigh.echoes import find_echoes
from hybridocr.weigh.scorer import Scorer


def echoes(text, habits):
    model = load_model("nl")
    scorer = Scorer(model, Units(text), WordList({}), context=False, word_formation=True)
    return {read: meant for read, meant, chance in find_echoes(scorer, habits, model.channel) if chance > 0.5}


def test_a_habit_explains_what_recurs():
    text = "Daar kwam Geertie aan. Geertie droeg een emmertie en een tweede emmertie."
    assert echoes(text, {("j", "i"): 2.0}) == {"Geertie": "Geertje", "emmertie": "emmertje"}
    assert echoes(text, {}) == {}


def test_a_name_gives_way_only_to_a_commoner_one_that_ends_alike():
    assert echoes("Walcombe " * 6 + "Walcomhe " * 2, {}) == {"Walcomhe": "Walcombe"}
    assert echoes("Walcombe " * 3 + "Walcomhe " * 3, {}) == {}
    assert echoes("Walcombe " * 6 + "Walcombo " * 2, {}) == {}
