import random

import numpy as np
from rapidfuzz.distance import Levenshtein
from support import ROOT

from hybridocr.evaluation.counts import Counts
from hybridocr.model.lexicon.language import Language
from hybridocr.text.candidates import Candidate
from hybridocr.text.units import Units
from hybridocr.training.augmentation.dialect import in_dialect
from hybridocr.training.estimation.corpus import Corpus, Genre
from hybridocr.training.gate.labels import HARMFUL, NEITHER, RIGHT, label
from hybridocr.training.gate.rows import Rows, read_rows, write_rows
from hybridocr.training.pairs import Pair, chunks
from hybridocr.training.report import Report
from hybridocr.training.synth.noise import NoiseEngine

PAGE = (ROOT / "examples" / "page.truth.txt").read_text(encoding="utf-8")


def test_candidates_are_labelled_against_the_truth():
    units = Units("Toen kwam de rneid binnen, Zij zweeg.")
    changes = [(3, "meid"), (3, "reis"), (1, "kwart"), (5, ".")]
    candidates = [Candidate(at, at + 1, units.texts[at], text, ()) for at, text in changes]
    assert label(units, candidates, "Toen kwam de meid bin-\nnen. Zij zweeg.").tolist() == [
        RIGHT,
        NEITHER,
        HARMFUL,
        RIGHT,
    ]


def test_a_transcribers_style_and_slips_are_not_learned():
    pair = Pair("", "„Hij heeft hct gedaan” , zei Jansen", "“Hij heest het gedaan”, zei JANSEN")
    assert [chunk for chunk in chunks(pair, {"heeft": 1e-3}) if chunk[0] != chunk[1]] == [("hct", "het")]


def test_text_that_tests_the_gate_is_withheld_from_the_counts():
    passage = "Op een morgen vond de molenaar een zeldzame trilvaren achter het huis."
    corpus = Corpus()
    corpus.add(0, f"{PAGE} {passage} De trilvaren stond er nog.")
    corpus.add(0, "Het huis was leeg.")
    drawn, unseen = corpus.withhold([passage, "Deze zin staat nergens in de tekst die wij hebben geteld."])
    (counts,) = corpus.statistics(Language("nl"), [Genre([0], 1000)], unseen=unseen).counts
    assert drawn == [True, False]
    assert "trilvaren" not in counts
    assert "huis" in counts


def test_a_made_up_dialect_shifts_vowels_and_spells_each_word_one_way():
    line = "De boeren staan daar buiten in de wijde weiden"
    spoken = [in_dialect(f"{line} {line}", random.Random(seed)).split() for seed in range(20)]
    assert all(words[:9] == words[9:] for words in spoken)
    assert sum(words[:9] != line.split() for words in spoken) > 5


def test_noise_follows_its_rate_and_its_seed():
    engine, text = NoiseEngine.for_model("nl"), PAGE * 4
    noisy = engine.corrupt(text, 0.05, 1)
    assert 0.035 < Levenshtein.distance(noisy, text) / len(text) < 0.06
    assert noisy == engine.corrupt(text, 0.05, 1) != engine.corrupt(text, 0.05, 2)
    assert noisy.count("\n") == text.count("\n")
    assert engine.corrupt(text, 0, 1) == text


def test_a_model_that_is_no_better_gets_a_warning():
    good, poor = (Counts(words=100, word_errors_before=20, word_errors_after=left) for left in (5, 9))
    assert "no better" in Report(poor, good, synthetic=False).lines()[-1]
    assert "Warning" not in Report(good, poor, synthetic=False).lines()[-1]


def test_a_guessed_figure_or_mark_is_harm_though_the_garbage_was_wrong_too():
    units = Units("It cost rq4 pounds ~ and no more.")
    candidates = [Candidate(at, at + 1, units.texts[at], text, ()) for at, text in ((2, "194"), (2, "154"), (4, ";"))]
    assert label(units, candidates, "It cost 154 pounds, and no more.").tolist() == [HARMFUL, RIGHT, HARMFUL]


def test_stored_rows_open_by_the_names_of_their_features(tmp_path):
    rows = Rows(np.array([[1, 2], [3, 4]], np.float32), np.array([RIGHT, HARMFUL], np.int8), 0.5, "real")
    write_rows(tmp_path / "rows.npz", [rows], ["a", "b"], small=True)
    [read] = read_rows(tmp_path / "rows.npz", ["b", "new", "a"])
    assert read.features.tolist() == [[2, 0, 1], [4, 0, 3]]
    assert (read.labels.tolist(), read.weight, read.kind) == ([RIGHT, HARMFUL], 0.5, "real")
