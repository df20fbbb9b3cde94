import pytest

import hybridocr
from hybridocr.rules.pages import find_furniture

PAGE = "de weg liep door de velden naar het dorp, en de\nwind kwam van zee over de dijk en de daken, en\n" * 4
CLOSED_PAGE = "De weg liep door de velden naar het dorp, en de\nwind kwam van zee over de dijk en de daken heen.\n" * 4


def furniture(text):
    return [text[start:end] for start, end in find_furniture(text)]


@pytest.mark.parametrize(
    "numbers", [["98", "99", "ioo", "1o1", "102"], ["vii", "viii", "ix", "x"], ["— 12 —", "— 13 —", "— 14 —"]]
)
@pytest.mark.parametrize("separator", ["\f", "\n"])
def test_numbers_are_found_by_their_sequence(numbers, separator):
    assert furniture(separator.join(f"{number}\n\n{PAGE}" for number in numbers)) == numbers


def test_an_illegible_number_is_found_by_its_place():
    numbers = ["41", "42", "4#", "44"]
    assert furniture("\f".join(f"{number}\n\n{CLOSED_PAGE}" for number in numbers)) == numbers


def test_pages_that_end_with_a_sentence_are_told_by_their_regular_length():
    assert furniture("".join(f"{CLOSED_PAGE}\n{number}\n\n" for number in (31, 32, 33, 34))) == ["31", "32", "33", "34"]


@pytest.mark.parametrize(
    "numbers", [["1", "2", "3", "4"], ["I.", "II.", "III.", "IV."], ["HOOFDSTUK I", "HOOFDSTUK II", "HOOFDSTUK III"]]
)
def test_chapter_numbers_are_not_page_numbers(numbers):
    text = "".join(
        f"{number}\n\n{CLOSED_PAGE * length}\n" for number, length in zip(numbers, (2, 7, 3, 5), strict=False)
    )
    assert furniture(text) == []


def test_the_novel_preset_removes_heads_and_numbers_but_not_chapters():
    heads = ["20 HET HUIS AAN DE DIJK", "DE STORM 21", "22 HET HUIS AAN DE DIJK", "DE STORM 23"]
    bodies = [PAGE, PAGE + "zo bleef het.\n", "IV.\n\n" + CLOSED_PAGE, CLOSED_PAGE]
    text = "\f".join(f"{head}\n\n{body}" for head, body in zip(heads, bodies, strict=True))
    assert hybridocr.correct(text) == text
    assert hybridocr.correct(text, preset="novel").split() == "".join(bodies).split()


def test_reflow_joins_a_paragraph_across_pages():
    text = f"7\n\n{PAGE}\f8\n\n{PAGE}\f9\n\nzo bleef het.\n"
    assert hybridocr.correct(text, preset="novel", reflow=True) == " ".join(f"{PAGE}{PAGE}zo bleef het.".split()) + "\n"
