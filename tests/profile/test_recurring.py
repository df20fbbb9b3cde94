from hybridocr.model.folder import load_model
from hybridocr.model.lexicon.unit_words import UnitWords
from hybridocr.model.lexicon.wordlist import WordList
from hybridocr.options import Options
from hybridocr.profile.recurring import find_recurring_misreads
from hybridocr.score.scorer import scorer_for
from hybridocr.text.units import Units


def misreads(text, habits):
    model, units = load_model("nl"), Units(text)
    scorer = scorer_for(units, UnitWords(units, model.lexicon), model, WordList({}), Options(skip="context"))
    found = find_recurring_misreads(scorer, habits, model.channel)
    return {read: meant for read, meant, chance in found if chance > 0.5}


def test_a_habit_explains_what_recurs():
    text = "Daar kwam Geertie aan. Geertie droeg een emmertie en een tweede emmertie."
    assert misreads(text, {("j", "i"): 2.0}) == {"Geertie": "Geertje", "emmertie": "emmertje"}
    assert misreads(text, {}) == {}


def test_a_name_gives_way_only_to_a_commoner_one_that_ends_alike():
    assert misreads("Walcombe " * 6 + "Walcomhe " * 2, {}) == {"Walcomhe": "Walcombe"}
    assert misreads("Walcombe " * 3 + "Walcomhe " * 3, {}) == {}
    assert misreads("Walcombe " * 6 + "Walcombo " * 2, {}) == {}
