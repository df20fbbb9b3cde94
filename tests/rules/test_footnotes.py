import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybridocr import Corrector, correct_file
from hybridocr.text.document import apply_edits

TOP = "The ship left the harbour at dawn, and the captain, who had\nslept little that night,{} stood for an hour on the"
REST = "bridge, looking back at the town.\n\nThen he went below.\n"
JOINED = TOP.replace("\n", " ") + " bridge, looking back at the town.\n\n"


def reflowed(text, **options):
    result = Corrector("en", **{"preset": "novel", "reflow": True} | options).correct(text)
    assert all(text[edit.start : edit.end] == edit.before for edit in result.edits + result.doubts)
    assert all(first.end <= second.start for first, second in zip(result.edits, result.edits[1:], strict=False))
    assert apply_edits(text, result.edits) == result.text
    return result.text


@pytest.mark.parametrize(("call", "mark"), [("1", "1"), ("*", "*"), ("²", "²"), (" (3)", "(3)"), ("", "4")])
@pytest.mark.parametrize("turn", ["\n\f", "\n\n17\n\f"])
def test_a_note_follows_the_paragraph_that_it_interrupts(call, mark, turn):
    text = f"{TOP.format(call)}\n\n{mark} See tbe log of the voyage, which is kept in the\n"
    text += f"library of the town.{turn}{REST}"
    note = f"{mark} See the log of the voyage, which is kept in the library of the town."
    assert reflowed(text) == f"{JOINED.format(call)}{note}\n\nThen he went below.\n"


def test_notes_of_several_pages_keep_their_order_and_a_broken_word_is_joined():
    text = (
        f"{TOP.format(1)} nar-\n\n1 From the log.\n2 From a letter.\n\f"
        "row and slippery deck,3 and after that for an hour on the\n\n3 From the log.\n\f" + REST
    )
    assert reflowed(text).split("\n\n") == [
        JOINED.format(1)
        .strip()
        .replace("bridge", "narrow and slippery deck,3 and after that for an hour on the bridge"),
        "1 From the log.",
        "2 From a letter.",
        "3 From the log.",
        "Then he went below.\n",
    ]


def test_a_note_after_a_paragraphs_end_is_not_joined_with_the_next_page():
    note = "1 See the log of the voyage, which is kept in the library of the town."
    assert f"bridge.\n\n{note}\n\nThen" in reflowed(f"{TOP.format(1)}\nbridge.\n\n{note}\n\fThen he went below.\n")


def test_an_item_of_a_list_is_no_note():
    text = "The captain gave his orders to the crew.\n\n1. Every man is to stand for an hour on the\n\f" + REST
    assert "for an hour on the bridge" in reflowed(text)


def test_a_note_that_recurs_is_no_running_head():
    page = f"{TOP.format(1)}\n\n1 Ibid.\n\f"
    assert reflowed(page * 4 + REST, reflow=False).count("1 Ibid.") == 4


@pytest.mark.parametrize("seam", ["\f", "$"])
def test_in_a_book_each_file_keeps_its_notes(tmp_path, seam):
    pages = f"{TOP.format(1)}\n\n1 See the log.\n\f{seam}bridge of the ship.".split("$")
    for number, page in enumerate(pages):
        (tmp_path / f"{number}.txt").write_text(page)
    results = correct_file(tmp_path, tmp_path.with_suffix(".out"), lang="en", book=True, reflow=True)
    assert results[0].text.strip().endswith("\n\n1 See the log.")
    assert sorted(" ".join(result.text for result in results).split()) == sorted(" ".join(pages).split())


def test_without_reflow_nothing_moves():
    text = f"{TOP.format(1)}\n\n1 See the log.\n\f{REST}"
    assert reflowed(text, preset="default", reflow=False) == text


LINES = [
    TOP.format(1) + "\n",
    "of the nar-\n",
    "row sea.\n",
    "\n1 See the log.\n\f",
    "2 See the let-\nter.\n\f",
    "\n",
    "\f",
]


@given(st.lists(st.sampled_from(LINES), max_size=12))
def test_no_letter_is_lost_or_doubled(lines):
    text = "".join(lines)
    assert sorted(filter(str.isalnum, reflowed(text, preset="rules"))) == sorted(filter(str.isalnum, text))
