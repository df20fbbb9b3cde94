import random

from support import ROOT

from hybridocr import Corrector
from hybridocr.evaluation.counts import count_errors

READ, PRINTED = ((ROOT / "examples" / name).read_text(encoding="utf-8") for name in ("page.txt", "page.truth.txt"))
# No list could tell what these were.
BLOTTED = READ.replace("schipper", "8cli1qqor", 1).replace("notaris", "iu<tcn", 1)


def counts(*readings):
    return count_errors(BLOTTED, Corrector("nl").correct(BLOTTED, second_readings=readings).text, PRINTED)


def test_a_good_source_mends_what_the_cascade_cannot():
    alone, helped = counts(), counts(PRINTED)
    assert helped.fixed >= alone.fixed + 2
    assert helped.broken == 0


def test_a_source_that_rewrites_and_modernises_does_no_harm():
    choose, words = random.Random(1), PRINTED.replace("sch ", "s ").replace("den ", "de ").split()
    rewritten = " ".join(choose.choice(words) if choose.random() < 0.15 else word for word in words)
    alone, misled = counts(), counts(rewritten)
    assert misled.broken <= alone.broken
    assert misled.word_errors_after <= alone.word_errors_after


def test_one_other_source_does_not_replace_a_well_formed_figure():
    printed = "The ship carried {} passengers, and the cargo was valued at {} pounds."
    read = printed.format(530, 168).replace("nd", "ud").replace("he ", "be ")
    assert Corrector("en").correct(read, [printed.format(580, 163)]).text == printed.format(530, 168)
