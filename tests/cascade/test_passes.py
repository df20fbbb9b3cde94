"""A pass changes nothing that it was given, and an edit says where it came from."""

import copy
import json
from dataclasses import fields

import numpy as np
import pytest
from support import ROOT, run

from hybridocr import Corrector
from hybridocr.cascade import Cascade, _profile_of, _read_again
from hybridocr.gate.verdicts import judge
from hybridocr.model.folder import load_model
from hybridocr.options import PRESET_HELP, PRESETS, STAGE_HELP, Options
from hybridocr.rules.protection import Protection
from hybridocr.text.document import Document

PAGE = (ROOT / "examples" / "page.txt").read_text(encoding="utf-8")
MIXED = "De rninister sprak in het jaar 19O0 vanhet land. Hij s p r a k l a n g over de ver-\ngadering en de ~ wet."


def test_later_passes_leave_a_reading_as_it_was():
    cascade = Cascade(load_model("nl"), Options(modernize=True), Protection(Options()))
    ruled, reading = cascade.read(Document(PAGE))

    def state():
        lattice = reading.lattice
        columns = [getattr(reading.candidates, field.name) for field in fields(reading.candidates)]
        return [*columns, lattice.margins, lattice.kept, ruled.units.frozen, reading.request.profile.words, ruled.edits]

    before, verdicts = copy.deepcopy(state()), judge(reading).verdicts
    settled, again = cascade.settle(ruled, verdicts), _read_again(reading, _profile_of(reading))
    np.testing.assert_equal(state(), before)
    assert judge(reading).verdicts == verdicts and cascade.settle(ruled, verdicts) == settled
    assert judge(_read_again(reading, _profile_of(reading))).verdicts == judge(again).verdicts


def test_an_edit_names_every_source_that_proposed_it():
    found = {edit.after.strip(): (edit.stage, set(edit.sources)) for edit in Corrector("nl").correct(MIXED).edits}
    assert found["minister"][0] == "smt" and found["minister"][1] >= {"smt", "lexicon-search"}
    assert found["1900"] == ("punctuation", {"digits"})
    assert found["van het"][0] == "spaces" and "splits-and-joins" in found["van het"][1]
    assert found["sprak lang"] == ("spaces", {"letter-spacing"})
    assert found["vergadering"] == ("hyphens", {"hyphens"})


@pytest.mark.parametrize("stage", STAGE_HELP)
def test_no_edit_names_a_stage_that_was_skipped(stage):
    edits = Corrector("nl", skip=[stage]).correct(f"{PAGE}\n{MIXED}").edits
    assert edits and all(edit.stage != stage and edit.sources for edit in edits)


def test_the_log_has_the_sources_and_help_explains_them(tmp_path):
    (tmp_path / "page.txt").write_text(f"{PAGE}\n{MIXED}", "utf-8")
    run("correct", "--lang", "nl", "page.txt", "--edits", "log.jsonl", cwd=tmp_path)
    named = {name for line in (tmp_path / "log.jsonl").open(encoding="utf-8") for name in json.loads(line)["sources"]}
    shown = "".join(run("correct", "--help").stdout.decode().split())
    assert len(named) > 5 and all(name in shown for name in named)
    assert list(PRESET_HELP) == list(PRESETS)
