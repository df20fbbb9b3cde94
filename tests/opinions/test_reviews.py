"""What was decided once holds in any text."""

import json

import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st

from hybridocr import Corrector, HybridOCRError, correct_file
from hybridocr.cascade import Cascade
from hybridocr.cli.main import main
from hybridocr.formats.editlog import log_records
from hybridocr.gate.features.table import FEATURES, feature_table
from hybridocr.text.document import Document, Edit

REVIEWED = "De rninister en Tjalkerna zagen de vergadcring; hij zei dat bij de zee-\neend en de Kwobbe zag."
TYPED = "Tjalkerna", "Tjalkema", "typed"


@pytest.fixture
def log(tmp_path):
    """Writes a log of (before, after, review) or (before, after, review, more keys)."""

    def write(*decisions, name="log.jsonl", text=REVIEWED):
        lines = []
        for before, after, review, *more in decisions:
            edit = Edit(text.index(before), text.index(before) + len(before), before, after, "smt")
            (record,) = log_records("one.txt", text, [edit])
            lines.append(json.dumps(record | ({"review": review} if review else {}) | dict(*more)) + "\n")
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text("".join(lines))
        return tmp_path / name

    return write


def corrected(text, reviewed, **options):
    return Corrector("nl", reviewed=reviewed, **options).correct(text).text


def invoke(*arguments, code=0):
    done = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
    assert done.exit_code == code, done.stderr
    return done


def test_a_repair_is_made_in_any_case_compound_or_line(log):
    reviewed = log(TYPED, ("vergadcring", "bijeenkomst", "typed"))
    text = "Vergadcring bij TJALKERNA.\nHet was Tjalkerna's huis, zei Tjal-\nkerna toen."
    assert corrected(text, reviewed) == "Bijeenkomst bij TJALKEMA.\nHet was Tjalkema's huis, zei Tjalkema\ntoen."


def test_protection_goes_before_a_decision(log):
    for text in "Toen kwam Tjalkerna.", REVIEWED:
        assert "Tjalkerna" in corrected(text, log(TYPED), protect="Tjalk\\w+")
    assert "Tjalkerna" in corrected("Toen kwam Tjalkerna.", log(TYPED), known_names=["Tjalkerna"])


def test_the_result_counts_as_a_word(log):
    reviewed = log(("Kwobbe", "vergadcring", "typed"), TYPED)
    text = "Na de vergadcring ging Tjalkcma naar huis."
    assert corrected(text, reviewed) == "Na de vergadcring ging Tjalkema naar huis."


@pytest.mark.parametrize("marks", [{"review": "rejected"}, {"decision": "rejected", "proposed": "minister"}])
def test_a_rejected_change_is_not_made_again(log, marks):
    reviewed = log(("rninister", "rninister", None, marks))
    assert (
        corrected("Rninister en rninister, na de vergadcring.", reviewed)
        == "Rninister en rninister, na de vergadering."
    )


@pytest.mark.parametrize("proposed", [{}, {"proposed": "zee-eend\n"}])
def test_a_rejected_join_is_not_made_again(log, proposed):
    reviewed = log(("zee-\neend ", "zee-\neend ", "rejected", {"stage": "hyphens"} | proposed))
    text = "Een zee-\neend en een minis-\nter van staat."
    assert "zee-eend" in corrected(text, ())
    assert corrected(text, reviewed) == "Een zee-\neend en een minister\nvan staat."


def test_a_rejected_change_of_a_real_word_is_not_made_again_unless_it_was_accepted_too(log):
    text, rejected = (
        "Toen zei hij dat bet regende, en dat het koud was.",
        ("bet", "bet", "rejected", {"proposed": "het"}),
    )
    first, second = log(rejected, text="Ook bet."), log(("bet", "het", "accepted"), text="In bet huis.", name="2.jsonl")
    assert corrected(text, first) == text
    assert corrected(text, [first, second]) == text.replace("bet", "het")


def test_a_real_word_changes_where_it_was_decided_and_not_everywhere(log):
    reviewed = log(("bij", "hij", "typed"))
    assert "dat hij de" in corrected(REVIEWED, reviewed)
    assert corrected(text := "Zij stond bij de deur.", reviewed) == text


def test_decisions_are_evidence_for_the_gate(log):
    def features(reviewed):
        cascade = Corrector("nl", reviewed=reviewed)._cascade("nl")
        assert isinstance(cascade, Cascade)
        candidates, rows = feature_table(cascade.read(Document("Toen zei bij dat het bcter was."))[1])
        return {
            each.text: dict(zip(FEATURES, row, strict=True)) for each, row in zip(candidates.rows(), rows, strict=True)
        }

    before, after = features(()), features(log(("bij", "hij", "typed"), ("vergadcring", "vergadering", "accepted")))
    assert after["hij"]["times_meant"] == pytest.approx(before["hij"]["times_meant"] + 1, abs=0.01)
    assert after["beter"]["least_support"] == pytest.approx(before["beter"]["least_support"] + 1, abs=0.1)


def test_the_last_decision_on_a_place_counts_and_two_places_may_disagree(log):
    text = "Toen kwam Tjalkerna."
    first = log(TYPED, name="logs/1.jsonl")
    log(("Tjalkerna", "Tjalkenna", "typed"), name="logs/2.jsonl")
    assert corrected(text, first.parent) == "Toen kwam Tjalkenna."
    elsewhere = log(("Tjalkerna", "Tjalkerna", "accepted"), text="Ook Tjalkerna zweeg.")
    assert corrected(text, [first, elsewhere]) == text


def test_what_nobody_decided_counts_for_nothing(log, capsys):
    assert corrected("Toen kwam Tjalkerna.", log((*TYPED[:2], None))) == "Toen kwam Tjalkerna."
    assert "nothing is decided" in capsys.readouterr().err


def test_bad_logs_are_refused_by_name(log, tmp_path):
    (tmp_path / "empty").mkdir()
    for bad, cause in (log((*TYPED[:2], "maybe")), "line 1"), (tmp_path / "empty", "no edit log"), ("gone", "no such"):
        with pytest.raises(HybridOCRError, match=cause):
            Corrector("nl", reviewed=bad)


def test_the_summary_counts_and_resume_sees_a_new_decision(log, tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in/a.txt").write_text("De rninister zag Tjalkerna en Kwobbe.")
    arguments = "correct", tmp_path / "in", "-l", "nl", "-o", tmp_path / "out", "--reviewed", log(TYPED)
    assert "2 edits to 6 words in 1 file, 1 edit from reviews" in invoke(*arguments).stderr
    reviewed = log(TYPED, ("Kwobbe", "Knobbe", "typed"))
    correct_file(tmp_path / "in", tmp_path / "out", lang="nl", reviewed=reviewed, resume=True)
    assert (tmp_path / "out/a.txt").read_text() == "De minister zag Tjalkema en Knobbe."
    assert "review" in invoke("explain", tmp_path / "in/a.txt", "Kwobbe", "-l", "nl", "--reviewed", reviewed).stdout


def test_a_page_of_a_book_keeps_its_decisions(log, tmp_path):
    (tmp_path / "in").mkdir()
    for number, text in enumerate(["Het was avond.\n", "Zij stond bij de deur.\n"]):
        (tmp_path / f"in/{number}.txt").write_text(text)
    reviewed = log(("deur", "muur", "typed"), text=text)
    results = correct_file(tmp_path / "in", tmp_path / "out", lang="nl", book=True, reviewed=reviewed)
    assert results[1].text == "Zij stond bij de muur.\n"


def test_training_learns_the_decided_places_only(log, tmp_path):
    (tmp_path / "one.txt").write_text(REVIEWED)
    (tmp_path / "other.txt").write_text("Iets anders.")
    reviewed, model = log(TYPED, ("Kwobbe", "Kxobbe", None)), tmp_path / "model"
    train = "train", "--reviewed", reviewed, "-o", model, "--ocr"
    assert "another text" in invoke(*train, tmp_path / "other.txt", code=1).stderr
    assert "from 1 decided place." in invoke(*train, tmp_path / "one.txt").stderr
    trained, built_in = Corrector(model=model), Corrector("nl")
    assert trained.correct("De rninister zag Tjalkerna en Kwobbe.").text == "De minister zag Tjalkema en Kwobbe."
    new, old = (each._cascade("nl").model.confusions.misread for each in (trained, built_in))
    assert [pair for pair in new if new[pair] > old.get(pair, 0) + 0.5] == [("m", "rn")]


WORDS = st.sampled_from(["Tjalkerna", "ii", "kache!", "de", "•", "ver gadcring", "-\n", "\n\n", ","])


@given(st.lists(WORDS, max_size=8).map(" ".join))
def test_edits_stay_sorted_and_apart(tmp_path_factory, text):
    file, source = tmp_path_factory.getbasetemp() / "mixed.jsonl", "Tjalkerna ii kache! ver gadcring"
    changes = {"Tjalkerna": "Tjalkema", " ii": "", "kache!": "kachel", "ver gadcring": "vergadering"}
    edits = [Edit(source.index(old), source.index(old) + len(old), old, new, "smt") for old, new in changes.items()]
    file.write_text("".join(json.dumps(each | {"review": "typed"}) + "\n" for each in log_records("a", source, edits)))
    result, position = Corrector("nl", reviewed=file).correct(text), 0
    for edit in result.edits:
        assert position <= edit.start
        assert text[edit.start : (position := edit.end)] == edit.before
    assert "Tjalkerna" not in result.text or "-\n" in text
