"""The neural options inside the cascade."""

import pytest

from hybridocr import Corrector, correct
from hybridocr.model.neural import networks
from hybridocr.model.neural.networks import Networks
from hybridocr.options import Options
from hybridocr.text.document import Document

pytest_plugins = ["tiny_networks"]

BOUGHT, BAKED = "Hij kocht een foek voor zijn zoon.", "Zij bakte een foek voor het feest."
TRUTH = ["Hij kocht een boek voor zijn zoon.", "Zij bakte een koek voor het feest."]
NO_RECORD = pytest.mark.xfail(strict=True, reason="In one sentence a reranker earns too little to overturn the gate.")
OPTIONS = [
    *(pytest.param("reranker", name, marks=NO_RECORD) for name in ("gpt2", "t5")),
    *[("masked_lm", "roberta"), ("masked_lm", "bert"), ("seq2seq", "t5")],
]


@pytest.mark.parametrize(("option", "name"), OPTIONS)
def test_context_decides_between_two_near_words(option, name, lexicon, request):
    corrector = Corrector("nl", caution="low", lexicon=lexicon, **{option: request.getfixturevalue(name)})
    assert [corrector.correct(text).text for text in (BOUGHT, BAKED)] == TRUTH


def test_all_stages_together_respect_what_is_protected(cli, gpt2, roberta, t5, lexicon):
    models = "--reranker", gpt2, "--masked-lm", roberta, "--seq2seq", t5
    flags = "--lang", "nl", "--lexicon", lexicon, "--device", "cpu", *models
    assert cli("correct", *flags, "--n-best", 128, "-", input=BOUGHT).stdout == TRUTH[0]
    assert cli("correct", *flags, "--protect", "foek", "-", input=BOUGHT).stdout == BOUGHT


@pytest.mark.parametrize("text", ["", "...", "x" * 5000, "- " * 300 + "foek", "a\0b \ud800 foek 😀 </s> <mask>"])
def test_odd_text_passes(text, gpt2, roberta, t5):
    result = Corrector("nl", reranker=gpt2, masked_lm=roberta, seq2seq=t5).correct(text)
    assert all(text[edit.start : edit.end] == edit.before for edit in result.edits)


def test_a_model_of_modern_spelling_does_not_respell(causal, build_gpt2):
    old, new = "De menschen zagen zoo een groote visch.", "De mensen zagen zo een grote vis."
    modern = causal(build_gpt2, [new], steps=60)
    assert correct(f"{old} De rninister trad af.", reranker=modern) == f"{old} De minister trad af."


def test_a_model_that_loves_errors_cannot_spoil_a_clean_text(causal, build_gpt2):
    clean = "De heer Terborg zag het hert, en liep met zijn hond langs de beek naar Hoenlo. "
    spoiled = "De heer Verborg zag het hart, en riep met zijn hand langs de boek naar Hoezo. "
    text = clean + "Het was een mooie dag, en de kinderen speelden tot de avond in de tuin. " * 60
    assert correct(text, reranker=causal(build_gpt2, [spoiled], steps=80)) == text


def test_the_intersect_preset_changes_only_an_unknown_word_with_a_match(roberta):
    corrector = Corrector("nl", preset="intersect", masked_lm=roberta)
    assert [corrector.correct(text).text for text in (BOUGHT, BAKED)] == TRUTH
    assert [edit.stage for edit in corrector.correct(BAKED).edits] == ["masked-lm"]
    for text in "Hij kocht een koek voor zijn zoon.", "Hij kocht een tafxl voor zijn zoon.":
        assert corrector.correct(text).text == text


def test_the_seq2seq_preset_is_the_model_alone_and_keeps_the_lines(t5):
    corrector = Corrector("nl", preset="seq2seq", seq2seq=t5)
    result = corrector.correct(Document("De rninister van\noorlog trad af.\n\n" + BAKED, fixed_layout=True))
    assert result.text == "De minister van\noorlog trad af.\n\n" + TRUTH[1]
    assert {edit.stage for edit in result.edits} == {"seq2seq"}


def test_neural_takes_each_languages_models_unless_one_is_named(monkeypatch, gpt2, roberta, bert, lexicon):
    assert Networks(Options(neural=True)).names("en").keys() == {"masked_lm", "reranker"}
    assert Networks(Options(neural=True, masked_lm=bert)).names("fr") == {"masked_lm": str(bert)}
    monkeypatch.setattr(networks, "_defaults", lambda lang: {"masked_lm": str(roberta), "reranker": str(gpt2)})
    assert [correct(text, neural=True, lexicon=lexicon) for text in (BOUGHT, BAKED)] == TRUTH
