import csv
import io
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st
from layouts import edits, opened

from hybridocr.errors import HybridOCRError
from hybridocr.text.document import Edit

VALUES = st.text('aé ,;"\t\r\n\\\u2028', max_size=8)


def replaced(source, change):
    texts = [document.text for document in source.documents]
    made = [[Edit(0, len(text), text, change(text), "test")] if change(text) != text else [] for text in texts]
    return source.render(made).decode()


@pytest.mark.parametrize(
    ("name", "field", "content"),
    [
        ("a.jsonl", "text", '{"n":1.50,"text" : "de kcrk", "title":"kc\\u0072k"}\r\n\r\n{"text":null}\n{}'),
        ("a.JSONL", "ocr.text", '{"ocr": {"id": [1, {"text": "x"}], "text": "\\u00e9\\u00e9n kcrk"}}\n'),
        ("a.csv", "text", '\ufeffid,text,n\r\n007,"de ""kcrk"",\r\nhier","1"\r\n\r\n8\r\n'),
        ("a.csv", "text", "sep=;\nLijst van 1870\n\nid; Text \n1,5;de kcrk, hier\n"),
        ("a.csv", "text", "text\nde kcrk\n"),
        ("a.tsv", "text", 'id\ttext\n1\t"De kcrk\n2\tis open" zei hij\n'),
        ("a.tsv", "text", 'id\ttext\n1\t"De\nkcrk"\n'),
    ],
)
def test_only_the_field_changes(tmp_path, name, field, content):
    source = opened(tmp_path, content, name, field=field)
    assert replaced(source, lambda text: text.replace("kcrk", "kerk")) == content.replace("kcrk", "kerk")


@given(st.lists(st.tuples(VALUES, VALUES), min_size=1, max_size=4), VALUES, st.sampled_from(",;\t"))
def test_tables_agree_with_the_csv_module(tmp_path_factory, rows, new, delimiter):
    csv.writer(stream := io.StringIO(), delimiter=delimiter).writerows([("id", "text"), *rows])
    source = opened(tmp_path_factory.mktemp("csv"), stream.getvalue(), "a.csv", field="text")
    assert [document.text for document in source.documents] == [text for _, text in rows]
    output = csv.reader(io.StringIO(replaced(source, lambda _: new), newline=""), delimiter=delimiter)
    assert list(output)[1:] == [[other, new] for other, _ in rows]


@given(st.dictionaries(VALUES, VALUES, max_size=3), VALUES, VALUES, st.booleans())
def test_json_lines_agree_with_the_json_module(tmp_path_factory, others, old, new, escaped):
    content = json.dumps({**others, "text": old}, ensure_ascii=escaped)
    source = opened(tmp_path_factory.mktemp("json"), content, "a.jsonl", field="text")
    assert json.loads(replaced(source, lambda _: new)) == {**others, "text": new}


@pytest.mark.parametrize(
    ("name", "field", "content", "message"),
    [
        ("a.csv", None, "id,ocr\n1,a\n", "--field: id, ocr"),
        ("a.csv", "text", "id;ocr\n1;a\n", "no column 'text'.*id, ocr"),
        ("a.csv", "text", "id,text\n1,a\n2,b,c\n", "line 3 has more fields"),
        ("a.csv", "text", 'id,text\n1,"a\n', "line 2 has a quote"),
        ("a.jsonl", "text", '{"ocr": "a"}\n', "no record has text in 'text'.*ocr"),
        ("a.jsonl", "text", '{"text": "a"}\n{"text": \n', "line 2: not a JSON object"),
    ],
)
def test_the_cause_is_named(tmp_path, name, field, content, message):
    with pytest.raises(HybridOCRError, match=message):
        opened(tmp_path, content, name, field=field)


@pytest.mark.parametrize(
    ("value", "change"),
    [("| =1+2", {"| ": ""}), (" @a", {" ": ""}), ("~ +1", {"~": ""}), ("—1", {"—": "-"}), ("-A1", {"-": "="})],
)
@pytest.mark.parametrize("name", ["a.csv", "a.tsv"])
def test_no_edit_makes_a_formula(tmp_path, name, value, change):
    source = opened(tmp_path, f"text\n{value} kcrk\n", name, field="text")
    made = edits(source.documents[0].text, change | {"kcrk": "kerk"})
    assert source.render([source.writable_edits(0, made)]).decode() == f"text\n{value} kerk\n"
    with pytest.raises(HybridOCRError, match="formula"):
        source.render([made])
