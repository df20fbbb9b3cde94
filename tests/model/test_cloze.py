import numpy as np
import pytest
from gaps import fit

from hybridocr.errors import HybridOCRError
from hybridocr.model.cloze import CLOZE, REACH, Cloze
from hybridocr.model.folder import load_model


@pytest.mark.parametrize(
    ("lang", "around", "printed", "misread"),
    [
        ("en", "for three long {} in the country", "months", "mouths"),
        ("nl", "dat hij het {} had kunnen weten", "niet", "met"),
        ("de", "mit einem alten {} aus der Stadt", "Manne", "Manner"),
        ("fr", "que les deux {} étaient déjà parties", "filles", "fille"),
    ],
)
def test_the_word_that_belongs_fits_better(lang, around, printed, misread):
    model = load_model(lang)
    right, wrong = (fit(model.cloze, around.format(w), lambda t: model.lexicon.word(t).key) for w in (printed, misread))
    assert right > max(wrong, 0)


def test_gaps_scored_together_score_as_they_do_alone():
    cloze, generator = load_model("en").cloze, np.random.default_rng(1)
    rows = generator.integers(len(cloze.table), size=(20, 3))
    around, middles = generator.integers(20, size=(4, 2 * REACH)).repeat(3, axis=0), generator.integers(20, size=12)
    alone = [cloze.fits(rows, around[at : at + 1], middles[at : at + 1]).item() for at in range(12)]
    assert cloze.fits(rows, around, middles).tolist() == alone


@pytest.mark.parametrize("size", [0, 30, 100_000])
def test_a_file_that_is_cut_short_is_named(tmp_path, size):
    (tmp_path / CLOZE).write_bytes(load_model("en").paths.lm(CLOZE).read_bytes()[:size])
    with pytest.raises(HybridOCRError, match=f"{CLOZE}: this part of the model is missing or damaged"):
        Cloze.read(tmp_path / CLOZE)
