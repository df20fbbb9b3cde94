import pytest
from hypothesis import given
from hypothesis import strategies as st
from layouts import ALTO_4, alto, block, edited, edits, find, opened, protected, strings

from hybridocr.errors import HybridOCRError
from hybridocr.text.document import Edit, apply_edits

FIRST = '<String ID="h1" CONTENT="rnini" SUBS_TYPE="HypPart1" SUBS_CONTENT="rninistcr"/><HYP CONTENT="¬"/>'
SECOND = '<String ID="h2" CONTENT="stcr" SUBS_TYPE="HypPart2" SUBS_CONTENT="rninistcr"/>'


def words(root):
    return [tuple(s.get(name) for name in ("ID", "CONTENT", "HPOS", "WIDTH")) for s in find(root, "String")]


def halves(root):
    return [(s.get("CONTENT"), s.get("SUBS_TYPE"), s.get("SUBS_CONTENT")) for s in find(root, "String")]


def test_blocks_and_lines_become_text(tmp_path):
    source = opened(tmp_path, alto(block(strings("een twee"), FIRST, SECOND), block(strings("drie", "x"), name="b2")))
    assert source.text == "een twee\nrnini-\nstcr\n\ndrie\n"
    assert source.documents[0].fixed_layout


def test_a_retyped_word_keeps_its_box_and_loses_stale_details(tmp_path):
    line = (
        strings("de")
        + '<SP/><String ID="g" HPOS="30" WIDTH="40" CONTENT="kcrk" CC="0900"><Glyph CONTENT="k"/></String>'
    )
    root = edited(opened(tmp_path, alto(block(line), namespace=ALTO_4)), {"kcrk": "k<&rk"})
    assert words(root)[1] == ("g", "k<&rk", "30", "40")
    assert [string.get("CC") for string in find(root, "String")] == ["11", None]
    assert not find(root, "Glyph")


def test_a_split_word_shares_its_box(tmp_path):
    root = edited(opened(tmp_path, alto(block(strings("vande kerk")))), {"vande": "van de"})
    assert words(root) == [("w1", "van", "0", "27"), ("w1_2", "de", "32", "18"), ("w2", "kerk", "60", "40")]
    assert [(space.get("HPOS"), space.get("WIDTH")) for space in find(root, "SP")] == [("27", "5"), (None, None)]


def test_merged_words_get_the_union_of_their_boxes(tmp_path):
    root = edited(opened(tmp_path, alto(block(strings("de k er k hier")))), {"k er k": "kerk"})
    assert words(root) == [("w1", "de", "0", "20"), ("w2", "kerk", "30", "60"), ("w5", "hier", "100", "40")]
    assert len(find(root, "SP")) == 2


@pytest.mark.parametrize("speck", ["| ", " |", "|"])
def test_a_deleted_speck_does_not_widen_its_neighbours(tmp_path, speck):
    root = edited(opened(tmp_path, alto(block(strings("de | kerk")))), {speck: ""})
    assert words(root) == [("w1", "de", "0", "20"), ("w3", "kerk", "50", "40")]


def test_strings_without_a_space_between_are_still_words(tmp_path):
    source = opened(tmp_path, alto(block(strings("k erk hier").replace("<SP/>", "", 1))))
    root = edited(source, {"k erk": "kerk"})
    assert [node.get("CONTENT") for node in find(root, "TextLine")[0]] == ["kerk", None, "hier"]


def test_a_line_keeps_a_string(tmp_path):
    assert words(edited(opened(tmp_path, alto(block(strings("|")))), {"|": ""})) == [("w1", "", "0", "10")]


@pytest.mark.parametrize("blocks", [[block(FIRST, SECOND)], [block(FIRST), block(SECOND, name="b2")]])
def test_a_hyphenated_word_is_kept_in_step_also_across_blocks(tmp_path, blocks):
    root = edited(opened(tmp_path, alto(*blocks)), {"rnini-\nstcr": "mini-\nster"})
    assert halves(root) == [("mini", "HypPart1", "minister"), ("ster", "HypPart2", "minister")]
    assert find(root, "HYP")[0].get("CONTENT") == "¬"


def test_splitting_a_half_leaves_the_marks_at_the_break(tmp_path):
    root = edited(opened(tmp_path, alto(block(FIRST, SECOND))), {"rnini": "rn ini", "stcr": "st cr"})
    assert halves(root) == [
        ("rn", None, None),
        ("ini", "HypPart1", "inist"),
        ("st", "HypPart2", "inist"),
        ("cr", None, None),
    ]


def test_a_half_without_its_partner_is_protected(tmp_path):
    assert protected(opened(tmp_path, alto(block(SECOND, strings("heel"), FIRST)))) == ["stcr", "rnini"]


def test_manual_corrections_and_skipped_types_are_protected(tmp_path):
    advert = f'<ComposedBlock ID="c" TYPE="Advertisement">{block(strings("koopt", "z"), name="b3")}</ComposedBlock>'
    line = strings("vrij") + '<SP/><String CONTENT="hand" CS="true"/>'
    content = alto(block(line), block(strings("ook", "y"), name="b2", attributes='CS="1"'), advert)
    assert protected(opened(tmp_path, content)) == ["hand", "ook"]
    assert protected(opened(tmp_path, content, skip_type=("ADVERTISEMENT",))) == ["hand", "ook", "koopt"]


def test_keep_original_survives_a_second_run(tmp_path):
    source = opened(tmp_path, alto(block(strings("k erk | vande"))), keep_original=True)
    once = source.render([edits(source.text, {"k erk": "kerk", "| ": "", "vande": "van de"})])
    root = edited(opened(tmp_path, once, keep_original=True), {"kerk": "werk"})
    assert [(s.get("CONTENT"), [a.text for a in s]) for s in find(root, "String")] == [
        ("werk", ["k erk"]),
        ("", ["|"]),
        ("van", ["vande"]),
        ("de", []),
    ]


@pytest.mark.parametrize(
    ("namespace", "attributes", "step", "has_category"),
    [
        ("", "", "postProcessingStep", False),
        (ALTO_4, "", "Processing", False),
        (ALTO_4, 'SCHEMAVERSION="4.2"', "Processing", True),
    ],
)
def test_the_step_is_recorded_as_the_version_wants(tmp_path, namespace, attributes, step, has_category):
    root = edited(
        opened(tmp_path, alto(block(strings("kcrk")), namespace=namespace, attributes=attributes)), {"c": "e"}
    )
    assert find(find(root, step)[0], "softwareName")[0].text == "hybridocr"
    assert bool(find(root, "processingCategory")) == bool(find(root, "String")[0].get("PROCESSINGREFS")) == has_category


@pytest.mark.parametrize("changes", [{"-\n": ""}, {"-": ""}, {"i-": " -"}, {"stcr": "st\ncr"}, {"stcr": "\x01"}])
def test_edits_that_the_layout_cannot_hold_are_refused(tmp_path, changes):
    source = opened(tmp_path, alto(block(FIRST, SECOND)))
    with pytest.raises(HybridOCRError, match="--to text"):
        edited(source, changes)
    assert [edit.after for edit in source.writable_edits(0, edits(source.text, changes | {"rn": "m"}))] == ["m"]


def test_rendering_twice_starts_from_the_original(tmp_path):
    content = alto(block(strings("kcrk")))
    source = opened(tmp_path, content)
    edited(source, {"kcrk": "ke rk"})
    assert source.render([[]]) == content.encode()


@given(st.lists(st.text("ab.", min_size=1, max_size=4), min_size=1, max_size=6), st.data())
def test_any_edits_within_a_line_read_back(tmp_path_factory, tokens, data):
    folder, line = tmp_path_factory.mktemp("alto"), " ".join(tokens)
    cuts = sorted(data.draw(st.lists(st.integers(0, len(line)), max_size=6)))
    made = [
        Edit(start, end, line[start:end], data.draw(st.text("abc .", max_size=4)), "test")
        for start, end in zip(cuts[::2], cuts[1::2], strict=False)
    ]
    output = opened(folder, alto(block(strings(line)))).render([made])
    assert opened(folder, output).text.split() == apply_edits(line, made).split()
