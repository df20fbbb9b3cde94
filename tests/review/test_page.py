"""The review page in a real browser. What it downloads is replayed by `hybridocr apply`."""

import json

import pytest
from browsing import centre_of
from click.testing import CliRunner
from layouts import alto, block, strings

from hybridocr.cli.main import main
from hybridocr.formats.editlog import format_log
from hybridocr.formats.files import open_source, plain_text
from hybridocr.review.collection import page_path, pages_folder, write_index
from hybridocr.review.page import write_page
from hybridocr.text.document import Document, Edit
from hybridocr.text.result import Result

TEXT = "𝔇e rninister zei dat zy op tyd kwam.\r\nZy las bet stuk van Jansscn, en zy zweeg.\r\n"
CHANGES = {
    "rninister": "minister",
    "zy": ("zij", 0.9),
    "Zy": ("Zij", 0.9),
    "tyd": ("tijd", 0.8),
    "bet": ("het", 0.6, "bed", "met"),
    "Jansscn": ("Jansscn", 0.45, "Janssen"),
}
CORRECTED = "𝔇e minister zei dat zij op tijd kwam.\r\nZij las het stuk van Jansscn, en zij zweeg.\r\n"
LINES = "rninister zy", "op tyd"
FORMATS = {
    "alto.xml": (alto(block(strings(LINES[0]), strings(LINES[1], "x"))), None),
    "page.xml": (
        '<PcGts xmlns="http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15"><Page><TextRegion id="r">'
        + "".join(f"<TextLine><TextEquiv><Unicode>{line}</Unicode></TextEquiv></TextLine>" for line in LINES)
        + "</TextRegion></Page></PcGts>",
        None,
    ),
    "page.hocr": (
        '<html xmlns="http://www.w3.org/1999/xhtml"><body><div class="ocr_page">'
        + "".join(f'<span class="ocr_line" title="bbox 0 0 90 9">{line}</span>' for line in LINES)
        + "</div></body></html>",
        None,
    ),
    "set.jsonl": ("".join(json.dumps({"id": "zy", "text": line}) + "\n" for line in LINES), "text"),
    "set.csv": ("id,text\n" + "".join(f"zy,{line}\n" for line in LINES), "text"),
    "set.tsv": ("id\ttext\n" + "".join(f"zy\t{line}\n" for line in LINES), "text"),
}


@pytest.fixture
def review(tab, tmp_path, corrected):
    """Opens the page of a file, and returns a function that gives the file as reviewed so far."""

    def open_page(content=TEXT, changes=CHANGES, name="roman.txt", field=None, in_text_order=True):
        file = tmp_path / name
        file.write_bytes(content.encode())
        documents = open_source(file, field=field).documents
        write_page(tmp_path / "r.html", name, documents, [corrected(own.text, changes) for own in documents])
        tab.goto((tmp_path / "r.html").as_uri())
        if in_text_order:
            tab.select_option("#order", "words")
            tab.evaluate("document.querySelector('.mark')?.click()")

        def reviewed():
            with tab.expect_download() as download:
                tab.click("#download")
            download.value.save_as(tmp_path / "log.jsonl")
            options = ["--field", field] if field else []
            done = CliRunner().invoke(main, ["apply", str(file), str(tmp_path / "log.jsonl"), *options])
            assert done.exit_code == 0, done.output
            return done.stdout_bytes.decode()

        return reviewed

    return open_page


def press(tab, *keys):
    for key in keys:
        tab.keyboard.press(key)


def double_click(tab, word):
    tab.mouse.dblclick(*centre_of(tab, word))


def records(log):
    return [json.loads(line) for line in log.splitlines()]


def test_untouched_it_shows_the_evidence_and_downloads_the_runs_own_log(review, tab, tmp_path, corrected):
    reviewed = review()
    assert tab.inner_text("#summary") == "17 words · 6 changes · 1 suspicious word left alone"
    tab.click(".mark:has-text('bet')")
    assert tab.inner_text("#change") == "bet → het"
    assert tab.inner_text("#facts") == "line 2 · stage smt · confidence 60%"
    assert tab.locator("#alternatives button").all_inner_texts() == ["bed 1", "met 2"]
    assert reviewed() == CORRECTED
    own_log = format_log("roman.txt", [Document(TEXT)], [corrected(TEXT, CHANGES).edits])
    assert records((tmp_path / "log.jsonl").read_bytes()) == records(own_log)


def test_one_click_rejects_a_series_and_undo_brings_it_back(review, tab):
    reviewed = review()
    tab.click("#list li:has-text('zy → zij') >> text=Reject all")
    assert reviewed() == CORRECTED.replace("zij", "zy").replace("Zij", "Zy")
    tab.select_option("#order", "letters")
    tab.click("#list li:has-text('y → ij') >> text=Reject all")
    assert reviewed() == CORRECTED.replace("ij", "y")
    tab.click("#undo")
    tab.click("#undo")
    assert reviewed() == CORRECTED


def test_the_keyboard_accepts_rejects_retypes_and_picks(review, tab, tmp_path):
    reviewed = review()
    press(tab, "a", "Shift+R", "e")
    tab.keyboard.type("tijdig uur")
    press(tab, "Enter", "j", "2", "k", "e", "x", "Escape")
    assert tab.inner_text("#progress") == "1 accepted, 3 rejected, 2 retyped"
    assert reviewed() == "𝔇e minister zei dat zy op tijdig uur kwam.\r\nZy las met stuk van Jansscn, en zy zweeg.\r\n"
    accepted, rejected, retyped, *_ = records((tmp_path / "log.jsonl").read_bytes())
    assert accepted["decision"] == "accepted"
    assert [each["review"] for each in (accepted, rejected, retyped)] == ["accepted", "rejected", "typed"]
    assert (rejected["after"], rejected["proposed"], retyped["stage"]) == ("zy", "zij", "manual")


def test_most_useful_first_decides_each_place_of_a_word_at_once(review, tab):
    changes = {"zy": ("zij", 0.7), "Zy": ("Zij", 0.9), "bet": ("het", 0.6), "Jansscn": ("Jansscn", 0.3, "Janssen")}
    reviewed = review("zy las bet van Jansscn. Zy zag Jansscn, en zy ging.", changes)
    tab.select_option("#order", "useful")
    assert tab.locator("#list .show").all_inner_texts() == ["zy → zij", "Jansscn", "bet → het"]
    assert "settles 3 places" in tab.inner_text("#facts")
    press(tab, "r", "1")
    assert tab.inner_text("#change") == "bet → het"
    assert reviewed() == "zy las het van Janssen. Zy zag Janssen, en zy ging."
    press(tab, "u", "u", "a")
    assert tab.inner_text("#progress") == "3 accepted"


def test_least_sure_first_with_suspicious_words(review, tab):
    reviewed = review()
    tab.check("#with-doubts")
    tab.select_option("#order", "unsure")
    assert tab.locator("#list .show").all_inner_texts()[:3] == ["Jansscn", "bet → het", "tyd → tijd"]
    tab.click("#alternatives >> text=Janssen")
    tab.click("#reject")
    assert reviewed() == CORRECTED.replace("Jansscn", "Janssen").replace("het", "bet")


@pytest.mark.parametrize("width", [1280, 420])
def test_it_opens_at_the_least_sure_change_and_keeps_the_selected_one_on_screen(review, tab, width):
    tab.set_viewport_size({"width": width, "height": 700})
    filler = "Het was stil in het dorp, en de molen stond al dagen zonder wind aan de dijk te wachten.\n" * 400
    review(filler.join(["zy ", "tyd ", "bet ", ""]), in_text_order=False)
    is_on_screen = """() => {
        const mark = document.querySelector(".mark.current"), box = mark.getBoundingClientRect();
        return mark.contains(document.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2));
    }"""
    for change in "bet → het", "tyd → tijd", "zy → zij":
        assert tab.inner_text("#change") == change
        tab.wait_for_timeout(200)
        assert tab.evaluate(is_on_screen)
        press(tab, "j")


def test_layout_is_folded_away_and_any_stage_is_named(tab, tmp_path):
    reading = "reading:<b>__proto__</b>"
    edits = (
        Edit(0, 3, "12\n", "", "pages"),
        Edit(3, 14, "voor-\nstel ", "voorstel\n", "hyphens"),
        Edit(14, 16, "zy", "zij", reading, 0.7),
        Edit(17, 20, "i s", "is", "holes", 0.8),
    )
    write_page(tmp_path / "r.html", "a.txt", [Document("12\nvoor-\nstel zy i s")], [Result("", edits, "nl")])
    tab.goto((tmp_path / "r.html").as_uri())
    assert tab.locator("#list .stage").all_inner_texts() == [reading, "holes"]
    assert f"stage {reading} " in tab.inner_text("#facts")
    assert tab.locator("#text del:visible").all_inner_texts() == ["zy", "i s"]
    tab.check("#with-layout")
    tab.select_option("#order", "stage")
    assert tab.locator("#list .show").all_inner_texts() == ["pages", "hyphens", reading, "holes"]
    assert tab.locator("#text del:visible").count() == 4


def test_any_word_can_be_retyped_and_decisions_outlive_a_reload(review, tab):
    reviewed = review()
    press(tab, "r")
    for word, typed in ("kwam", "ging"), ("zweeg", "sprak"):
        double_click(tab, word)
        tab.keyboard.type(typed)
        press(tab, "Enter")
    expected = CORRECTED.replace("minister", "rninister").replace("kwam", "ging").replace("zweeg", "sprak")
    assert reviewed() == expected
    tab.reload()
    assert reviewed() == expected
    assert review(TEXT + "Einde.")() == CORRECTED + "Einde."


def test_retyping_a_joined_word_keeps_its_line_break(review, tab):
    reviewed = review("het voor-\r\nstel viel", {"voor-\r\nstel ": "voorstel\r\n"})
    press(tab, "e", *"plan", "Enter")
    assert reviewed() == "het plan\r\nviel"


def test_markup_stays_text(review, tab):
    text = "</script><script>document.title = 'x'</script> <!-- <img src=x> &amp; $body \u2028 <b>zy</b>"
    reviewed = review(text, {"<b>zy": ("<i>zij\u2028", 0.9, "<u>zei")}, name="<h2>.txt")
    assert tab.title() == tab.inner_text("#title") == "<h2>.txt"
    assert tab.text_content("#text").startswith(text[:-10])
    assert tab.locator("body :is(img, b, u, h2), #text i").count() == 0
    assert reviewed() == text.replace("<b>zy", "<i>zij\u2028")


@pytest.mark.parametrize("text", ["", "Niets aan de hand."])
def test_a_text_without_changes(review, tab, text):
    reviewed = review(text, {})
    press(tab, *"jkareu1")
    assert tab.is_visible("#nothing")
    assert reviewed() == text


@pytest.mark.parametrize("separator", ["\n", " ", ""])
def test_a_long_text_is_shown_whole_and_the_chart_leads_into_it(review, tab, separator):
    text = separator.join(["Het-was-stil."] * 1500 + ["voor-\nstel"] * 700 + ["zy"])
    review(text, {"voor-\nstel": "voorstel\n", "zy": "zij"})
    tab.select_option("#view", "original")
    shown = "text => { text.querySelectorAll('ins').forEach(node => node.remove()); return text.textContent }"
    assert tab.eval_on_selector("#text", shown) == text
    tab.click("#noise > span:last-child")
    tab.wait_for_selector("#noise > .here:last-child")
    assert 0 < tab.locator(".mark.current").bounding_box()["y"] < tab.viewport_size["height"]


@pytest.mark.parametrize("name", FORMATS)
def test_the_download_replays_in_every_format(review, tab, tmp_path, name):
    content, field = FORMATS[name]
    reviewed = review(content, name=name, field=field)
    press(tab, "j", "r", "e")
    tab.keyboard.type("'t <uur> & al")
    press(tab, "Enter")
    (tmp_path / f"reviewed-{name}").write_bytes(reviewed().encode())
    assert plain_text(tmp_path / f"reviewed-{name}", field=field).split() == [
        "minister",
        "zy",
        "op",
        "'t",
        "<uur>",
        "&",
        "al",
    ]


@pytest.mark.parametrize("keys", [["z", "Shift+Enter", "e"], ["z"]])
def test_a_format_with_fixed_lines_keeps_its_breaks_and_hyphens(tab, tmp_path, corrected, keys):
    document = Document("hij z-\ny\n", fixed_layout=True)
    write_page(tmp_path / "r.html", "a.xml", [document], [corrected(document.text, {"z-\ny": ("z-\nij", 0.9, "zij")})])
    tab.goto((tmp_path / "r.html").as_uri())
    press(tab, "1", "e", *keys, "Enter")
    assert tab.is_visible("#editor")
    assert tab.inner_text("#progress") == "none reviewed"


def test_a_doubt_inside_an_edit_is_not_marked_twice(tab, tmp_path):
    result = Result("hem", (Edit(0, 4, "h em", "hem", "spaces"),), "nl", (Edit(2, 4, "em", "em", "smt"),))
    write_page(tmp_path / "r.html", "a.txt", [Document("h em")], [result])
    tab.goto((tmp_path / "r.html").as_uri())
    assert tab.locator(".mark").count() == 1


def test_a_collection_has_an_index_noisiest_first(tab, tmp_path, corrected):
    report = tmp_path / "all files.html"
    texts = {"a.txt": "zy kwam thuis", "één/#2 <b>?.txt": "zy"}
    for name, text in texts.items():
        write_page(page_path(report, name), name, [Document(text)], [corrected(text, CHANGES)], index=report)
    write_index(report, iter([*texts, "broken.txt"]))
    tab.goto(report.as_uri())
    assert tab.inner_text("#summary").startswith("2 files · 4 words · 2 changes")
    assert tab.locator("#files td:first-child").all_inner_texts() == ["één/#2 <b>?.txt", "a.txt", "broken.txt"]
    tab.click("#files a")
    assert tab.inner_text("#summary").startswith("1 word · 1 change")
    tab.click("#index")
    tab.fill("#filter", "A.")
    assert tab.locator("#files td:first-child").all_inner_texts() == ["a.txt"]


@pytest.mark.parametrize("name", ["../a.txt", "/data/a.txt", ".."])
def test_pages_stay_in_their_folder(tmp_path, name):
    report = tmp_path / "r.html"
    assert page_path(report, name).resolve().is_relative_to(pages_folder(report))
