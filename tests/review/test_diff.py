import io
import re

from hypothesis import given
from hypothesis import strategies as st

from hybridocr.review.diff import wants_colour, word_diff
from hybridocr.text.document import Document


def diff(corrected, text, changes, **keywords):
    return word_diff("a.txt", [Document(text)], [corrected(text, changes)], **keywords)


def test_only_changed_lines_are_shown_with_their_numbers(corrected):
    text = "Kop\r\nDe rninister trad at.\r\nNiets.\r\nHet voor-\r\nstel viel.\r\n"
    assert diff(corrected, text, {"rninister": "minister", "at": "af", "voor-\r\nstel ": "voorstel\r\n"}) == (
        "a.txt\n     2  De [-rninister-]{+minister+} trad [-at-]{+af+}.\n"
        "     4  Het [-voor-↵stel -]{+voorstel↵+}viel.\n"
    )


def test_text_between_two_joined_words_is_shown_once(corrected):
    shown = diff(corrected, "moe-\nder op reis, voor-\nuit dan", {"moe-\nder ": "moeder\n", "voor-\nuit ": "vooruit\n"})
    assert shown.count("op reis") == 1


def test_no_change_gives_nothing(corrected):
    assert diff(corrected, "Goed.", {}) == ""


def test_a_long_line_is_cut_around_its_changes(corrected):
    lines = diff(corrected, ("woord " * 100 + "zy ") * 2, {"zy": "zij"}).splitlines()
    assert len(lines) == 3
    assert re.fullmatch(r" +1  ….{60}\[-zy-\]\{\+zij\+\}.{60}…", lines[1])


def test_records_are_numbered(corrected):
    texts = ["goed", "zy"]
    shown = word_diff("a.csv", list(map(Document, texts)), [corrected(text, {"zy": "zij"}) for text in texts])
    assert "2:1  [-zy-]" in shown


def test_colour_replaces_the_brackets(corrected):
    assert re.search("\x1b\\[31m.*zy.*\x1b\\[32m.*zij", diff(corrected, "zy", {"zy": "zij"}, colour=True))


def test_a_pipe_gets_colour_only_on_request(monkeypatch):
    monkeypatch.delenv("NO_COLOR", raising=False)
    monkeypatch.delenv("FORCE_COLOR", raising=False)
    assert not wants_colour(io.StringIO())
    monkeypatch.setenv("FORCE_COLOR", "1")
    assert wants_colour(io.StringIO())
    monkeypatch.setenv("NO_COLOR", "1")
    assert not wants_colour(io.StringIO())


@given(st.text("zy \n\r\f\x1b\x9b", max_size=200))
def test_every_change_is_shown_once_and_no_control_character_gets_out(corrected, text):
    shown = diff(corrected, text, {"zy": "zij"})
    assert shown.count("[-zy-]{+zij+}") == text.count("zy")
    assert not set(shown) & set("\r\f\x1b\x9b")
