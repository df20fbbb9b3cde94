"""Each stage with the smallest real model of its kind, by its name on the hub."""

import os

import pytest
from support import needs_module, run

pytestmark = [needs_module("torch"), needs_module("transformers")]

PRINTED = (
    "The prisoner was brought before the magistrate on Monday, and charged with stealing a watch. "
    "He said that he had found it in the street, and that he meant to take it to the police station. "
    "The owner stated that he had left it on the kitchen table when he went to bed. "
    "In the morning the window was open, and there were marks of boots in the garden.\n"
)
READ = (
    "Tbe prisouer was brought before the magistrate on Monday, aud charged with stealing a watch. "
    "He said that he had fouud it in the street, and that he meant to take it to the police station. "
    "The owner stated that he had left it on the kitchen tabic when he went to bad. "
    "In the morniug the window was opeu, and there were marks of boots in the gardcn.\n"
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


def corrected(online, *flags, text=READ, **variables):
    done = online("correct", "--lang", "en", *flags, "-", stdin=text.encode(), **variables)
    return done.stdout.decode(), done.stderr.decode()


@pytest.mark.parametrize(
    ("flag", "model"), [("--masked-lm", "distilbert/distilbert-base-uncased"), ("--reranker", "distilbert/distilgpt2")]
)
def test_a_model_is_downloaded_once_and_repairs_what_the_cascade_misses(flag, model, online):
    text, notices = corrected(online, flag, model)
    assert text == PRINTED != corrected(online)[0]
    assert f"Downloading {model} (" in notices and "Loading weights" not in notices
    assert corrected(online, flag, model, HF_HUB_OFFLINE="1") == (PRINTED, "")


def test_t5_repairs_once_it_is_fine_tuned_and_does_no_harm_before(online, tmp_path):
    base, alone = "google-t5/t5-small", corrected(online)[0]
    assert corrected(online, "--reranker", base, "--seq2seq", base)[0] == alone
    for name, text in ("ocr", READ), ("gt", PRINTED):
        (tmp_path / f"{name}.txt").write_text(text * 20)
    pairs = "--ocr", tmp_path / "ocr.txt", "--gt", tmp_path / "gt.txt"
    online(
        "train", "-l", "en", "--seq2seq", base, *pairs, "--steps", 60, "--learning-rate", 0.002, "-o", tmp_path / "t5"
    )
    for flag in "--seq2seq", "--reranker":
        assert corrected(online, flag, tmp_path / "t5")[0] == PRINTED != alone
    unspellable = "Tbe prisouer Ægir {Ω} paid ½ < ¾ of it."
    written = corrected(online, "--preset", "seq2seq", "--seq2seq", tmp_path / "t5", text=unspellable)[0]
    assert all(part in written for part in ("Ægir", "{Ω}", "<"))
