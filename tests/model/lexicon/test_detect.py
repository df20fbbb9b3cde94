import pytest

from hybridocr.model.lexicon.detect import detect_language

SENTENCES = {
    "nl": "Het schip is vanmorgen uit de haven vertrokken",
    "de": "Das Schiff ist heute aus dem Hafen ausgelaufen",
    "en": "The ship left the harbour early this morning",
    "fr": "Le navire a quitté le port de bonne heure",
}


@pytest.mark.parametrize("lang", SENTENCES)
@pytest.mark.parametrize("gap", [" ", "  "])
def test_the_language_of_letter_spaced_text(lang, gap):
    assert detect_language(gap.join(map(" ".join, SENTENCES[lang].split()))) == lang


def test_a_spaced_heading_does_not_outweigh_its_text():
    assert detect_language("T h e  E n d\n" + SENTENCES["de"]) == "de"


@pytest.mark.parametrize("text", ["", "a b c", "J. P. K.", "x y z q"])
def test_a_few_loose_letters_tell_nothing(text):
    assert detect_language(text) == "nl"
