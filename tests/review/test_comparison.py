from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st

from hybridocr.cli.main import main
from hybridocr.evaluation.counts import differences
from hybridocr.review.comparison import marked_passages


@given(st.text("abc ", max_size=30), st.text("abc ", max_size=30), st.data())
def test_passages_hold_the_whole_text_and_all_its_errors(truth, text, data):
    cuts = [0, *sorted(data.draw(st.lists(st.integers(0, len(truth)), max_size=3))), len(truth)]
    errors = differences(truth, text)
    passages = list(marked_passages(text, errors, cuts))
    assert "".join(piece for _, pieces in passages for piece in pieces) == text
    assert sum(count for count, _ in passages) == len(errors)
    for (_, pieces), start, end in zip(passages, cuts, cuts[1:], strict=False):
        assert all(right in truth[start:end] for right in pieces[::2])


def test_the_report_shows_figures_charts_and_texts(tab, tmp_path):
    versions = {
        "gt": ["De molen <script>maalt</script>.", "Het waait."],
        "ocr": ["De rnolen <script>maalt</script>.", "Het waait."],
        "<b>": ["De molen <script>maalt</script>.", "Het waakt."],
    }
    for folder, texts in versions.items():
        (tmp_path / folder).mkdir()
        for year, text in zip((1870, 1910), texts, strict=True):
            (tmp_path / folder / f"krant-{year}.txt").write_text(text)
    gt, ocr, system, report = (str(tmp_path / name) for name in (*versions, "report.html"))
    assert CliRunner().invoke(main, ["evaluate", "--gt", gt, "--ocr", ocr, system, "--report", report]).exit_code == 0

    tab.goto((tmp_path / "report.html").as_uri())
    assert tab.locator("#columns th").all_inner_texts() == ["Truth", "OCR", "<b>"]
    assert tab.locator("#rates .value").all_inner_texts() == ["4.76", "2.38", "20.00", "20.00"]
    assert tab.locator("#confusions > span").all_inner_texts() == ["m → rn", "i → k"]
    assert tab.locator("#periods > span").all_inner_texts() == ["1870", "1910"]
    assert tab.locator("#passages mark").all_inner_texts() == ["rn", "k"]
    assert "<script>maalt</script>" in tab.inner_text("#passages")
    assert tab.is_hidden("#conventions")
    tab.select_option("#which", "worse")
    assert tab.locator("#passages mark").all_inner_texts() == ["k"]


def test_the_report_shows_neutral_figures_and_broken_marks(tab, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in {"gt": "De mo-\nlen, ja.", "ocr": "De rno-\nlen, ja.", "out": "De molen ja."}.items():
        (tmp_path / name).write_text(text)
    CliRunner().invoke(main, ["evaluate", "--gt", "gt", "--ocr", "ocr", "out", "--report", "r.html"])
    tab.goto((tmp_path / "r.html").as_uri())
    assert tab.inner_text("#figures tr:has-text('Marks broken') td:last-child") == "1"
    assert tab.inner_text("#neutral tr:has-text('word errors cut') td:last-child") == "100.0"
    assert "line end" in tab.inner_text("#why-neutral")
