"""What neural models are asked, and how their answers become second readings."""

from types import SimpleNamespace

from hypothesis import given
from hypothesis import strategies as st

from hybridocr.model.folder import load_model
from hybridocr.opinions.context import Context
from hybridocr.opinions.seq2seq import differences, rewrite
from hybridocr.propose.neighbours import Neighbours
from hybridocr.text.candidates import Candidate, Source
from hybridocr.text.document import apply_edits
from hybridocr.text.units import Units


def test_a_writer_has_read_only_what_it_was_given_and_can_write():
    units = Units("Dc man zag één boom.\n\nZij liep weg.")
    writer = SimpleNamespace(rewrite=lambda texts: ["De man zag n boom." for _ in texts], can_write=str.isascii)
    said = rewrite(writer, units, [0], across_lines=True)
    assert said.changes == [(0, 1, "De")] and said.read.nonzero()[0].tolist() == [0, 1, 2, 4, 5]


def test_a_model_reads_the_corrections_around_a_place_but_not_those_in_it():
    repairs = [Candidate(2, 3, "dc", "de", ()), Candidate(4, 5, "~", "", ()), Candidate(7, 9, "fo ek", "boek", ())]
    context = Context(Units("ZIET, dc man ~ las een fo ek."), repairs)
    assert "".join(context.text.parts) == "Ziet, de man las een boek."
    assert "".join(context.text.read) == "Ziet, dc man ~ las een fo ek."
    assert context.place(2, 3, ["die"]) == (2, 3, "", (" dc", " die"), "")
    assert context.place(8, 9, ["elk", ""]) == (7, 9, " fo", (" ek", " elk", ""), "")


_LINES = st.lists(st.text("ab,.(", min_size=1, max_size=4), min_size=1, max_size=6).map(" ".join)


@given(_LINES, _LINES)
def test_the_differences_turn_a_line_into_the_output(line, output):
    units = Units(line)
    edits = [
        units.edit(*change, [Source("seq2seq", "seq2seq")], 1.0) for change in differences(units, 0, len(units), output)
    ]
    assert apply_edits(line, edits).replace(" ", "") == output.replace(" ", "")


def test_differences_are_as_small_as_words():
    units = Units("(Dc man) liep we g, naarhuis.")
    changes = differences(units, 0, len(units), "(De man) liep weg, naar huis.")
    assert [(units.joined(a, b), text) for a, b, text in changes] == [
        ("Dc", "De"), ("we g", "weg"), ("naarhuis", "naar huis"),
    ]  # fmt: skip


def test_neighbours_come_nearest_first_in_the_words_case():
    neighbours = Neighbours(load_model("nl").lexicon, ["qoek"])
    assert neighbours.of("Foek")[0] == "Qoek"
    assert {"boek", "koek"} < set(neighbours.of("foek")) and len(neighbours.of("foek")) == 25
