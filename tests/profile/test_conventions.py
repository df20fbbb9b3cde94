from hybridocr.model.folder import load_model
from hybridocr.model.lexicon.rewrites import index_rewrites
from hybridocr.model.lexicon.variants import Rewrite
from hybridocr.profile.conventions import Conventions
from hybridocr.training.estimation.variants import learn_variants

LATER = "never over river seven heaven travel several clever cover eleven"
U_FOR_V = Rewrite("V", "u", "v", "V")


def conventions(text):
    return Conventions(load_model("en").lexicon, index_rewrites({U_FOR_V: 0.2}), text.split())


def test_rewrites_are_learned_without_pairs():
    others = dict.fromkeys(["house", "table", "winter", "garden"], 50)
    old, new = (dict.fromkeys(text.split(), 20) | others for text in (LATER.replace("v", "u"), LATER))
    learned = learn_variants(old, new)
    assert learned[U_FOR_V] > 0.3
    assert {(rewrite.old, rewrite.new) for rewrite in learned} == {("u", "v")}


def test_a_consistent_spelling_is_kept_also_in_a_repaired_word():
    found = conventions(LATER.replace("v", "u"))
    assert found.modern("deliuered") == "delivered"
    assert found.kept("deliuercd", "delivered") == "deliuered"


def test_a_mixed_one_is_a_misread():
    found = conventions(f"{LATER} neuer ouer riuer")
    assert found.kept("neuer", "never") == "never"
