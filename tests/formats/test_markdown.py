import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from layouts import edits, opened

from hybridocr import Corrector
from hybridocr.formats.prose.markdown import Markdown
from hybridocr.text.document import Edit

# PROSE may change, and FIXED may not.
PAGE = r"""---
title: De FIXED
---

# De PROSE sprak

De **PROSE** sprak met de _PROSE_ over `de FIXED` en $x + FIXED - y$, zie [de FIXED](a/FIXED "de FIXED").
Toen kwam de PROSE met \(de FIXED \) en ![de FIXED](b.png) en <code>de FIXED</code> bij de koning.

> - De PROSE van oorlog
>   en de PROSE van staat

| De PROSE sprak | Bedrag |
|:---|---:|
| `de FIXED` | de PROSE van oorlog |

```
de FIXED sprak
```

    de FIXED sprak

$$
de FIXED sprak

de FIXED
$$

<table><tr><td class="FIXED">de PROSE sprak</td><td>$x + FIXED$ en <code>de FIXED</code></td></tr></table>

<script>de FIXED</script>

[naam]: a/FIXED
"""


def corrected(tmp_path, text, **options):
    source = opened(tmp_path, text, "a.md")
    found = Corrector("nl", **options).correct(source.documents[0]).edits
    return source.render([source.writable_edits(0, found)]).decode()


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_all_but_prose_is_protected(tmp_path, newline):
    document = opened(tmp_path, PAGE.replace("\n", newline), "a.md").documents[0]
    fixed = {place for start, end in document.protected for place in range(start, end)}
    for match in re.finditer(r"PROSE|FIXED|[|*#>`$_]|:-+", document.text):
        assert (match.start() in fixed) == (match[0] != "PROSE"), document.text[: match.end()]


def test_only_prose_changes(tmp_path):
    text = "# De {} sprak\n\nDe **{}** van het land las `de rnenschen` voor.\n"
    assert corrected(tmp_path, text.format("rninister", "koniug")) == text.format("minister", "koning")


def test_lines_are_joined_only_inside_a_paragraph(tmp_path):
    text = "# Het begin\nDe lange verga-\ndering is nu\ngesloten.\n- een\n- twee\n"
    assert (
        corrected(tmp_path, text, reflow=True) == "# Het begin\nDe lange vergadering is nu gesloten.\n- een\n- twee\n"
    )


@pytest.mark.parametrize(
    ("text", "change"),
    [("| # kcrk", {"| ": ""}), ("l. kcrk", {"l.": "1."}), ("ver-\nder - kcrk", {"ver-\nder ": "verder\n"})],
)
def test_no_edit_makes_markup(tmp_path, text, change):
    source = opened(tmp_path, f"Kop\n\n{text}\n", "a.md")
    kept = source.writable_edits(0, edits(source.text, change | {"kcrk": "kerk"}))
    assert [edit.after for edit in kept] == ["kerk"]


def test_as_text_it_is_any_text(tmp_path):
    assert opened(tmp_path, PAGE, "a.md", to="text").documents[0].protected == ()


@given(st.lists(st.sampled_from([*"*_[]()|>#-$\\ \t\0\r\n", "ab", "\n\n", "|-|-|\n", "1. "]), max_size=30))
def test_code_is_protected_after_anything(parts):
    text = "".join(parts) + "\n\n```\nXX\n```\n"
    document = Markdown("a.md", text, b"").documents[0]
    assert document.text == text
    assert any(start <= text.index("XX") < end - 1 for start, end in document.protected)


@pytest.mark.parametrize(
    ("text", "is_prose"),
    [
        ("Het kost $5 voor de WORD en US$2 voor de rest.", True),
        ("Het kost 5$ voor de WORD en 2$ voor de rest.", True),
        ("Van $5 WORD $7.", True),
        ("Zie $WORD$ hier.", False),
        (r"Zie $ \text{de WORD is} $ hier.", False),
        ("Zie $a + WORD - b$ en $c$.", False),
        ("".join(f"{'  ' * depth}- punt\n" for depth in range(30)) + "  " * 30 + "- WORD", True),
        ("> <div>de\n> WORD</div>", True),
        ('Zie <span title="WORD">dit</span> &WORD;', False),
    ],
)
def test_what_is_prose(text, is_prose):
    spans, place = Markdown("a.md", text, b"").documents[0].protected, text.index("WORD")
    assert is_prose != any(start <= place < end for start, end in spans)


def test_an_html_table_is_corrected_and_keeps_its_tags(tmp_path):
    text = "<table>\n<tr><td>De {} sprak met de koning.</td><td>van</td><td>de</td></tr>\n</table>\n"
    assert corrected(tmp_path, text.format("rninister"), reflow=True) == text.format("minister")


def test_a_long_block_is_parsed_a_few_times_only(monkeypatch):
    text = "| # de kcrk staat in het dorp\n" * 300
    source = Markdown("a.md", text, b"")
    parsed, parse = [], source._parser.parse
    monkeypatch.setattr(source._parser, "parse", lambda text, env: parsed.append(len(text)) or parse(text, env))
    changes = {"| ": "", "kcrk": "kerk"}
    made = [Edit(*match.span(), match[0], changes[match[0]], "") for match in re.finditer(r"\| |kcrk", text)]
    assert [edit.after for edit in source.writable_edits(0, made)] == ["kerk"] * 300
    assert sum(length > 1000 for length in parsed) <= 4
