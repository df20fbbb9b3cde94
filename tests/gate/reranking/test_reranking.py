"""The parts that need no neural model."""

import subprocess
import sys
import zlib
from dataclasses import replace
from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybridocr import Corrector
from hybridocr.cascade import Cascade
from hybridocr.gate.choice import decide
from hybridocr.gate.reranking.dictionary import Dictionary
from hybridocr.gate.reranking.odds import Findings, reweigh
from hybridocr.gate.reranking.passages import find_passages, log_odds
from hybridocr.gate.reranking.scores import Opinion
from hybridocr.gate.reranking.trust import earned
from hybridocr.gate.reviser import Reviser
from hybridocr.gate.verdicts import Verdict
from hybridocr.model.folder import load_model
from hybridocr.model.neural.choices import Reach
from hybridocr.model.neural.networks import Networks
from hybridocr.model.neural.weights import Weights
from hybridocr.options import Options
from hybridocr.rules.protection import Protection
from hybridocr.text.candidates import Candidate, Source
from hybridocr.text.document import Document
from hybridocr.text.units import Units

PRINTED = (
    "De minister kwam gisteren in de stad aan, waar hij door den burgemeester werd ontvangen. Des avonds was er een "
    "groot feest in de zaal van het stadhuis. Hij kocht een boek voor zijn zoon, en zij bakte een koek voor het feest. "
    "Den volgenden morgen vertrok het gezelschap met den eersten trein naar het noorden van het land."
)
READ = PRINTED.replace("mi", "rni").replace("ont", "out").replace("boek", "ioek").replace("koek", "ioek")


def verdict(first, last, text, right, harm, source="smt"):
    return Verdict(Candidate(first, last, "read", text, (Source(source, source),), 1.0), right, harm)


def findings(verdicts, score=lambda reading: 0.0, trust=1.0, n_best=8):
    passages = find_passages(verdicts, n_best)
    scores = [
        np.array([score([passage.verdicts[at].candidate.text for at in each]) for each in passage.readings])
        for passage in passages
    ]
    return Findings(verdicts, passages, Opinion(trust, scores))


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
    for old, new in zip(found, reweigh(findings(found, lambda reading: -7.0), Weights()), strict=True):
        assert (new.right, new.harm) == pytest.approx((old.right, old.harm))


@given(verdicts(), st.randoms(use_true_random=False), st.floats(0, 1), st.integers(2, 9))
def test_chances_stay_chances_whatever_the_scores(found, choose, trust, n_best):
    for new in reweigh(findings(found, lambda reading: choose.uniform(-300, 0), trust, n_best), Weights()):
        assert min(new.right, new.harm) >= 0 and new.right + new.harm <= 1 + 1e-9


def outcome(evidence, caution="normal"):
    units = Units("een foek lezen")
    return [edit.after for edit in decide(units, reweigh(evidence, Weights()), caution)[0]]


def test_a_reranker_can_choose_a_rival_or_forbid_an_edit():
    rivals = [verdict(1, 2, "koek", 0.6, 0.1), verdict(1, 2, "boek", 0.2, 0.1)]
    assert outcome(findings(rivals)) == ["koek"]
    assert outcome(findings(rivals, lambda reading: 8.0 * ("boek" in reading))) == ["boek"]
    assert outcome(findings(rivals, lambda reading: 8.0 * (not reading))) == []


def test_strong_evidence_lifts_a_doubtful_edit_if_its_source_is_trusted():
    doubtful = [verdict(1, 2, "boek", 0.2, 0.3)]
    assert outcome(findings(doubtful, lambda reading: 20.0 * bool(reading))) == ["boek"]
    assert outcome(findings(doubtful, lambda reading: 20.0 * bool(reading)), "high") == []
    assert outcome(findings(doubtful, lambda reading: 1.0 * bool(reading))) == []
    assert outcome(findings(doubtful, lambda reading: 20.0 * bool(reading), trust=0.0)) == []


def test_in_a_text_without_misreads_a_reranker_can_stop_an_edit_but_not_make_one():
    doubtful, likely = [verdict(1, 2, "boek", 0.2, 0.3)], [verdict(1, 2, "boek", 0.6, 0.2)]
    assert outcome(replace(findings(doubtful, lambda reading: 20.0 * bool(reading)), repair_rate=0.0)) == []
    assert outcome(replace(findings(likely), repair_rate=0.0)) == ["boek"]
    assert outcome(replace(findings(likely, lambda reading: -20.0 * bool(reading)), repair_rate=0.0)) == []


def test_a_stored_weight_moves_what_its_proposer_backs():
    backed, other = verdict(1, 2, "boek", 0.5, 0.2, "masked-lm"), verdict(2, 3, "leren", 0.5, 0.2)
    less, same, more = (reweigh(Findings([backed, other], []), Weights(masked_lm=each)) for each in (0, 3, 6))
    assert less[0].right < same[0].right == 0.5 < more[0].right and less[1] == more[1] == other


def test_weight_is_earned_and_stays_as_stored_until_there_is_a_record():
    assert earned(np.zeros(0)) == earned(np.array([3.0] * 19 + [-1.0])) == 1
    assert 0 < earned(np.array([3.0] * 30 + [-1.0] * 10)) < 1
    assert earned(np.array([9.0, -0.1] * 12)) == earned(np.zeros(24)) == 0


@pytest.fixture
def reranked_by(monkeypatch, tmp_path):
    (tmp_path / "words.txt").write_text("boek 300\nkoek 1000\n")

    def reranked_by(score):
        def scores(choices):
            return [list(map(score, choice.readings)) for choice in choices]

        scorer = score and SimpleNamespace(reach=Reach(3, 3), pays_for_misreads=True, score=scores)
        monkeypatch.setattr(Networks, "scorer", lambda *_: scorer)
        monkeypatch.setattr(Options, "revises", bool(score))
        return Corrector("nl", lexicon=tmp_path / "words.txt").correct(READ)

    return reranked_by


def knowing(reading):
    return 0.0 if reading in PRINTED else -25.0


def test_a_reranker_that_knows_the_text_is_followed(reranked_by):
    assert reranked_by(knowing).text == PRINTED != reranked_by(None).text


@pytest.mark.parametrize(
    "score", [lambda text: -knowing(text), lambda text: zlib.crc32(text.encode()) % 99, lambda text: float("nan")]
)
def test_a_hostile_or_useless_reranker_changes_nothing(score, reranked_by):
    assert reranked_by(score) == reranked_by(None)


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
        "print(sorted({'torch', 'transformers', 'hybridocr.gate.reranking.dictionary'} & set(sys.modules)))"
    )
    done = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert done.stdout.splitlines() == ["Daar kwam Pieter Zwartendijk aan.", "['hybridocr.gate.reranking.dictionary']"]


def test_a_name_of_several_words_counts_for_more_than_its_words(tmp_path):
    def chances(*entries):
        (tmp_path / "names.txt").write_text("\n".join(entries))
        model, options = load_model("nl"), Options(names=tmp_path / "names.txt")
        protection = Protection(options)
        reading = Cascade(model, options, protection).read(Document("Daar kwam Pieter Zwalfoek aan."))[1]
        rivals = [verdict(3, 4, "Zwalkoek", 0.4, 0.2), verdict(3, 4, "Zwalboek", 0.4, 0.2)]
        reviser = Reviser(model, options, protection, Networks(options))
        return [each.right for each in reviser.revise(reading, rivals)]

    assert chances("Pieter Zwalkoek", "Jan Zwalboek")[0] > 0.45
    assert chances("Jan Zwalkoek", "Pieter Zwalboek")[0] < 0.35
    assert chances("Jan Zwalkoek", "Jan Zwalboek") == pytest.approx([0.4, 0.4])
