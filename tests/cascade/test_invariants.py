import re
from functools import cache
from itertools import cycle, pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hybridocr import Corrector
from hybridocr.text import sections
from hybridocr.text.document import Document

WORDS = "de rninister van tlie ver gadering gaderlng h em hct 5oo io4 12 IV Noord Holland en ﬁjn ſtad e\u0301 a b t n"
PIECES = [
    *WORDS.split(),
    *[" "] * 12,
    *[
        "\n",
        "\n",
        "-\n",
        "-\n",
        "¬\n",
        "- ",
        "-\r\n",
        "\n\n",
        "\f",
        "\t",
        "-",
        ".",
        ",",
        "‘",
        "’",
        "/",
        "|",
        "...",
        "^",
    ],
]
ocr = st.lists(st.sampled_from(PIECES), max_size=40).map("".join)
anything = ocr | st.text(st.characters(), max_size=60) | st.text(st.sampled_from("ab \n-\0\ud800\U0001d49c\u0301"))
SETTINGS = [{}, {"keep_hyphens": True}, {"preset": "novel", "reflow": True}, {"modernize": True}, {"preset": "light"}]


@cache
def corrector(**options):
    return Corrector("nl", caution="low", **options)


@pytest.mark.parametrize("options", SETTINGS, ids=str)
@settings(max_examples=200)
@given(text=anything)
def test_edits_are_apart_and_the_rest_is_unchanged(options, text):
    result = corrector(**options).correct(text)
    assert all(first.end <= second.start for first, second in pairwise(result.edits))
    rebuilt, position = "", 0
    for edit in result.edits:
        assert text[edit.start : edit.end] == edit.before != edit.after
        assert 0 <= edit.confidence <= 1
        rebuilt, position = rebuilt + text[position : edit.start] + edit.after, edit.end
    assert rebuilt + text[position:] == result.text


@pytest.mark.parametrize("options", SETTINGS, ids=str)
@given(text=ocr, start=st.integers(0, 60), length=st.integers(1, 20))
def test_protected_spans_are_untouched(options, text, start, length):
    end = min(start + length, len(text))
    edits = corrector(**options).correct(Document(text, ((start, end),))).edits
    assert start >= end or all(edit.end <= start or edit.start >= end for edit in edits)


@settings(max_examples=400)
@given(text=ocr)
def test_a_fixed_layout_keeps_its_breaks_and_line_end_hyphens(text):
    def breaks(some):
        return re.findall(r"(?:(?<=\w)[-¬])?\r?\n|\f", some)

    assert breaks(corrector().correct(Document(text, fixed_layout=True)).text) == breaks(text)


@given(first=ocr, second=ocr)
def test_a_result_does_not_depend_on_earlier_texts(first, second):
    corrector().correct(first)
    assert corrector().correct(second) == Corrector("nl", caution="low").correct(second)


def test_a_long_text_is_corrected_in_every_section(monkeypatch):
    monkeypatch.setattr(sections, "LONGEST_SECTION", 200)
    fillers = ["Het was koud.", "Zij zweeg een poos.", "Niemand kwam.", "Toen ging de bel."]
    printed = " ".join(f"{filler} De minister van oorlog trad af." for filler in fillers * 4)
    misreads = cycle([("minister", "rninister"), ("oorlog", "oorIog"), ("minister", "minisler"), ("oorlog", "oor!og")])
    text = ".".join(part.replace(*next(misreads)) if "oorlog" in part else part for part in printed.split("."))
    assert Corrector("nl").correct(text).text == printed != text


def test_a_huge_token_and_a_page_of_garbage_get_through():
    assert Corrector("nl").correct("a" * 200_000).edits == ()
    garbage = "x-\n" * 3000 + "|l1" * 3000 + " q" * 3000
    assert len(Corrector("nl").correct(garbage).text) > len(garbage) / 2


@settings(max_examples=150)
@given(text=ocr, other=ocr)
def test_a_second_reading_keeps_the_edits_apart(text, other):
    opening = "Dit is het begin van de tekst "
    result = corrector().correct(f"{opening}{text} {opening}", second_readings=[f"{opening}{other} {opening}"])
    assert all(first.end <= second.start for first, second in pairwise(result.edits))
