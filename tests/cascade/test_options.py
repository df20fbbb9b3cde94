import json
import shutil

import pytest
from support import ROOT

import hybridocr
from hybridocr import Corrector, HybridOCRError
from hybridocr.model.folder import load_model
from hybridocr.options import CAUTIONS

SENTENCE = "De rninister van oorlog trad af."


def test_the_function_returns_text():
    assert hybridocr.correct(SENTENCE, lang="nl") == "De minister van oorlog trad af."
    assert hybridocr.correct("") == ""


def test_an_edit_explains_itself():
    (edit,) = Corrector("nl").correct(SENTENCE).edits
    assert (edit.start, edit.end, edit.before, edit.after) == (3, 12, "rninister", "minister")
    assert edit.stage in ("smt", "fallback")
    assert edit.confidence > 0.5


@pytest.mark.parametrize(
    ("skip", "text"),
    [
        (["spaces"], "De burge meester kwam te laat."),
        (["hyphens"], "Het schip lag in de ha-\nven van Harlingen."),
        (["punctuation"], "Het dorp telde 3ooo zielen."),
        (["smt", "fallback"], SENTENCE),
        (["context"], "Zij had het gevoel, dat hij haar niet bad begrepen."),
    ],
)
def test_a_skipped_stage_repairs_nothing(skip, text):
    assert hybridocr.correct(text) != text
    assert hybridocr.correct(text, skip=skip) == text


@pytest.mark.parametrize("skip", ["smt", "fallback", "profile", "lexicon", "pages"])
def test_the_other_stages_work_without_one(skip):
    assert "minister" in hybridocr.correct(SENTENCE, skip=[skip])


def test_more_caution_never_adds_an_edit():
    text = (ROOT / "examples" / "page.txt").read_text(encoding="utf-8")
    counts = [len(Corrector("nl", caution=caution).correct(text).edits) for caution in CAUTIONS]
    assert counts == sorted(counts, reverse=True)
    assert counts[0] > counts[-1]


def test_the_light_preset_repairs_and_still_knows_rare_words():
    small = Corrector("nl", preset="light")
    assert small.correct(SENTENCE).text == "De minister van oorlog trad af."
    assert small.correct("Hij kocht een kazuifel en twee schabrakken.").edits == ()
    whole = load_model("nl")
    assert len(whole.for_small_machines.lexicon.vocabulary.ids) < len(whole.lexicon.vocabulary.ids) / 2
    assert whole.for_small_machines.lexicon.word("schabrakken").listed


def test_a_pattern_protects():
    assert hybridocr.correct(SENTENCE, protect=[r"rn\w+"]) == SENTENCE


def test_names_are_protected_and_their_near_misses_repaired(tmp_path):
    names = tmp_path / "names.txt"
    names.write_text("# people\nAmsterdarn\nFokko Uilkema\n", encoding="utf-8")
    text = "Hij reisde met Fokko Uilkerna naar Amsterdarn toe."
    assert hybridocr.correct(text, names=[names]) == text.replace("Uilkerna", "Uilkema")


@pytest.mark.parametrize("line", ["{}", "{}\t12", "12 {}"])
def test_a_lexicon_adds_words(tmp_path, line):
    words = tmp_path / "words.txt"
    words.write_text("\n".join(map(line.format, ["rninister", "zwalkemoer"])), encoding="utf-16")
    text = "De rninister zag een zwalkernoer in de sloot."
    assert hybridocr.correct(text, lexicon=words) == text.replace("zwalkernoer", "zwalkemoer")


def test_y_is_repaired_only_where_the_text_mostly_has_ij():
    mixed = (
        "Het is duidelyk dat de regering bij dit voorstel niet op tijd heeft gehandeld. Wij zijn van oordeel, dat zy "
        "de wyziging eindelijk moet indienen, terwyl de commissie haar verslag schrijft. Het bedryf is afhankelyk van "
        "de prijzen, en het is dikwyls moeilijk gebleken die tydelijk te verlagen."
    )
    assert "terwijl" in hybridocr.correct(mixed)
    consistent = mixed.replace("ij", "y")
    assert hybridocr.correct(consistent) == consistent
    assert hybridocr.correct(consistent.replace("schryft", "schryít")) == consistent


@pytest.mark.parametrize(
    ("lang", "text"),
    [
        ("nl", "Het was een koude avond en de straten waren leeg."),
        ("en", "It was a cold evening and the streets were empty."),
        ("de", "Es war ein kalter Abend und die Straßen waren leer."),
        ("fr", "C'était une soirée froide et les rues étaient vides."),
        (
            "la",
            "Nox erat frigida et viae vacuae erant, sed in urbe non est qui dormiat, quia omnes de bello loquuntur.",
        ),
    ],
)
def test_the_language_is_detected(lang, text):
    result = Corrector().correct(text)
    assert (result.lang, result.text) == (lang, text)


def test_a_language_without_a_model_gets_rules_and_a_notice(capsys):
    text = "Il presidente della repubblica ha parlato con il governo e con il parlarnento ita-\nliano di Roma."
    assert hybridocr.correct(text, lang="it") == text.replace("rnento", "mento").replace("ita-\nliano ", "italiano\n")
    assert "no model for 'it'" in capsys.readouterr().err


def test_an_unknown_language_needs_a_word_list(tmp_path):
    with pytest.raises(HybridOCRError, match=r"'li' is unknown.*--lexicon"):
        Corrector("li")
    (tmp_path / "fy.txt").write_text("it\nis\nin\nmoai\ngemeentehûs\n", encoding="utf-8")
    assert hybridocr.correct("it is in moai gerneentehûs", "li", lexicon=tmp_path / "fy.txt").endswith("gemeentehûs")


@pytest.mark.parametrize("options", [{"caution": "none"}, {"skip": ["magic"]}, {"preset": "x"}, {"protect": ["("]}])
def test_a_wrong_option_is_named(options):
    with pytest.raises(HybridOCRError, match=next(iter(options)).replace("skip", "stage")):
        Corrector("nl", **options)


@pytest.fixture
def model(tmp_path):
    for part in "lexicons", "lm", "moses-configs":
        shutil.copytree(ROOT / part / "nl", tmp_path / part / "nl")
    return tmp_path


@pytest.mark.parametrize(
    "pattern",
    ["*/nl/manifest.json", "*/nl/moses.ini", "*/nl/phrase-table.gz", "*/nl/confusions*", "*/nl/gate-right*",
     "*/nl/words-1.arpa.bz2", "*/nl/characters-1*", "*/nl/1-*", "*/nl/language.toml"],
)  # fmt: skip
def test_a_damaged_model_is_named(model, pattern):
    (file,) = model.glob(pattern)
    file.write_bytes(file.read_bytes()[:150] + b"\n[")
    with pytest.raises(HybridOCRError, match=rf"{file.name}.*damaged"):
        Corrector(model=model).correct(SENTENCE)


def test_a_model_from_a_later_release_is_refused(model):
    manifest = model / "moses-configs" / "nl" / "manifest.json"
    manifest.write_text(json.dumps({"format_version": 99}))
    with pytest.raises(HybridOCRError, match="Upgrade"):
        Corrector(model=model)


def test_a_folder_that_is_no_model_or_for_another_language(model, tmp_path):
    with pytest.raises(HybridOCRError, match="no such folder"):
        Corrector(model=tmp_path / "absent")
    with pytest.raises(HybridOCRError, match="for nl, not en"):
        Corrector("en", model)
