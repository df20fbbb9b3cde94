import re

import numpy as np
import pytest
from click.testing import CliRunner

from hybridocr import Corrector
from hybridocr.cli.main import main
from hybridocr.model.folder import load_model

TEXT = """De rninister sprak over de verga-
deriug van 1874 met den heer A. Zwalkema, zie www.exarnple.org voor meer.
Hij zeide dat de rninister in het jaar 19O0 niet kwam.
He said that the minister would not come to the meeting at all.
De heer Zwalkema ging toen naar huis, waar zijne vrouw hem met het eten wachtte.
"""


@pytest.fixture
def explain(tmp_path):
    (tmp_path / "page.txt").write_text(TEXT)

    def explain(*arguments):
        return CliRunner().invoke(main, ["explain", "--lang", "nl", str(tmp_path / "page.txt"), *arguments])

    return explain


def test_a_change_is_shown_with_its_sources_chances_threshold_and_features(explain):
    shown = explain("rninister").stdout
    assert re.findall(r"^line (\d)", shown, re.MULTILINE) == ["1", "3"]
    edit = Corrector("nl").correct(TEXT).edits[0]
    assert f"'rninister' as 'minister', from {', '.join(edit.sources)}: right {edit.confidence:.1%}, harmful" in shown
    features = re.search(r"accepted: --caution normal needs 20% right.*\n((?: +[-+]\d.* = .*\n)+)", shown)[1]
    assert len(features.splitlines()) == 5


def test_line_and_the_options_of_correct_count(explain, tmp_path):
    (tmp_path / "run.toml").write_text('caution = "highest"\njobs = 2\n')
    shown = explain("rninister", "--line", "3", "--config", str(tmp_path / "run.toml")).stdout
    assert shown.count("line ") == 1 and "--caution highest" in shown
    assert "it is protected" in explain("rninister", "--protect", "rnin").stdout


def test_a_word_is_found_across_a_line_end(explain):
    assert "as 'vergadering'" in explain("vergaderiug").stdout


@pytest.mark.parametrize(
    ("word", "reason"),
    [
        ("1874", "a number or a code"),
        ("A", "may be an initial"),
        ("exarnple", "well formed"),
        ("19O0", "The rule digits"),
        ("would", "another language"),
        ("vrouw", "The lexicon lists it"),
    ],
)
def test_a_word_without_candidates_gets_the_rule_or_lookup_that_let_it_through(explain, word, reason):
    assert reason in explain(word).stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["koning"], "page.txt: the text has no 'koning'"),
        (["rninister", "--line", "2"], "line 2 has no 'rninister'"),
        ([" "], "has no ' '"),
        (["rninister", "--preset", "symspell"], "no gate to explain"),
    ],
)
def test_what_cannot_be_explained_is_refused(explain, arguments, message):
    done = explain(*arguments)
    assert done.exit_code == 1 and message in done.stderr


def test_contributions_add_up_to_the_differences_in_log_odds():
    trees = load_model("nl").first_trees
    rows = np.random.default_rng(1).normal(0, 3, (20, len(trees.features))).astype(np.float32)
    rest = trees.log_odds(rows, trees.features) - trees.contributions(rows, trees.features).sum(axis=1)
    assert rest == pytest.approx(rest[0])
