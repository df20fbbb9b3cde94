"""The parts that need no neural model."""

import math
import subprocess
import sys
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybridocr.cascade import Cascade
from hybridocr.gate.choice import decide
from hybridocr.gate.revision.dictionary import Dictionary
from hybridocr.gate.revision.neighbours import Neighbours
from hybridocr.gate.revision.passages import find_passages, log_odds
from hybridocr.gate.revision.proposals import MASKED_LM, Proposal, differences
from hybridocr.gate.revision.reviser import Reviser
from hybridocr.gate.revision.revision import Findings, allowed_rise, revise
from hybridocr.gate.revision.windows import Windows
from hybridocr.gate.verdicts import Verdict
from hybridocr.model.folder import load_model
from hybridocr.model.neural.choices import Reach
from hybridocr.model.neural.memory import Memory, batches
from hybridocr.model.neural.networks import Networks
from hybridocr.model.neural.weights import Weights
from hybridocr.options import Options
from hybridocr.rules.protection import Protection
from hybridocr.text.candidates import Candidate
from hybridocr.text.document import Document, apply_edits
from hybridocr.text.units import Units


def verdict(first, last, text, right, harm):
    return Verdict(Candidate(first, last, "read", text, "smt", 1.0, 1, 1.0), right, harm)


def findings(verdicts, score=lambda reading: 0.0, rise=5.0, proposals=(), n_best=8):
    passages = find_passages(verdicts, n_best)
    scores = [
        np.array([[score([passage.verdicts[at].candidate.text for at in each]), 0.0] for each in passage.readings])
        for passage in passages
    ]
    return Findings(verdicts, list(proposals), passages, scores, rise)


@st.composite
def verdicts(draw):
    found = []
    for number in range(draw(st.integers(1, 7))):
        first, right = draw(st.integers(0, 6)), draw(st.floats(0.01, 0.9))
        harm = draw(st.floats(0, 1)) * (1 - right)
        found.append(verdict(first, first + draw(st.integers(1, 3)), str(number), right, harm))
    return found


@given(verdicts(), st.integers(2, 128))
def test_readings_begin_with_the_ocr_and_go_from_best_to_worst_without_overlap(found, n_best):
    passages = find_passages(found, n_best)
    assert sum(len(passage.verdicts) for passage in passages) == len(found)
    for passage in passages:
        assert passage.readings[0] == () and 2 <= len(set(passage.readings)) == len(passage.readings) <= n_best
        scores = [sum(log_odds(passage.verdicts[at]) for at in reading) for reading in passage.readings[1:]]
        assert all(better >= worse - 1e-9 for better, worse in pairwise(scores))
        for reading in passage.readings:
            chosen = [passage.verdicts[at].candidate for at in reading]
            assert all(left.last <= right.first for left, right in pairwise(chosen))


@given(verdicts())
def test_a_model_without_an_opinion_changes_nothing(found):
    for old, new in zip(found, revise(findings(found, lambda reading: -7.0), Weights()), strict=True):
        assert (new.right, new.harm) == pytest.approx((old.right, old.harm))


@given(verdicts(), st.randoms(use_true_random=False), st.floats(0, 5), st.integers(2, 9))
def test_no_score_raises_the_odds_beyond_the_limit(found, choose, rise, n_best):
    first = found[0].candidate
    votes = [Proposal(first.first, first.last, first.text, MASKED_LM)]
    revised = revise(findings(found, lambda reading: choose.uniform(-300, 0), rise, votes, n_best), Weights())
    factor = math.exp(rise) * (1 + 1e-6)
    for old, new in zip(found, revised, strict=True):
        assert 0 <= new.right <= 1 and 0 <= new.harm <= 1
        assert new.right * (1 - old.right) <= factor * old.right * (1 - new.right)
        assert new.right * old.harm <= factor * old.right * new.harm + 1e-12


def outcome(evidence, caution="normal"):
    units = Units("een foek lezen")
    return [edit.after for edit in decide(units, revise(evidence, Weights()), caution)[0]]


def test_a_reranker_can_choose_a_rival_or_forbid_an_edit():
    rivals = [verdict(1, 2, "koek", 0.6, 0.1), verdict(1, 2, "boek", 0.2, 0.1)]
    assert outcome(findings(rivals)) == ["koek"]
    assert outcome(findings(rivals, lambda reading: 8.0 * ("boek" in reading))) == ["boek"]
    assert outcome(findings(rivals, lambda reading: 8.0 * (not reading))) == []


def test_a_vote_counts_in_noisy_text_only_and_caution_still_decides():
    doubtful, vote = [verdict(1, 2, "boek", 0.15, 0.1)], [Proposal(1, 2, "boek", MASKED_LM)]
    noisy, clean = allowed_rise(errors=100, words=2000), allowed_rise(errors=0, words=2000)
    assert outcome(findings(doubtful, rise=noisy, proposals=vote)) == ["boek"]
    assert outcome(findings(doubtful, rise=noisy, proposals=vote), "high") == []
    assert clean == 0
    assert outcome(findings(doubtful, rise=clean, proposals=vote)) == []


def test_no_model_clears_an_edit_of_harm():
    risky, vote = [verdict(1, 2, "boek", 0.4, 0.5)], [Proposal(1, 2, "boek", MASKED_LM)]
    assert outcome(findings(risky, lambda reading: 50.0 * bool(reading), proposals=vote)) == []


def test_dictionary_match_is_the_share_of_characters_in_entries():
    names = Dictionary(["Den Haag", "Haag en Veld", "Groen"])
    assert names.match("te Den Haag") == 7 / 9
    assert names.match("te Den Haas") == 0
    assert names.match("DEN HAAG") == 1
    assert names.match("Den Haag en Veld") == 1
    assert names.match("groen") == 0
    assert names.match("Groen's") == 5 / 7


def test_names_are_matched_without_torch(tmp_path):
    (tmp_path / "names.txt").write_text("Pieter Zwartendijk\n")
    program = (
        "import sys, hybridocr; print(hybridocr.correct('Daar kwam Pieter Zwartendiik aan.', names='names.txt'));"
        "print(sorted({'torch', 'transformers', 'hybridocr.gate.revision.dictionary'} & set(sys.modules)))"
    )
    done = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert done.stdout.splitlines() == ["Daar kwam Pieter Zwartendijk aan.", "['hybridocr.gate.revision.dictionary']"]


def test_a_name_of_several_words_counts_for_more_than_its_words(tmp_path):
    def chances(*entries):
        (tmp_path / "names.txt").write_text("\n".join(entries))
        model, options = load_model("nl"), Options(names=tmp_path / "names.txt")
        protection = Protection(options)
        evidence = Cascade(model, options, protection).read(Document("Daar kwam Pieter Zwalfoek aan."))[2]
        rivals = [verdict(3, 4, "Zwalkoek", 0.4, 0.2), verdict(3, 4, "Zwalboek", 0.4, 0.2)]
        reviser = Reviser(model, options, protection, Networks(options))
        return [each.right for each in reviser.revise(evidence, rivals, across_lines=True)]

    assert chances("Pieter Zwalkoek", "Jan Zwalboek")[0] > 0.45
    assert chances("Jan Zwalkoek", "Pieter Zwalboek")[0] < 0.35
    assert chances("Jan Zwalkoek", "Jan Zwalboek") == pytest.approx([0.4, 0.4])
