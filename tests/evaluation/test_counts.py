import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybridocr.evaluation.conventions import CONVENTIONS, Ignore, fold
from hybridocr.evaluation.counts import Counts, count_errors

texts = st.text("abAB ,.-\n'é", max_size=40)


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("„Kom”, zei ze.", '"Kom", zei ze.'),
        (",,Kom'' riep hij", "'Kom' riep hij"),
        ("de ﬁjne viſch", "de fijne visch"),
        ("het voor-\nstel", "het voorstel"),
        ("het voor⸗\r\nstel", "het voorstel"),
        ("Amster¬\ndam", "Amsterdam"),
        ("Noord-\nHolland", "Noord-Holland"),
        ("ja -- neen", "ja—neen"),
        ("wel . . . neen", "wel… neen"),
        ("Wie ? Ik !", "Wie? Ik!"),
        ("zee\u0308n", "zeën"),
    ],
)
def test_conventions_fold_together(one, other):
    assert fold(one) == fold(other)


@pytest.mark.parametrize(
    ("one", "other"),
    [("zy", "zij"), ("h em", "hem"), ("Ja.", "Ja,"), ("Ja", "ja"), ("een", "één"), ("3- tal", "3tal")],
)
def test_content_stays_apart(one, other):
    assert fold(one) != fold(other)


@pytest.mark.parametrize(
    ("ignore", "character_errors", "word_errors"),
    [
        (Ignore(), 3, 3),
        (Ignore(case=True), 2, 2),
        (Ignore(punctuation=True), 2, 2),
        (Ignore(case=True, punctuation=True), 1, 1),
        (CONVENTIONS, 2, 0),
        (Ignore(case=True, punctuation=True, conventions=True), 0, 0),
    ],
)
def test_each_option_overlooks_its_own_difference(ignore, character_errors, word_errors):
    counts = count_errors("", "de viſch,\n  zwemt.", "De visch, zwemt!", ignore)
    assert (counts.character_errors_after, counts.word_errors_after) == (character_errors, word_errors)


def test_words_fixed_and_broken():
    counts = count_errors("De rninister trad heden af", "De minister trap heden af", "De minister trad heden af")
    assert (counts.fixed, counts.broken, counts.right_before) == (1, 1, 4)
    assert (counts.cer_before, counts.cer_after, counts.wer_after) == (2 / 25, 1 / 25, 1 / 5)
    assert counts.documents_worse == 0


def test_counts_add_up_and_weigh_documents_by_length():
    total = sum([count_errors("ab", "xb", "ab"), count_errors("abcdefgx", "abcdefgh", "abcdefgh")], Counts())
    assert (total.documents, total.documents_worse, total.cer_after) == (2, 1, 1 / 10)


def test_text_invented_for_a_blank_page_is_an_error():
    assert count_errors("", "spook", "").cer_after == 5


@given(texts, texts)
def test_leaving_alone_does_nothing_and_the_truth_fixes_all(ocr, truth):
    alone, perfect = count_errors(ocr, ocr, truth), count_errors(ocr, truth, truth)
    assert alone.fixed == alone.broken == alone.documents_worse == 0
    assert perfect.cer_after == perfect.wer_after == perfect.broken == 0
    assert perfect.fixed + perfect.right_before == perfect.words
