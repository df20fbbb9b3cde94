import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybridocr.errors import HybridOCRError
from hybridocr.formats.editlog import edits_for, format_log, parse_log
from hybridocr.text.document import Document, Edit

DOCUMENTS = [Document("een\r\nde kcrk")]
EDIT = Edit(8, 12, "kcrk", "kerk", "smt", 0.5, ("werk",))
RECORD = json.loads(format_log("a.txt", DOCUMENTS, [[EDIT]]))


def replay(*records, documents=DOCUMENTS):
    return edits_for(parse_log("\n".join(map(json.dumps, records)), "log"), documents, "a.txt")


def test_a_log_of_format_1_is_still_read():
    stored = {"version": 1, "file": "a", "digest": "ba7816bf8f01cfea", "start": 0, "end": 1, "before": "a", "after": ""}
    assert replay(stored, documents=[Document("abc")]) == [[Edit(0, 1, "a", "", "manual")]]


def test_a_record_has_its_line():
    assert RECORD["line"] == 2
    assert replay(RECORD) == [[EDIT]]


@given(st.text(), st.text(), st.text())
def test_any_text_survives_the_log(name, before, after):
    documents, edits = [Document(""), Document(before)], [[], [Edit(0, len(before), before, after, "smt")]]
    log = format_log(name, documents, edits).decode()
    assert len(log.splitlines()) == 1
    assert edits_for(parse_log(log, "log"), documents, name) == edits


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"digest": "0" * 16}, "another text"),
        ({"document": 1}, "another text"),
        ({"version": 2}, "newer format"),
        ({"start": "8"}, '"start" is missing'),
        ({"start": -4, "end": 0}, "offsets"),
        ({"before": "kerk"}, "does not stand"),
        ({"start": 99, "end": 99, "before": ""}, "does not stand"),
        ({"confidence": float("nan")}, "confidence"),
        ({"alternatives": [1]}, "alternatives"),
        ({"after": "\ud83d"}, "half a character"),
        ({}, "overlap"),
    ],
)
def test_a_wrong_log_is_refused(change, message):
    with pytest.raises(HybridOCRError, match=message):
        replay(RECORD, RECORD | change)


@pytest.mark.parametrize("line", ["{", "[]", "[" * 100_000, "1" * 5000], ids=range(4))
def test_a_line_that_is_no_record_is_named(line):
    with pytest.raises(HybridOCRError, match="log, line 2: not"):
        parse_log(f"\n{line}", "log")
