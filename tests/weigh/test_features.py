"""What the gate is told, on texts small enough to see it."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from hybridocr.cascade import Cascade
from hybridocr.gate.survey import SURVEYED
from hybridocr.gate.verdicts import log_odds
from hybridocr.model.folder import load_model
from hybridocr.model.ngram.names import name_model
from hybridocr.options import Options
from hybridocr.rules.protection import Protection
from hybridocr.text.document import Document
from hybridocr.weigh.features import shortlist
from hybridocr.weigh.halves import Halves


def evidence_of(text, lang="en", **options):
    options = Options(**options)
    return Cascade(load_model(lang), options, Protection(options)).read(Document(text))[2].evidence


def features(text, lang="en", **options):
    evidence = evidence_of(text, lang, **options)
    candidates, rows = shortlist(evidence)
    rows = log_odds(evidence.model, rows)[0]
    return {(c.read, c.text): dict(zip(SURVEYED, row, strict=True)) for c, row in zip(candidates, rows, strict=True)}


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
    evidence = evidence_of(lines)
    assert Halves(evidence.units, evidence.scorer.lexicon).failed_share > 0.2
    evidence = evidence_of(lines.replace("com-", "company"))
    halves, texts = Halves(evidence.units, evidence.scorer.lexicon), evidence.units.texts
    assert [texts[at] for at in range(len(texts)) if halves.completions(at)] == ["pointment"]


def test_the_decoder_proposes_across_a_space_and_only_with_its_stage():
    text = "The farm at Wexmor ton was let to tbe son ofQuarnby."
    proposed, without = ({c.text for c in evidence_of(text, skip=skip).candidates} for skip in ([], ["smt"]))
    assert {"Wexmorton", "of Quarnby"} <= proposed - without
