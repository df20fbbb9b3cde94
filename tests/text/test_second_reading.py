from hypothesis import given
from hypothesis import strategies as st
from support import ROOT

from hybridocr.text.second_reading import SecondReading
from hybridocr.text.tokens import running_text
from hybridocr.text.units import Units

PAGE = " ".join(running_text((ROOT / "examples" / "page.truth.txt").read_text(encoding="utf-8")).split())
OCR = PAGE.replace("schipper", "scbipper", 1).replace("trekschuit", "trek schuit", 1)
FOUND = {("scbipper", "schipper"), ("trek schuit", "trekschuit")}


def changes(ocr, reading):
    units = Units(ocr)
    reading = SecondReading("other", reading).aligned(units)
    return {(units.joined(first, last), text) for first, last, text in reading.changes}, reading.read.mean()


def test_line_breaks_and_quote_styles_are_no_differences():
    reading = PAGE.replace("onderwijzer", "onder-\nwijzer").replace(" ", "\n", 40).replace("„", '"')
    assert changes(OCR, reading) == (FOUND, 1)


def test_a_preamble_a_runaway_and_another_order_do_no_harm():
    middle = PAGE.index(". ", len(PAGE) // 2) + 2
    reading = f"Here is the corrected text: {PAGE[middle:]} {PAGE[:middle]}" + " en zo voort" * 300
    found, share = changes(OCR, reading)
    assert found == FOUND
    assert share > 0.95


def test_a_source_has_no_say_where_it_has_no_text():
    found, share = changes(OCR, PAGE[: PAGE.index(" De schipper")])
    assert found == {("trek schuit", "trekschuit")}
    assert share < 0.4
    assert changes(OCR, "Quite another story, of a whale and of the men who hunted it. " * 9) == (set(), 0)


words = st.lists(st.sampled_from([*PAGE.split()[:12], ",", "-", "x"]), max_size=40).map(" ".join)


@given(words, words)
def test_changes_lie_in_order_and_inside_what_was_read(ocr, reading):
    reading, end = SecondReading("other", reading).aligned(Units(ocr)), 0
    for first, last, _ in reading.changes:
        assert end <= first < last
        assert reading.read[first:last].all()
        end = last
