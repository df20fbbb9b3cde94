from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hybridocr import Corrector

SENTENCES = {
    "en": "The prisoner was brought before the court on Monday, and said that he had nothing to add.",
    "nl": "De schipper wees hem den weg naar het dorp, en ging daarna terug naar zijn schuit.",
}
name = st.text("abcdefghilmnorstuz", min_size=2, max_size=8)
names = st.lists(name, min_size=1, max_size=3)
addresses = st.one_of(
    st.builds(lambda host, path: f"https://{'.'.join(host)}.org/{'/'.join(path)}", names, names),
    st.builds(lambda host, path: f"www.{'-'.join(host)}.de/{'_'.join(path)}?id=1l0", names, names),
    st.builds(lambda user, host: f"{'.'.join(user)}@{host}.be", names, name),
    st.builds(lambda path, last: f"/{'/'.join(path)}/{last}", names, name),
)
tags = st.builds('<{0} {1}="{2}">'.format, name, name, name) | name.map("</{}>".format) | name.map("<{}/>".format)
formulae = st.builds(r"$\{} ^ {{ {} }} = {} | 2$".format, name, name, name) | st.builds(
    "{} {} {}".format, st.sampled_from("lxpI"), st.sampled_from("<>=≤±"), st.integers(0, 999)
)
foreign = st.sampled_from(["αβγδεικλμνορστυω", "абвгдеиклмнопрсух", "אבגדהוז", "漢字文書"]).flatmap(
    lambda letters: st.text(letters, min_size=1, max_size=7)
)


@cache
def corrector(lang):
    return Corrector(lang, caution="low")


@pytest.mark.parametrize("lang", SENTENCES)
@settings(max_examples=150)
@given(part=addresses | tags | formulae | foreign, at=st.integers(0, 16), is_noisy=st.booleans())
def test_what_is_well_formed_comes_back_unchanged(lang, part, at, is_noisy):
    sentence = SENTENCES[lang]
    words = (sentence.replace("h", "b").replace("m", "rn") if is_noisy else sentence).split()
    before = " ".join([*words[:at], ""])
    result = corrector(lang).correct(" ".join([*words[:at], part, *words[at:]]))
    assert part in result.text
    assert not [edit for edit in result.edits if edit.start < len(before + part) and edit.end > len(before)]


def test_an_address_keeps_its_hyphen_at_a_line_end():
    text = "The form is at https://example.org/parish-\nregister and is free."
    assert "https://example.org/parish-register" in corrector("en").correct(text).text.replace("\n", "")


def test_a_patterns_time_is_not_quadratic_in_a_run_of_marks():
    # With backtracking this would not end in any time that a test run allows.
    for piece in "a/", "a.", "$ ", "<a ", "a_", "* ", "1+", "[", "|":
        assert corrector("en").correct(piece * 20_000).text
