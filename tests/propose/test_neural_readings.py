"""What neural models are asked, and how their answers become second readings."""

from types import SimpleNamespace

from hypothesis import given
from hypothesis import strategies as st

from hybridocr.cascade import Cascade
from hybridocr.gate.verdicts import judge
from hybridocr.model.folder import load_model
from hybridocr.model.neural.choices import Fit, Reach
from hybridocr.options import Options
from hybridocr.propose.doubts import Doubts
from hybridocr.propose.masked import MaskedReader
from hybridocr.propose.neighbours import Neighbours
from hybridocr.propose.seq2seq import differences, rewrite
from hybridocr.propose.windows import Windows
from hybridocr.rules.protection import Protection
from hybridocr.text.candidates import Source
from hybridocr.text.document import Document, apply_edits
from hybridocr.text.units import Units


def verdict(first, last, text, right, harm):
    return SimpleNamespace(candidate=SimpleNamespace(first=first, last=last, text=text), right=right, harm=harm)


def test_a_masked_model_keeps_changes_or_is_silent():
    model, answers = (
        load_model("nl"),
        {
            "kocht": Fit(-1.0, {"zocht": -2.0}, -9.0),
            "foek": Fit(-20.0, {"boek": -3.0, "cadeau": -1.0}, -9.0),
            "Zwalk": Fit(-20.0, {"hem": -1.0}, -9.0),
        },
    )
    reading = Cascade(model, Options(), Protection(Options())).read(Document("Hij kocht een foek voor Zwalk."))[1]
    filler = SimpleNamespace(fitting=lambda gaps: [answers[gap.read] for gap in gaps])
    doubts = Doubts(reading.request, judge(reading))
    said = MaskedReader(filler, SimpleNamespace(of=lambda word: [])).read(doubts, [1, 3, 5])
    assert said.changes == [(3, 4, "boek")] and said.read.nonzero()[0].tolist() == [1, 3]


def test_a_writer_has_read_only_what_it_was_given_and_can_write():
    units = Units("Dc man zag één boom.\n\nZij liep weg.")
    writer = SimpleNamespace(rewrite=lambda texts: ["De man zag n boom." for _ in texts], can_write=str.isascii)
    said = rewrite(writer, units, [0], across_lines=True)
    assert said.changes == [(0, 1, "De")] and said.read.nonzero()[0].tolist() == [0, 1, 2, 4, 5]


def test_a_window_holds_the_corrections_around_it_but_not_its_own():
    windows = Windows(Units("Zie, dc man ~ las een foek."), [verdict(2, 3, "de", 0.9, 0), verdict(4, 5, "", 0.9, 0)])
    assert windows.beside(7, Reach(4, 4)) == ("de man las een ", ".")
    assert windows.reading(0, 4, 2, 3, ()) == "Zie, dc man"
    assert windows.ocr(2, 6) == "dc man ~ las"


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
