import subprocess
import sys

import pytest
from click.testing import CliRunner
from support import ROOT

from hybridocr import Corrector, HybridOCRError
from hybridocr.cli.main import main
from hybridocr.model.folder import Model, ModelPaths, load_model
from hybridocr.model.lexicon.codes import language_code
from hybridocr.model.ngram.words import WordModel
from hybridocr.model.residents import Residents


@pytest.mark.parametrize("name", ["NL", "nld", "dut", "nl-BE", "nl_NL.UTF-8", "Dutch", "dutch", "Nederlands"])
def test_a_language_may_be_named_in_any_usual_way(name):
    assert load_model(name) is load_model("nl")
    assert Corrector(name).correct("").lang == "nl"


@pytest.mark.parametrize(
    ("given", "own", "code"),
    [
        ("ger", [], "de"),
        ("deu_frak", [], "de"),
        ("Français", [], "fr"),
        ("Italian", [], "it"),
        ("sh", [], "sh"),
        ("nl17", [], "nl17"),
        ("nld", ["nl", "nld"], "nld"),
        ("nl-be", ["nl", "nl-BE"], "nl-BE"),
        ("Dutch", ["nld"], "nld"),
    ],
)
def test_codes_are_standard_unless_a_model_has_its_own(given, own, code):
    assert language_code(given, own) == code


@pytest.mark.parametrize("name", ["Klingon", "../nl", " ", "-"])
def test_an_unknown_language_is_named_as_it_was_given(name):
    with pytest.raises(HybridOCRError, match=f"{name!r} is unknown"):
        load_model(name)


@pytest.mark.parametrize("option", ["names", "lexicon"])
@pytest.mark.parametrize("content", ["", "\n# only a comment\n"])
def test_an_empty_list_is_pointed_out(tmp_path, capsys, option, content):
    (tmp_path / "list.txt").write_text(content)
    Corrector("nl", **{option: tmp_path / "list.txt"})
    assert "list.txt: this list holds no words" in capsys.readouterr().err


def test_a_word_model_is_indexed_when_it_is_first_asked(tmp_path, monkeypatch):
    model = load_model("nl")
    monkeypatch.setenv("HYBRIDOCR_CACHE", str(tmp_path))
    words = WordModel(model.paths.lm(list(model.manifest.word_models)[-1]))
    assert not list(tmp_path.glob("words-*"))
    assert "de" in words.kenlm and len(list(tmp_path.glob("words-*"))) == 1


def test_the_kernels_that_are_compiled_ahead_are_those_that_a_text_needs():
    script = """
import hybridocr, hybridocr.warm_up
from hybridocr.runtime.compiled import KERNELS
hybridocr.warm_up.run_kernels()
ahead = [list(kernel.signatures) for kernel in KERNELS]
assert hybridocr.correct("De rninister sprak.") == "De minister sprak."
assert all(ahead) and [kernel.signatures for kernel in KERNELS] == ahead
"""
    subprocess.run([sys.executable, "-c", script], check=True, cwd=ROOT)


def test_names_of_languages_need_no_large_table(monkeypatch):
    monkeypatch.setattr("hybridocr.model.lexicon.codes.find_spec", lambda name: None)
    assert [language_code(name) for name in ("Deutsch", "anglais", "Frysk", "Elvish")] == ["de", "en", "fy", "Elvish"]


def test_two_languages_stay_loaded_unless_more_keep_taking_turns(tmp_path, monkeypatch):
    monkeypatch.setattr("gc.collect", int)  # slow, with all that the other tests have loaded
    models, residents = [Model(ModelPaths(tmp_path, code), None) for code in "abcd"], Residents()

    def loaded_after_a_round(characters):
        for model in models:
            residents.use(model, characters)
            assert not len(model.bigrams)
        return [model.lang for model in models if "bigrams" in vars(model)]

    assert all(loaded_after_a_round(2_000_000) == ["c", "d"] for _ in range(10))
    assert [loaded_after_a_round(100) for _ in range(4)][-1] == list("abcd")


def test_prepare_says_what_is_ready_and_refuses_a_cache_that_would_be_lost(tmp_path):
    done = CliRunner().invoke(main, ["prepare", "--lang", "Dutch"])
    assert done.exit_code == 0 and "Ready: nl" in done.stderr
    (tmp_path / "file").touch()
    done = CliRunner().invoke(main, ["prepare"], env={"HYBRIDOCR_CACHE": str(tmp_path / "file" / "cache")})
    assert done.exit_code == 1 and "cannot be written" in done.stderr
