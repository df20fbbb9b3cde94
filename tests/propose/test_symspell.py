import pytest

from hybridocr import Corrector, HybridOCRError
from hybridocr.text.document import Document


@pytest.fixture(scope="module")
def baseline(tmp_path_factory):
    (names := tmp_path_factory.mktemp("lists") / "names.txt").write_text("Qwillby\n")
    return Corrector("en", preset="symspell", names=names, protect=r"\[.*?\]")


def test_unknown_words_become_their_nearest_in_their_own_case(baseline):
    result = baseline.correct("Goverment  of the PEOLPE, 1851: an imp0rtant mouth for Qwilby.")
    assert result.text == "Government  of the PEOPLE, 1851: an important mouth for Qwillby."
    assert {edit.stage for edit in result.edits} == {"symspell"}


@pytest.mark.parametrize("fixed", [False, True])
def test_what_is_protected_or_broken_over_lines_stays(baseline, fixed):
    text = "goverment [goverment] Qwillby gover-\nnment\n\ngoverment\n"
    result = baseline.correct(Document(text, protected=((3, 4),), fixed_layout=fixed))
    assert result.text == text.removesuffix("goverment\n") + "government\n"


def test_options_that_it_would_ignore_are_refused():
    with pytest.raises(HybridOCRError, match="--reflow"):
        Corrector("en", preset="symspell", reflow=True)
