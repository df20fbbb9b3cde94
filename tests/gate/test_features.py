"""What the gate is told, on texts small enough to see it."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from hybridocr.cascade import Cascade
from hybridocr.gate.features.halves import Halves
from hybridocr.gate.features.table import ALL_FEATURES, TELLS, feature_table
from hybridocr.gate.verdicts import log_odds
from hybridocr.model.folder import load_model
from hybridocr.model.ngram.names import name_model
from hybridocr.options import Options
from hybridocr.rules.protection import Protection
from hybridocr.text.document import Document


def reading_of(text, lang="en", **options):
    options = Options(**options)
    return Cascade(load_model(lang), options, Protection(options)).read(Document(text))[1]


def features(text, lang="en", **options):
    table, rows = feature_table(reading_of(text, lang, **options))
    candidates, rows = table.rows(), log_odds(load_model(lang), rows)[0]
    return {
        (c.read, c.text): dict(zip(ALL_FEATURES, row, strict=True)) for c, row in zip(candidates, rows, strict=True)
    }


@given(
    st.lists(st.sampled_from(["tbe", "Mr", ".", ",", "|", "wo-\n", "\n\n", "rd", "l8th", "Jobn", "'", "x"]), max_size=9)
)
def test_every_feature_is_a_number_wherever_the_candidate_stands(pieces):
    assert all(np.isfinite(list(row.values())).all() for row in features(" ".join(pieces)).values())


def test_the_network_is_asked_only_with_the_context_stage():
    text = "She shut the dcor behind her."
    asked, skipped = (features(text, skip=skip)["dcor", "door"] for skip in ([], ["context"]))
    assert asked["has_cloze"] and asked["fit_gain"] > 1
    assert not skipped["has_cloze"] and not skipped["fit_gain"]


def test_a_name_that_no_text_has_is_still_spelled_like_one():
    assert name_model().log_prob("Wexmorton") > name_model().log_prob("Wexmortcn") + 2


def test_a_half_whose_other_half_is_lines_away_is_seen():
    lines = "it was a great disap-\nbut then he left the com-\npointment to them all\nfor good\n"
    lexicon = load_model("en").lexicon
    assert Halves(reading_of(lines).request.text.units, lexicon).failed_share > 0.2
    units = reading_of(lines.replace("com-", "company")).request.text.units
    completions = Halves(units, lexicon).completions(np.arange(len(units)))
    assert [units.texts[at] for at in np.flatnonzero(completions)] == ["pointment"]


def test_the_decoder_proposes_across_a_space_and_only_with_its_stage():
    text = "The farm at Wexmor ton was let to tbe son ofQuarnby."
    proposed, without = (set(reading_of(text, skip=skip).candidates.text) for skip in ([], ["smt"]))
    assert {"Wexmorton", "of Quarnby"} <= proposed - without


def test_each_feature_has_its_own_name_and_says_what_it_tells():
    assert len(set(ALL_FEATURES)) == len(ALL_FEATURES)
    assert all(" " in TELLS[name] and "{" not in TELLS[name] for name in ALL_FEATURES)


def test_the_shipped_gates_find_all_their_features():
    model = load_model("nl")
    assert {name for trees in (model.first_trees, *model.gates) for name in trees.features} <= set(ALL_FEATURES)
