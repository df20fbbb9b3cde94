"""How opinions are weighed, with sources that need no neural model."""

import subprocess
import sys
import zlib
from dataclasses import replace
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybridocr import Corrector
from hybridocr.cascade import Cascade
from hybridocr.gate.verdicts import chances, judge
from hybridocr.model.folder import load_model
from hybridocr.model.neural.networks import Networks, Stages
from hybridocr.model.neural.weights import Weights
from hybridocr.opinions import door, reranker
from hybridocr.opinions.door import hear, weigh
from hybridocr.opinions.doubts import Doubts
from hybridocr.opinions.names import Dictionary
from hybridocr.opinions.opinion import Opinion
from hybridocr.opinions.scores import rivalry
from hybridocr.options import Options
from hybridocr.propose.request import Guess, Proposal
from hybridocr.rules.protection import Protection
from hybridocr.text.document import Document

PRINTED = (
    "De minister kwam gisteren in de stad aan, waar hij door den burgemeester werd ontvangen. Des avonds was er een "
    "groot feest in de zaal van het stadhuis. Hij kocht een boek voor zijn zoon, en zij bakte een koek voor het feest. "
    "Den volgenden morgen vertrok het gezelschap met den eersten trein naar het noorden van het land."
)
READ = PRINTED.replace("mi", "rni").replace("ont", "out").replace("boek", "ioek").replace("koek", "ioek")


@cache
def judged(text=READ):
    return judge(Cascade(load_model("nl"), Options(), Protection(Options())).read(Document(text))[1])


def scorer(score, asked=None):
    """Scores each reading between three parts on either side."""

    def scores(text, places):
        for place in places:
            before = "".join(text.parts[max(place.first - 3, 0) : place.first]) + place.before
            after = place.after + "".join(text.parts[place.last : place.last + 3])
            if asked is not None:
                asked.append(place)
            yield np.array([[score(before + reading + after), 0.0] for reading in place.readings])

    return SimpleNamespace(sees_the_ocr=False, score=scores)


def heard(score, text=READ, n_best=8, asked=None):
    return hear(judged(text), [reranker.adviser(scorer(score, asked), n_best)])


def knowing(reading):
    return 0.0 if reading in PRINTED else -25.0


@pytest.mark.parametrize("n_best", [2, 3, 128])
def test_readings_begin_with_the_ocr_and_are_no_more_than_asked_for(n_best):
    asked = []
    heard(knowing, n_best=n_best, asked=asked)
    assert " ioek" in [place.readings[0] for place in asked]
    assert all(place.readings[0] in READ and 2 <= len(place.readings) <= n_best for place in asked)


@given(st.randoms(use_true_random=False), st.floats(0, 100), st.floats(0, 100))
def test_chances_stay_chances_whatever_the_scores_and_weights(choose, cascade, language_model):
    verdicts = weigh(heard(lambda reading: choose.uniform(-300, 0)), Weights(cascade, language_model))
    assert all(0 <= verdict.right <= 1 and 0 <= verdict.harm <= 1 for verdict in verdicts)


@given(st.randoms(use_true_random=False))
def test_rivals_are_the_candidates_that_overlap(choose):
    candidates = judged().candidates
    values = np.array([choose.uniform(-9, 9) for _ in candidates])
    for one, rival, share in zip(candidates, *rivalry(Doubts(judged()), values), strict=True):
        others = [
            v for c, v in zip(candidates, values, strict=True) if c != one and c.first < one.last > one.first < c.last
        ]
        assert share < 0 and (rival == max(others) if others else rival < -9)


def test_a_stored_weight_scales_what_its_source_does():
    hearing = heard(knowing)
    row = [each.text for each in hearing.judged.candidates].index("boek")
    none, usual, more = (weigh(hearing, Weights(language_model=each)) for each in (0, 0.5, 1))
    assert none == hearing.judged.verdicts and none[row].right < usual[row].right < more[row].right
    assert weigh(hearing, Weights(masked_lm=0)) == usual


def test_a_source_is_believed_by_its_record():
    hearing = heard(knowing)
    [good], [bad] = hearing.heard, heard(lambda text: -knowing(text)).heard
    assert good.columns["skill"] > 0 > bad.columns["skill"]
    record = {name: value for name, value in bad.columns.items() if isinstance(value, float)}
    discredited = hearing._replace(heard=[good._replace(columns=good.columns | record)])
    row = [each.text for each in hearing.judged.candidates].index("boek")
    assert weigh(discredited, Weights())[row].right < weigh(hearing, Weights())[row].right


def far_fetched(doubts):
    at = doubts.units.texts.index("stad")
    return [Proposal(reranker.SOURCE, [Guess(at, at + 1, "stap", 9.0, 1)], attested=True)]


def test_what_a_model_proposed_is_no_test_of_it():
    [doubts] = hear(judged(), [lambda doubts: Opinion(far_fetched(doubts), lambda later: later)]).heard
    row = doubts.judged.table.text.tolist().index("stap")
    assert Doubts(doubts.judged).are_decoys[row] and not doubts.are_decoys[row]


def test_wary_trees_reorder_many_repairs_but_do_not_thin_them_out(monkeypatch):
    hearing = heard(knowing, "\n\n".join([READ] * 40))
    in_doubt = hearing._replace(judged=replace(hearing.judged, odds=np.zeros_like(hearing.judged.odds)))
    counted = hearing.heard[0].asked & hearing.are_own
    monkeypatch.setattr(door, "revised", lambda *given: given[-1] - np.linspace(1, 3, given[-1].shape[1]))
    right = np.array([verdict.right for verdict in weigh(in_doubt, Weights())])[counted]
    of_the_gate, of_the_trees = 0.5, chances(-np.linspace(1, 3, len(right))).mean()
    assert (of_the_gate + of_the_trees) / 2 < right.mean() < of_the_gate and (np.diff(right) < 0).all()


@pytest.fixture
def reranked_by(monkeypatch, tmp_path):
    (tmp_path / "words.txt").write_text("boek 300\nkoek 1000\n")

    def reranked_by(score):
        monkeypatch.setattr(Networks, "stages", lambda *_: Stages(scorer=score and scorer(score)))
        monkeypatch.setattr(Options, "revises", bool(score))
        return Corrector("nl", lexicon=tmp_path / "words.txt").correct(READ)

    return reranked_by


def test_a_reranker_that_knows_the_text_is_followed(reranked_by):
    assert reranked_by(knowing).text == PRINTED != reranked_by(None).text


HOSTILE = [lambda text: -knowing(text), lambda text: zlib.crc32(text.encode()) % 99]
SILENT = [lambda text: float("nan")]
MOVES_CHANCES = pytest.mark.xfail(strict=True, reason="The text stays, but confidences and doubts differ.")


@pytest.mark.parametrize("score", [*HOSTILE, *SILENT])
def test_a_hostile_or_useless_reranker_leaves_the_text(score, reranked_by):
    assert reranked_by(score).text == reranked_by(None).text


@pytest.mark.parametrize("score", [*(pytest.param(each, marks=MOVES_CHANCES) for each in HOSTILE), *SILENT])
def test_a_hostile_or_useless_reranker_changes_nothing(score, reranked_by):
    assert reranked_by(score) == reranked_by(None)


def test_a_model_that_fails_its_tests_loses_its_candidates_too():
    def texts(score):
        advise, with_six_tests = reranker.adviser(scorer(score), 8), judged("\n\n".join([READ] * 3))
        hearing = hear(with_six_tests, [lambda doubts: advise(doubts)._replace(proposals=far_fetched(doubts))])
        return {verdict.candidate.text for verdict in weigh(hearing, Weights())}

    assert texts(knowing) - texts(lambda text: -knowing(text)) == {"stap"}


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
        "print(sorted({'torch', 'transformers', 'hybridocr.opinions.names'} & set(sys.modules)))"
    )
    done = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert done.stdout.splitlines() == ["Daar kwam Pieter Zwartendijk aan.", "['hybridocr.opinions.names']"]


def test_a_name_of_several_words_counts_for_more_than_its_words():
    def lead(*entries):
        options = Options(known_names=entries)
        reading = Cascade(load_model("nl"), options, Protection(options)).read(
            Document("Daar kwam Pieter Zwalfoek aan.")
        )[1]
        verdicts = weigh(hear(judge(reading), [Dictionary(entries).advise]), Weights())
        right = {verdict.candidate.text: verdict.right for verdict in verdicts}
        return right["Zwalkoek"] - right["Zwalboek"]

    neither = lead("Jan Zwalkoek", "Jan Zwalboek")
    assert lead("Pieter Zwalkoek", "Jan Zwalboek") > neither + 0.05
    assert lead("Jan Zwalkoek", "Pieter Zwalboek") < neither - 0.05


def chances_from_a_tie(*entries):
    """Of two names that the gate finds equally likely."""
    options = Options(known_names=entries)
    cascade = Cascade(load_model("nl"), options, Protection(options))
    gate = judge(cascade.read(Document("Daar kwam Pieter Zwalfoek aan."))[1])
    rows, odds = [gate.table.text.tolist().index(name) for name in ("Zwalkoek", "Zwalboek")], gate.odds.copy()
    odds[:, rows] = np.log([[0.4 / 0.6], [0.2 / 0.8]])
    verdicts = weigh(hear(replace(gate, odds=odds), [Dictionary(entries).advise]), Weights())
    return [verdicts[row].right for row in rows]


def test_a_whole_name_wins_a_tie():
    assert chances_from_a_tie("Pieter Zwalkoek", "Jan Zwalboek")[0] > 0.45


def test_a_rivals_whole_name_counts_against_a_name():
    assert chances_from_a_tie("Jan Zwalkoek", "Pieter Zwalboek")[0] < 0.35


@pytest.mark.xfail(strict=True, reason="The trees lower both chances to 0.06.")
def test_names_that_match_in_part_leave_the_chances_alone():
    assert chances_from_a_tie("Jan Zwalkoek", "Jan Zwalboek") == pytest.approx([0.4, 0.4])
