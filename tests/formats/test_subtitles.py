import pytest
from layouts import edits, opened
from support import needs_module

from hybridocr import correct_file

# WORD stands in the dialogue, and tbe elsewhere.
FILES = {
    "srt": '1\r\n00:00:01,000 --> 00:00:03,000\r\n{\\an8}<font face="tbe">He went to WORD house,</font>\r\n'
    "- and left.\r\n"
    "\r\n2\r\n00:00:04,000 --> 00:00:05,000\r\nShut <i>WORD</i> door & go.\r\n",
    "vtt": "WEBVTT tbe\n\nNOTE in tbe house\n\nin tbe house\n00:01.000 --> 00:03.000 align:start\n"
    "<v tbe>He went to WORD house,\n- and left.\n\n00:04.000 --> 00:05.000\nShut <i>WORD</i> door &amp; go.\n",
    "ass": "[Script Info]\nTitle: in tbe house\nScriptType: v4.00+\n\n[Events]\n"
    "Format: Layer, Start, End, Style, Name, MarginL, MarginR, MarginV, Effect, Text\n"
    "Dialogue: 0,0:00:01.00,0:00:03.00,Default,tbe,0,0,0,,{\\p1}m 0 0 l 9 9{\\p0}He went to WORD house,\\N- and left.\n"
    "Comment: 0,0:00:03.00,0:00:04.00,Default,,0,0,0,,in tbe house\n"
    "Dialogue: 0,0:00:04.00,0:00:05.00,Default,,0,0,0,,Shut {\\i1}WORD{\\i0} door & go.\n",
}


@pytest.mark.parametrize("kind", FILES)
@pytest.mark.parametrize("is_named", [True, False])
def test_the_dialogue_is_read(tmp_path, kind, is_named):
    source = opened(tmp_path, FILES[kind], f"a.{kind}" if is_named else "a.txt", to="text")
    assert source.render([[]]) == b"He went to WORD house,\n- and left.\n\nShut WORD door & go.\n"


@needs_module("pysubs2")
@pytest.mark.parametrize("kind", FILES)
def test_only_the_dialogue_changes(tmp_path, kind):
    import pysubs2

    given, output = tmp_path / f"a.{kind}", tmp_path / f"b.{kind}"
    given.write_bytes(FILES[kind].replace("WORD", "tbe").encode("utf-8-sig"))
    correct_file(given, output, lang="en", preset="novel", reflow=True)
    assert output.read_bytes() == FILES[kind].replace("WORD", "the").encode("utf-8-sig")
    last = pysubs2.load(output, "utf-8-sig", format_=kind)[-1]
    assert last.start == 4000 and last.plaintext.startswith("Shut the door")


def test_no_edit_ends_a_cue_or_makes_markup(tmp_path):
    source = opened(
        tmp_path, "1\n00:00:01,000 --> 00:00:03,000\n| ~\n(a) tbe\n2\n00:00:04,000 --> 00:00:05,000\nb", "a.srt"
    )
    assert source.text == "| ~\n(a) tbe\n\nb\n"
    made = edits(source.text, {"| ": "", "~": "", "(a)": "{a}", "tbe": "the"})
    assert [edit.after for edit in source.writable_edits(0, made)] == ["the"]
