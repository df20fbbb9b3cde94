import math

import kenlm
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import SAMPLES, needs_samples

from hybridocr import HybridOCRError
from hybridocr.model.smt.decoder import load_decoder
from hybridocr.model.smt.phrase_table import character_of, token_of
from hybridocr.training.estimation.corpus import character_arpa

# As Moses and csmtiser write them: _ for a space, escapes, alignments, counts, and the old fifth score.
TABLE = """\
_ ||| _ ||| 1 1 1 1 2.718 ||| 0-0 ||| 9 9 9 ||| |||
r ||| r ||| 0.9 0.9 0.8 0.9 2.718
n ||| n ||| 0.9 0.8 0.7 0.9 2.718
n ||| u ||| 0.1 0.2 0.3 0.1 2.718
r n ||| m ||| 0.2 0.1 0.6 0.2 2.718 ||| 0-0 1-0 ||| 15 5 3 ||| |||
r n ||| r n ||| 0.9 0.7 0.4 0.8 2.718
a ||| a ||| 1 1 0.9 1 2.718
a ||| a a ||| 0.1 0.1 0.1 0.1 2.718
a _ ||| e _ ||| 0.2 0.1 0.2 0.1 2.718
&apos; ||| &apos; ||| 1 1 1 1 2.718
"""
INI = """\
[input-factors]
0
[mapping]
0 T 0
[distortion-limit]
0
[feature]
UnknownWordPenalty
WordPenalty
PhrasePenalty
Distortion
PhraseDictionaryMemory name=TranslationModel0 num-features=5 path=table input-factor=0 output-factor=0
KENLM name=LM0 factor=0 path=lm.arpa order=6
[weight]
UnknownWordPenalty0= 1
WordPenalty0= -0.3
PhrasePenalty0= 0.2
Distortion0= 0.3
TranslationModel0= 0.2 0.1 0.3 0.15 -0.1
LM0= 0.5
"""


def write_model(folder, ini=INI, table=TABLE):
    (folder / "moses.ini").write_text(ini)
    (folder / "table").write_text(table)
    (folder / "lm.arpa").write_text(
        character_arpa(["man", "maan", "raam", "nu", "arm", "arme", "'n"], 999).replace("▁", "_")
    )
    return folder / "moses.ini"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return write_model(tmp_path_factory.mktemp("moses")).parent


def every_reading(text, language_model):
    """Exhaustive search, scored as Moses defines it, with KenLM for the language model."""
    phrases = [[side.split() for side in line.replace("&apos;", "'").split("|||")[:3]] for line in TABLE.splitlines()]

    def derivations(rest):
        if not rest:
            yield [], 0.0
            return
        options = [
            (
                source,
                target,
                sum(w * math.log(float(p)) for w, p in zip((0.2, 0.1, 0.3, 0.15, -0.1), scores, strict=True)),
            )
            for source, target, scores in phrases
            if rest[: len(source)] == source
        ]
        if not any(len(source) == 1 for source, _, _ in options):
            options.append((rest[:1], rest[:1], -100.0))
        for source, target, score in options:
            for more, total in derivations(rest[len(source) :]):
                yield target + more, total + score + 0.2 + 0.3 * len(target)

    best = {}
    for tokens, score in derivations(list(text.replace(" ", "_"))):
        score += 0.5 * math.log(10) * language_model.score(" ".join(tokens).replace("'", "&apos;"))
        reading = "".join(tokens).replace("_", " ")
        best[reading] = max(best.get(reading, -math.inf), score)
    return best


@given(word=st.text("rna'x", max_size=6))
def test_the_decoder_agrees_with_exhaustive_search(folder, word):
    expected = every_reading(f" {word} ", kenlm.Model(str(folder / "lm.arpa")))
    found = load_decoder(folder / "moses.ini").translate(f" {word} ", best=5, stack=400, beam=500.0)
    assert [t.score for t in found] == pytest.approx(sorted(expected.values(), reverse=True)[:5], abs=1e-3)
    assert [t.score for t in found] == pytest.approx([expected[t.text] for t in found], abs=1e-3)


def test_the_usual_beam_finds_the_repair_and_its_features_add_up(folder):
    decoder = load_decoder(folder / "moses.ini")
    best = decoder.translate(" rnan ")[0]
    assert best.text == " man "
    assert decoder.features(best) @ [0.2, 0.1, 0.3, 0.15, -0.1, 0.5, -0.3, 0.2] == pytest.approx(best.score)


@pytest.mark.parametrize(
    ("ini", "table", "message"),
    [
        (
            INI.replace("Distortion\n", "LexicalReordering name=R0\n"),
            TABLE,
            "feature LexicalReordering is not supported",
        ),
        (INI.replace("limit]\n0", "limit]\n6"), TABLE, "distortion-limit"),
        (INI.replace("DictionaryMemory", "DictionaryCompact"), TABLE, "Name the phrase-table.gz"),
        (INI.replace("LM0= 0.5", ""), TABLE, "LM0 does not have"),
        (INI, "huis ||| house ||| 1 1 1 1 1\n", "only character models"),
        (INI, "a ||| a ||| 1 1\n", "expected 5"),
    ],
)
def test_what_is_not_supported_is_refused_by_name(tmp_path, ini, table, message):
    with pytest.raises(HybridOCRError, match=message):
        load_decoder(write_model(tmp_path, ini, table))


def test_a_csmtiser_model_loads_with_its_pound_sign_and_the_arpa_beside_its_binary(tmp_path):
    ini = INI.replace("path=lm.arpa order=6", "lazyken=0 path=/where/it/was/trained/lm.blm order=10")
    write_model(tmp_path, ini, TABLE.replace("_", "£") + "_ ||| _ ||| 1 1 1 1 2.718\n")
    (tmp_path / "lm.blm").write_bytes(b"mmap lm http://kheafield.com/code format version 5\n\0\xff")
    arpa = (tmp_path / "lm.arpa").read_text().replace("_", "£")
    (tmp_path / "lm.arpa").unlink()
    with pytest.raises(HybridOCRError, match=r"binary KenLM model.* lm\.arpa"):
        load_decoder(tmp_path / "moses.ini")
    (tmp_path / "lm.arpa").write_text(arpa)
    best = load_decoder(tmp_path / "moses.ini").translate(" rnan ")[0]
    assert best.text == " man " and best.score > -50  # no character was unknown


def test_characters_are_escaped_as_moses_does():
    tokens = ["&amp;", "&#124;", "&lt;", "&gt;", "&apos;", "&quot;", "&#91;", "&#93;", "▁", "é"]
    assert list(map(token_of, "&|<>'\"[] é")) == tokens
    assert "".join(map(character_of, [*tokens, "&bar;"])) == "&|<>'\"[] é|"


@needs_samples
def test_a_word_model_with_reordering_made_by_moses_is_refused():
    with pytest.raises(HybridOCRError, match="reordering"):
        load_decoder(SAMPLES / "formats" / "moses" / "basic" / "moses.ini")
