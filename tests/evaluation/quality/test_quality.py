import csv
import json

import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st

from hybridocr.cli.main import main
from hybridocr.evaluation.quality.rating import Rater, block_spans, rate
from hybridocr.model.folder import load_model
from hybridocr.text.document import Document

CLEAN = "De minister van oorlog trad gisteren af, en de koning heeft zijn ontslag aangenomen."
WORN = "De rninister van oorlog trad gistcren af, en de koning heeft zijn ontslag aangenomen."
RUINED = "Dc rninlster vau o0rl^g tr#d gistcrcn af, cn dc kouiug hccft zjjn ontsIag aaugcnomcn."


def quality(*arguments):
    return CliRunner().invoke(main, ["quality", *map(str, arguments)], catch_exceptions=False)


@pytest.fixture
def collection(tmp_path):
    for name, text in {"clean": CLEAN, "ruined": RUINED, "worn": WORN}.items():
        (tmp_path / f"{name}.txt").write_text(text)
    return tmp_path


def test_every_signal_worsens_with_the_text():
    clean, worn, ruined = (rate(text, load_model("nl")) for text in (CLEAN, WORN, RUINED))
    assert 0.99 < clean.accuracy > worn.accuracy > ruined.accuracy < 0.9
    assert clean.gain < worn.gain < ruined.gain and clean.ngram < worn.ngram < ruined.ngram
    assert 1 == clean.known > worn.known > ruined.known and 0 == clean.garbage < ruined.garbage


def test_odd_looking_dutch_and_broken_words_are_not_garbage():
    rating = rate("Een mooie, fraaie herfststorm over het IJs was angstschreeuw en ver-\nwoesting.", load_model("nl"))
    assert (rating.garbage, rating.known) == (0, 1)


def test_distinct_words_ignore_case():
    assert rate("De man en de vrouw", load_model("nl")).distinct_per_million == 800_000


@given(st.text())
def test_any_text_gets_fractions_and_no_more_gain_than_it_has_errors(text):
    rating = rate(text, load_model("nl"))
    assert all(0 <= share <= 1 for share in (rating.accuracy, rating.gain, rating.known, rating.garbage))
    assert rating.accuracy + rating.gain <= 1 + 1e-9


@given(st.text("ab \n\r\f\t"))
def test_blocks_hold_all_the_words(text):
    assert [word for start, end in block_spans(text) for word in text[start:end].split()] == text.split()


def test_only_blocks_with_little_to_gain_are_skipped():
    text = f"{CLEAN}\r\n\r\n{RUINED}\r\n"
    assert Rater("nl").low_gain_spans(Document(text), 0.01) == ((0, len(CLEAN)),)
    assert Rater("nl").low_gain_spans(Document(text), 0) == ()


def test_table_json_and_csv_list_the_worst_first(collection):
    order = [str(collection / f"{name}.txt") for name in ("ruined", "worn", "clean")]
    table, as_json, as_csv = (quality(collection, *style).stdout for style in ([], ["--json"], ["--csv"]))
    assert [line.split("  ")[-1] for line in table.splitlines()[1:]] == order
    assert [row["file"] for row in json.loads(as_json)["ratings"]] == order
    assert [row["file"] for row in csv.DictReader(as_csv.splitlines())] == order


def test_blocks_are_named_by_id_or_line(tmp_path):
    (tmp_path / "a.txt").write_text(f"{CLEAN}\n\n{WORN}\n")
    block = f'<TextBlock ID="=b7"><TextLine><String CONTENT="{RUINED}"/></TextLine></TextBlock>'
    (tmp_path / "b.xml").write_text(f"<alto><Layout><Page>{block}</Page></Layout></alto>")
    rows = csv.DictReader(quality(tmp_path, "--blocks", "--csv", "--lang", "nl").stdout.splitlines())
    assert [row["block"] for row in rows] == ["'=b7", "line 3", "line 1"]


def test_a_damaged_file_is_reported_and_the_rest_rated(collection):
    (collection / "cut.xml").write_text("<alto><Layout>")
    result = quality(collection)
    assert result.exit_code == 1 and "cut.xml" in result.stderr and len(result.stdout.splitlines()) == 4


def test_a_language_without_a_model_is_rated_without_ngrams(tmp_path):
    (tmp_path / "it.txt").write_text("Il ministro della guerra ha dato ieri le dimissioni.")
    [row] = json.loads(quality(tmp_path, "--json", "--lang", "it").stdout)["ratings"]
    assert row["ngram"] is None and row["known"] > 0.9
