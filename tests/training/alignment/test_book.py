import random
import textwrap

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rapidfuzz.distance import Levenshtein
from support import ROOT, SAMPLES, needs_module, needs_samples

from hybridocr.evaluation.conventions import fold
from hybridocr.training.alignment.book import align_book
from hybridocr.training.alignment.embedding import Embedder

EDITION = (ROOT / "examples/page.truth.txt").read_text(encoding="utf-8")
OCR = (ROOT / "examples/page.txt").read_text(encoding="utf-8")
PARAGRAPHS = EDITION.splitlines()
BEFORE, AFTER = "De trein vertrok dien ochtend een vol uur te laat.", "Niemand op het perron scheen daarover verbaasd."


def truths(alignment):
    return " ".join(truth for _, truth in alignment.pairs)


def test_real_ocr_is_paired_with_its_errors_intact():
    alignment = align_book(OCR, EDITION)
    assert truths(alignment).split() == EDITION.split()
    assert all(Levenshtein.normalized_distance(*pair) < 0.1 for pair in alignment.pairs)
    assert alignment.pairs[0][0].startswith("Op een regenachtigen mergen in November kwam")
    assert alignment.unmatched == 0


@given(st.permutations(PARAGRAPHS), st.integers(25, 90), st.integers(3, 12))
def test_layout_and_block_order_do_not_matter(paragraphs, width, page_lines):
    lines = [line for paragraph in paragraphs for line in textwrap.wrap(paragraph, width)]
    pages = ["\n".join(lines[start : start + page_lines]) for start in range(0, len(lines), page_lines)]
    ocr = "".join(f"\fUIT HET DORPSLEVEN\n\n{page}\n\n{number}\n" for number, page in enumerate(pages, 117))
    alignment = align_book(f"Gedrukt bij de weduwe Smit\n{ocr}", f"Voorbericht van den uitgever.\n\n{EDITION}")
    assert truths(alignment).split() == EDITION.split()
    assert all(reading == truth for reading, truth in alignment.pairs)


def test_a_sentence_cut_by_a_missing_page_is_dropped():
    start, end = EDITION.index("groene luiken vinden"), EDITION.index("De onderwijzer hing")
    alignment = align_book(EDITION[:start] + "\n\f" + EDITION[end:], EDITION)
    assert all(reading == truth for reading, truth in alignment.pairs)
    assert (len(alignment.pairs), alignment.unmatched) == (8, 6)


@pytest.mark.parametrize(
    ("printed", "truth", "reading"),
    [
        ("„Ja!”", "“Ja!”", "„Ja!”"),
        ("Kom toch 1", "Kom toch!", "Kom toch 1"),
        ("— Wie daar ?", "—Wie daar?", "— Wie daar ?"),
        ("De oud-\nminister zag den in-\nen uitvoer da-\n12\nlen.", "De oud-minister zag den in- en uitvoer dalen.", 0),
        (
            "Wij wachtten\n1) Zie de dienstregeling\nvan dat jaar.\nop den conducteur.",
            "Wij wachtten op den conducteur.",
            0,
        ),
        ("W;j wach1cn 0p dcu conduclcur.", "Wij wachtten op den conducteur.", "W;j wach1cn 0p dcu conduclcur."),
    ],
)
def test_a_sentence_between_two_others(printed, truth, reading):
    alignment = align_book(f"{BEFORE}\n{printed}\n{AFTER}", f"{BEFORE}\n{truth}\n{AFTER}")
    assert alignment.pairs == [(BEFORE, BEFORE), (reading or truth, truth), (AFTER, AFTER)]


@pytest.mark.parametrize(
    "printed",
    [
        "xxq;; ,,#3 00 kk zzzz uuu 8888",
        "Wij wachtten allen bijzonder geduldig op den conducteur.",
        "Wij wachtten allen op den",
    ],
)
def test_garbage_and_other_wording_are_dropped(printed):
    alignment = align_book(f"{BEFORE} {printed} {AFTER}", f"{BEFORE} Wij wachtten allen op den conducteur. {AFTER}")
    assert alignment.pairs == [(BEFORE, BEFORE), (AFTER, AFTER)]


def test_repeats_are_dropped_and_counted():
    text = f"{BEFORE} Hij knikte. {AFTER} Hij knikte."
    alignment = align_book(text, text)
    assert (len(alignment.pairs), alignment.repeats, alignment.unmatched) == (3, 1, 0)


def test_text_without_full_stops_is_cut_into_pieces():
    text = EDITION.replace(".", "").replace("\n", " ")
    assert len(align_book(text, text).pairs) == 3


def test_the_same_words_in_another_order_are_unrelated():
    words = EDITION.split()
    random.Random(1).shuffle(words)
    assert align_book(" ".join(words), EDITION).pairs == []


@given(st.text(), st.text())
def test_any_text_gives_pairs_within_the_limit(ocr, edition):
    alignment = align_book(f"{ocr}\n{BEFORE}\n{ocr}", f"{edition}\n\n{BEFORE}\n\n{edition}")
    assert BEFORE in truths(alignment)
    assert all(Levenshtein.normalized_distance(fold(one), fold(other)) <= 0.4 for one, other in alignment.pairs)


@needs_samples
def test_real_pages_match_their_own_edition_only():
    pages = (SAMPLES / "raw/nl-novel-pages/pg27658.txt").read_text(encoding="utf-8")
    own, other = ((SAMPLES / f"pairs/nl-novels/dev/gt/pg{n}.txt").read_text(encoding="utf-8") for n in (27658, 28560))
    assert len(truths(align_book(pages, own))) > 0.97 * len(own)
    assert align_book(pages, other).pairs == []


@needs_module("sentence_transformers")
def test_embeddings_add_sentences_that_letters_cannot_place(from_hub):
    from transformers import logging

    minilm = from_hub("sentence-transformers/all-MiniLM-L6-v2")
    logging.enable_progress_bar()
    embedder = Embedder(minilm)
    assert logging.is_progress_bar_enabled()
    edition = f"{EDITION}\nThe dog barked.\nThe bank failed."
    ocr = f"The dog barked loud.\nThe tank filled.\n{EDITION}"
    assert align_book(ocr, edition).unmatched == 2
    alignment = align_book(ocr, edition, embedder)
    assert alignment.pairs[-1] == ("The dog barked loud.", "The dog barked.")
    assert (alignment.by_embedding, alignment.unmatched) == (1, 1)
