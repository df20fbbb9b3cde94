import pytest
from sacremoses import MosesTokenizer

from hybridocr.model.lexicon.abbreviations import abbreviations


@pytest.mark.parametrize(("code", "example"), [("nl", "dhr"), ("en", "Mrs"), ("de", "bzw"), ("fr", "MM")])
def test_they_are_the_prefixes_that_moses_knows(code, example):
    listed = {line.split("#")[0].strip().removesuffix(".") for line in MosesTokenizer(code).NONBREAKING_PREFIXES}
    assert example in abbreviations(code) == listed - {""}


def test_an_unknown_language_does_not_borrow_english():
    assert abbreviations("fy") == frozenset()
