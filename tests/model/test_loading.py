import kenlm
import pytest
from click.testing import CliRunner

from hybridocr import Corrector, HybridOCRError
from hybridocr.cli.main import main
from hybridocr.model.folder import Model, ModelPaths, load_model
from hybridocr.model.lexicon.codes import language_code
from hybridocr.model.ngram.words import WordFiles, WordModel
from hybridocr.model.residents import Residents
from hybridocr.model.warm_up import LARGE_KERNELS, run_large_kernels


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


def test_a_word_model_loads_when_it_is_first_asked(monkeypatch):
    loaded, load = [], kenlm.Model
    monkeypatch.setattr(kenlm, "Model", lambda *arguments: loaded.append(load(*arguments)) or loaded[-1])
    model = load_model("nl")
    words = WordModel(WordFiles(model.paths.lm(list(model.manifest.word_models)[-1])))
    assert words.token("de", "<rare>")[0] == "de" and not loaded
    assert words.score(words.no_context, "de", kenlm.State()) == pytest.approx(loaded[0].score("de", False, False))
    assert words.score and len(loaded) == 1


def test_the_kernels_that_are_compiled_ahead_are_those_that_a_text_needs():
    corrector = Corrector("nl")
    assert corrector.correct("De rninister sprak.").text == "De minister sprak."
    needed = [list(kernel.signatures) for kernel in LARGE_KERNELS]
    run_large_kernels()
    assert all(needed) and [kernel.signatures for kernel in LARGE_KERNELS] == needed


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
