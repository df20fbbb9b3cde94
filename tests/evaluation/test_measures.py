import random
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import needs_module

from hybridocr.evaluation.conventions import Ignore
from hybridocr.evaluation.evaluation import Evaluation
from hybridocr.evaluation.periods import find_periods

sentences = st.lists(st.text("abAé.,", min_size=1, max_size=4), min_size=1, max_size=12).map(" ".join)


def figures(documents, names=None, **ignore):
    """Each document is the truth, the OCR, and any systems' outputs."""
    evaluation = Evaluation(["OCR", "one", "two"][: len(documents[0]) - 1], Ignore(**ignore), names)
    for number, (truth, *texts) in enumerate(documents):
        evaluation.add(str(number), "undated", truth, texts)
    return evaluation.figures()


def misread(text, share, seed):
    chance = random.Random(seed)
    return "".join(chance.choice(["", "x", "rn"]) if chance.random() < share else letter for letter in text)


def book(words, seed=0):
    return " ".join(random.Random(seed).choices(["de", "molen", "draait", "bij", "wind,", "Zaandam", "niet."], k=words))


@needs_module("jiwer")
@given(st.lists(st.tuples(sentences, sentences), min_size=1, max_size=4))
def test_cer_and_wer_are_jiwers(documents):
    import jiwer

    [ocr] = figures(documents)["systems"]
    truths, texts = map(list, zip(*documents, strict=True))
    assert ocr["cer"] == pytest.approx(jiwer.cer(truths, texts))
    assert ocr["wer"] == pytest.approx(jiwer.wer(truths, texts))
    assert ocr["normalised_cer"] <= min(1, ocr["cer"])


@needs_module("jiwer")
def test_a_long_text_with_a_lost_page_scores_as_in_jiwer():
    import jiwer

    truth = book(3000)
    text = " ".join(misread(truth[:4000] + truth[6000:], 0.1, 1).split())
    [ocr] = figures([(truth, text)])["systems"]
    assert (ocr["cer"], ocr["wer"]) == pytest.approx((jiwer.cer(truth, text), jiwer.wer(truth, text)))


def test_normalised_cer_divides_by_the_alignments_length():
    [ocr] = figures([("ab", "abxxxxxx")])["systems"]
    assert (ocr["cer"], ocr["normalised_cer"]) == (3, 6 / 8)


def test_sets_of_words_exact_matches_and_confusions():
    documents = [
        ("De molen maalt. Het waait.", "De rnolen rnaalt. Het waait.", "De molen rnaalt. Het waait."),
        ("Het regent.", "Het regent.", "Het regeert."),
    ]
    ocr, system = figures(documents)["systems"]
    assert ocr["jaccard"] == (3 + 2) / (7 + 2)
    assert (ocr["exact_documents"], ocr["exact_sentences"], ocr["distinct_words"]) == (1, 2 / 3, 6)
    assert ocr["confusions"] == [{"truth": "m", "read": "rn", "count": 2}]
    assert (system["fixed"], system["broken"], system["documents_worse"]) == (1, 1, 1)


def test_a_confusion_common_in_one_system_is_counted_in_all():
    letters = "abcdefghijklmnopqrstuv"
    truth = " ".join(letters * 2) + " z z"
    ocr, _ = figures([(truth, truth[:-4].upper() + " z s", truth.replace("z", "s"))])["systems"]
    assert {"truth": "z", "read": "s", "count": 1} in ocr["confusions"]


def test_name_recall():
    documents = [("Toen kwam Van Dam met Griet, en Griet zong.", "Toen kwam van Dam met Griet, en Grict zong.")]

    def recall(*arguments, **ignore):
        return figures(documents, *arguments, **ignore)["systems"][0]["name_recall"]

    assert recall(["Van Dam", "Griet", "Klaas"]) == 1 / 3
    assert recall(["Van Dam", "Griet"], case=True) == 2 / 3
    assert recall(["Klaas"]) is None
    assert recall() == 2 / 4


@pytest.mark.parametrize(("count", "words", "unit"), [(1, 6000, "passages"), (30, 200, "documents")])
def test_the_bootstrap_tells_a_real_gain_from_chance(count, words, unit):
    truths = [book(words, seed) for seed in range(count)]
    documents = [
        (text, misread(text, 0.05, text), misread(text, 0.01, n), misread(text, 0.01, n + 99))
        for n, text in enumerate(truths)
    ]
    result = figures(documents)
    gain, _, chance = (pair["cer"] for pair in result["bootstrap"]["pairs"])
    assert result["bootstrap"]["unit"] == unit
    assert gain["difference"] == pytest.approx(result["systems"][1]["cer"] - result["systems"][0]["cer"])
    assert gain["low"] < gain["difference"] < gain["high"] < 0
    assert gain["p"] < 0.01 < chance["p"]
    assert figures(documents) == result


def test_identical_systems_do_not_differ_and_a_line_is_too_little():
    text = misread(book(2000), 0.05, 1)
    [pair] = figures([(book(2000), text, text)])["bootstrap"]["pairs"]
    assert pair["wer"] == {"difference": 0, "low": 0, "high": 0, "p": 1}
    assert figures([("de kat", "de kot", "de kat")])["bootstrap"]["pairs"] == []


def test_the_signature_follows_the_truth_and_the_options_but_not_the_system():
    plain = figures([("a", "b")])["signature"]
    others = figures([("c", "b")]), figures([("a", "b")], case=True), figures([("a", "b")], ["Jan"])
    assert figures([("a", "c")])["signature"] == plain
    assert len({plain, *(other["signature"] for other in others)}) == 4


def test_periods_come_from_years_or_else_from_subfolders(tmp_path):
    (tmp_path / "index.tsv").write_text("file\tyear\nroman.txt\t1962\n")
    names = ["krant_18700103.txt", "1901/a.txt", "roman.txt", "id219015.txt"]
    assert list(find_periods(tmp_path, names).values()) == ["1870", "1901", "1962", "undated"]
    assert find_periods(Path("gt"), [f"{year}.txt" for year in range(1800, 1900)])["1877.txt"] == "1870–1879"
    assert find_periods(Path("gt"), ["oud/a.txt", "b.txt"]) == {"oud/a.txt": "oud", "b.txt": "undated"}
