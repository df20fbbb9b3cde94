"""Each stage with the smallest real model of its kind, by its name on the hub."""

import os
from functools import cache

import pytest
from support import needs_module, run

pytestmark = [needs_module("torch"), needs_module("transformers")]

BERT, GPT2 = ("--masked-lm", "distilbert/distilbert-base-uncased"), ("--reranker", "distilbert/distilgpt2")
T5 = "google-t5/t5-small"
PRINTED = (
    "The prisoner was brought before the magistrate on Monday, and charged with stealing a watch. "
    "He said that he had found it in the street, and that he meant to take it to the police station. "
    "The owner stated that he had left it on the kitchen table when he went to bed. "
    "In the morning the window was open, and there were marks of boots in the garden. "
    "The cook said that the dog did not bark at all that night.\n"
)
READ = (
    "Tbe prisouer was brought before the magistrate on Monday, aud charged with stealing a watch. "
    "He said that he had fouud it in the street, and that he meant to take it to the police station. "
    "The owner stated that he had left it on the kitchen tabic when he went to bad. "
    "In the morniug the window was opeu, and there were marks of boots in the gardcn. "
    "The cook said that the dog did not hark at all that night.\n"
)


@pytest.fixture(scope="module")
def online(tmp_path_factory):
    """With a cache of its own, so that each model is downloaded."""
    environment = os.environ | {"HF_HUB_OFFLINE": "0", "HF_HUB_CACHE": str(tmp_path_factory.mktemp("hub"))}

    def online(*arguments, stdin=b"", **variables):
        done = run(*arguments, stdin=stdin, env=environment | variables)
        if b"hub cannot be reached" in done.stderr:
            pytest.skip("the model hub cannot be reached")
        assert done.returncode == 0, done.stderr
        return done

    return online


@pytest.fixture(scope="module")
def corrected(online):
    @cache
    def corrected(*flags, text=READ, **variables):
        done = online("correct", "--lang", "en", *flags, "-", stdin=text.encode(), **variables)
        return done.stdout.decode(), done.stderr.decode()

    return corrected


@pytest.fixture(scope="module")
def tuned_t5(online, tmp_path_factory):
    folder = tmp_path_factory.mktemp("tuned")
    for name, text in ("ocr", READ), ("gt", PRINTED):
        (folder / f"{name}.txt").write_text(text * 20)
    pairs = "--ocr", folder / "ocr.txt", "--gt", folder / "gt.txt"
    online("train", "-l", "en", "--seq2seq", T5, *pairs, "--steps", 60, "--learning-rate", 0.002, "-o", folder / "t5")
    return folder / "t5"


def wrong_words(text):
    return {word for word, printed in zip(text.split(), PRINTED.split(), strict=True) if word != printed}


@pytest.mark.parametrize("flags", [BERT, GPT2], ids=" ".join)
def test_a_model_is_downloaded_once_and_repairs_what_the_cascade_misses(flags, corrected):
    text, notices = corrected(*flags)
    assert wrong_words(text) < wrong_words(corrected()[0])
    assert f"Downloading {flags[1]} (" in notices and "Loading weights" not in notices
    again, notices = corrected(*flags, HF_HUB_OFFLINE="1")
    assert again == text and "Downloading" not in notices


NOT_ASKED = pytest.mark.xfail(strict=True, reason="A reranker is not asked about a word that the gate does not doubt.")


@pytest.mark.parametrize("flags", [BERT, pytest.param(GPT2, marks=NOT_ASKED)], ids=" ".join)
def test_a_common_word_in_the_wrong_place_is_repaired(flags, corrected):
    assert corrected(*flags)[0] == PRINTED


def test_an_untuned_t5_changes_nothing(corrected):
    assert corrected("--reranker", T5, "--seq2seq", T5)[0] == corrected()[0]


@pytest.mark.parametrize("flag", ["--seq2seq", "--reranker"])
def test_a_fine_tuned_t5_repairs_what_the_cascade_misses(flag, tuned_t5, corrected):
    assert wrong_words(corrected(flag, tuned_t5)[0]) < wrong_words(corrected()[0])


def test_what_t5_cannot_spell_is_not_lost(tuned_t5, corrected):
    written = corrected("--preset", "seq2seq", "--seq2seq", tuned_t5, text="Tbe prisouer Ægir {Ω} paid ½ < ¾ of it.")[0]
    assert all(part in written for part in ("Ægir", "{Ω}", "<"))
