"""Trains real, small models on a made-up collection in which the engine reads every third k as x."""

import json
import random
import shutil

import numpy as np
import pytest
from click.testing import CliRunner
from support import ROOT

import hybridocr
from hybridocr.cli.main import main
from hybridocr.model.trees import parse_trees

SUBJECTS = ["De koopman", "De kapitein", "Zijn knecht", "De bakker", "Het kind", "Mevrouw Kwakkelstein", "De koster"]
VERBS = ["kocht", "zoekt", "bekeek", "pakte", "maakte", "verkocht", "breekt", "kookte"]
THINGS = [
    "een kleine kist",
    "de koperen ketel",
    "het dikke boek",
    "een zak koren",
    "de kraakzilveren kandelaar",
    "koffie",
]
PLACES = ["op de markt", "in de keuken", "bij de kerk", "aan de kade", "in het donker", "achter de winkel"]


def write_collection(folder, documents=12, sentences=30, seed=1):
    choose = random.Random(seed)
    for side in "ocr", "gt":
        (folder / side).mkdir(parents=True)
    for number in range(documents):
        truth = "\n".join(
            " ".join(map(choose.choice, (SUBJECTS, VERBS, THINGS, PLACES))) + "." for _ in range(sentences)
        )
        ocr = "".join("x" if letter == "k" and choose.random() < 0.3 else letter for letter in truth)
        (folder / "gt" / f"{number}.txt").write_text(truth)
        (folder / "ocr" / f"{number}.txt").write_text(ocr)
    return folder


def train(*arguments):
    return CliRunner().invoke(main, ["train", "--jobs", "1", *map(str, arguments)], catch_exceptions=False)


def files(folder):
    return {file.relative_to(folder): file.read_bytes() for file in folder.rglob("*") if file.is_file()}


@pytest.fixture(scope="module")
def collection(tmp_path_factory):
    return write_collection(tmp_path_factory.mktemp("collection"))


def test_from_scratch_learns_reports_and_repeats(collection, tmp_path):
    # A language that no dictionary has, so that everything comes from the pairs.
    options = "--lang", "xx", "--from-scratch", "--ocr", collection / "ocr", "--gt", collection / "gt"
    result = train(*options, "-o", tmp_path / "model")
    assert result.exit_code == 0, result.output
    assert "held-back words" in result.output
    assert "Warning" not in result.output
    corrected = hybridocr.correct("De baxker xocht een zax xoren op de marxt.", "xx", model=tmp_path / "model")
    assert corrected == "De bakker kocht een zak koren op de markt."
    assert set(hybridocr.model.folder.load_model("xx", tmp_path / "model").misreads.meant["marxt"]) == {"markt"}
    assert train(*options, "--jobs", "2", "-o", tmp_path / "again").exit_code == 0
    assert files(tmp_path / "model") == files(tmp_path / "again")
    assert json.loads((tmp_path / "model/moses-configs/xx/manifest.json").read_text())["format_version"] == 5


@pytest.mark.parametrize("version", [1, 2, 3, 4])
def test_a_model_of_a_released_format_corrects_and_trains_on(collection, tmp_path, version):
    # Releases 0.1.0 to 0.4.0 trained them on this collection.
    released, read = ROOT / "tests" / "released" / f"model-{version}", "De baxker xocht een zax xoren op de marxt."
    assert hybridocr.correct(read, "xx", model=released) == "De bakker kocht een zak koren op de markt."
    pairs = "--ocr", collection / "ocr", "--gt", collection / "gt"
    result = train("--lang", "xx", "--model", released, *pairs, "-o", tmp_path / "new")
    assert result.exit_code == 0, result.output
    assert hybridocr.correct(read, "xx", model=tmp_path / "new") == "De bakker kocht een zak koren op de markt."


def test_a_model_of_a_later_format_is_refused(tmp_path):
    shutil.copytree(ROOT / "tests" / "released" / "model-1", tmp_path / "model")
    (tmp_path / "model/moses-configs/xx/manifest.json").write_text('{"format_version": 99, "novelty": 1}')
    with pytest.raises(hybridocr.HybridOCRError, match="newer format"):
        hybridocr.correct("De bakker.", "xx", model=tmp_path / "model")


def test_ocr_alone_teaches_words_but_not_misreads(collection, tmp_path):
    result = train("--ocr", collection / "ocr", "-o", tmp_path / "model")
    assert result.exit_code == 0, result.output
    assert "starting model" in result.output
    lexicon = hybridocr.model.folder.load_model("nl", tmp_path / "model").lexicon
    assert lexicon.word("Kwakkelstein").listed
    assert not lexicon.word("marxt").listed
    assert hybridocr.model.folder.load_model("nl", tmp_path / "model").cloze
    text = "De rninister zag een xat in de xamer."
    assert hybridocr.correct(text, model=tmp_path / "model") == "De minister zag een kat in de kamer."


def test_clean_text_alone_makes_a_new_language_from_borrowed_confusions(tmp_path):
    texts = write_collection(tmp_path, sentences=80) / "gt"
    result = train("--lang", "xx", "--text", texts, "--engine", "noise", "-o", tmp_path / "model")
    assert result.exit_code == 0, result.output
    assert "synthetic errors" in result.output
    assert hybridocr.correct("De koopman kocht koffie op de rnarkt.", "xx", model=tmp_path / "model").endswith(
        " markt."
    )


def test_an_edition_is_aligned_first(tmp_path):
    from hybridocr.training.inputs import read_pairs

    page = (ROOT / "examples" / "page.truth.txt").read_text(encoding="utf-8")
    preface = write_collection(tmp_path, documents=2, sentences=40)
    (tmp_path / "edition.txt").write_text(f"{(preface / 'gt' / '0.txt').read_text()}\n\n{page}", encoding="utf-8")
    (pair,) = read_pairs([ROOT / "examples" / "page.txt"] * 2, [tmp_path / "edition.txt"] * 2)[:1]
    assert "Kwakkelstein" not in pair.truth
    assert pair.words > 0.8 * len(page.split())


def test_bad_input_says_what_to_do_and_leaves_nothing(collection, tmp_path):
    tiny = write_collection(tmp_path / "tiny", documents=1, sentences=3)
    page, out = ROOT / "examples" / "page.txt", ("-o", tmp_path / "out" / "model")
    for arguments, message in [
        (("--ocr", tiny / "ocr", "--gt", tiny / "gt", *out), "too few"),
        (("--ocr", page, "--gt", collection / "gt" / "0.txt", *out), "no text in common"),
        (("--ocr", tmp_path / "absent", *out), "no such file"),
        (("--ocr", collection / "ocr", "--from-scratch", *out), "needs a model to start from"),
        (("--ocr", collection / "ocr", "-o", collection), "already exists"),
        (("--lang", "../x", "--ocr", collection / "ocr", *out), "not a language code"),
        (out, "something to train on"),
    ]:
        result = train(*arguments)
        assert result.exit_code != 0
        assert message in result.output
        assert not list((tmp_path / "out").glob("*"))


def test_our_trees_predict_as_lightgbm_does():
    import lightgbm

    rows = np.random.default_rng(1).normal(size=(500, 3)).astype(np.float32)
    data = lightgbm.Dataset(rows, rows[:, 0] * rows[:, 2] > 0, feature_name=["a", "b", "c"])
    booster = lightgbm.train({"objective": "binary", "verbose": -1, "num_threads": 1, "use_missing": False}, data, 20)
    ours = parse_trees(booster.model_to_string()).log_odds(rows[:, ::-1], ["c", "b", "a"])
    assert ours == pytest.approx(booster.predict(rows, raw_score=True, num_threads=1))
