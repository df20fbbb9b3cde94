import pytest
from hypothesis import given
from hypothesis import strategies as st
from layouts import edits, opened, protected

from hybridocr import correct_file
from hybridocr.errors import HybridOCRError
from hybridocr.formats.options import FormatOptions
from hybridocr.formats.prose.tei import Tei
from hybridocr.formats.xml.file import XmlFile
from hybridocr.text.document import Edit, apply_edits


def tei(body):
    return (
        "<?xml version='1.0'?>\r\n<!DOCTYPE TEI [<!ENTITY e 'a>]'>]>\r\n<?xml-model href='a'?>\r\n"
        f"<TEI  xmlns='http://www.tei-c.org/ns/1.0'\r\n n='>'><teiHeader>kcrk</teiHeader><text>{body}</text></TEI>"
    )


def rewritten(tmp_path, body, changes, **options):
    source = opened(tmp_path, tei(body), **options)
    return source.render([edits(source.text, changes)]).decode()


def test_it_gives_the_printed_text(tmp_path):
    body = """<head>Een</head><p>Het <hi>was</hi>
        <choice> <sic>laet</sic> <corr>laat</corr> </choice><note>noot</note> ge<lb break="no"/>
        worden.</p><lg><l>eb</l> <l>vloed</l></lg>"""
    assert opened(tmp_path, tei(body), to="text").text == "Een\n\nHet was laet geworden.\n\neb\nvloed\n"


@pytest.mark.parametrize(
    ("body", "changes", "expected"),
    [
        ("<hi rend='b' >K</hi>crk &#xE9;n", {"Kcrk": "Kerk"}, "<hi rend='b' >K</hi>erk &#xE9;n"),
        ('rni\r\n<lb break="no"/>nistcr', {"rninistcr": "minister"}, 'mi\r\n<lb break="no"/>nister'),
        ('kcr-<lb break="no"/>kcn', {"kcr-\nkcn": "ker-\nken"}, 'ker-<lb break="no"/>ken'),
        (
            "k\r\n  <!-- x --> erk &e; <pb/>vande",
            {"k erk": "kerk", "vande": "van de"},
            "k<!-- x -->erk &e; <pb/>van de",
        ),
        ("caf&#233;c\r\n  en", {"caféc en": "cafés <&"}, "caf&#233;s\r\n  &lt;&amp;"),
        ("<![CDATA[a<b kcrk]]>", {"kcrk": "kerk"}, "a&lt;b kerk"),
    ],
)
def test_only_the_letters_change(tmp_path, body, changes, expected):
    assert rewritten(tmp_path, f"<p>{body}</p>", changes) == tei(f"<p>{expected}</p>")


def test_what_an_editor_marked_is_left_alone(tmp_path):
    body = "<p>a <sic>b</sic> <orig>c</orig> <foreign><hi>d</hi></foreign> e f<gap/>g <gap/> h</p>"
    assert protected(opened(tmp_path, tei(body))) == ["b", "c", "d", "f", "g"]


def test_the_original_is_kept_in_a_choice(tmp_path):
    output = rewritten(tmp_path, '<p>de kcr<lb break="no"/>ken</p>', {"kcrken": "kerken"}, keep_original=True)
    assert output == tei('<p>de <choice><sic>kcr</sic><corr type="ocr">ker</corr></choice><lb break="no"/>ken</p>')
    again = opened(tmp_path, output)
    assert (again.text, protected(again)) == ("de kerken\n", ["ker"])


@pytest.mark.parametrize("change", [{"vande": "van de"}, {"de\nkerk": "de kerk"}, {"kerk": "k\0rk"}])
def test_breaks_stay(tmp_path, change):
    with pytest.raises(HybridOCRError, match="cannot become"):
        rewritten(tmp_path, '<p>van<lb break="no"/>de<lb/>kerk</p>', change)


PARTS = ["ab", "c", " ", "\r\n ", "&amp;", "<hi>de</hi>", "<lb/>", '<lb break="no"/>', "<note>x</note>", "<!--y-->"]


@given(st.lists(st.sampled_from(PARTS), max_size=12), st.integers(0, 4), st.text("ax<", min_size=1), st.booleans())
def test_the_output_reads_as_the_edited_text(parts, start, new, keep_original):
    def read(text):
        return Tei(XmlFile("a.xml", text, text.encode()), FormatOptions(keep_original=keep_original))

    source = read(tei(f"<p>begin{''.join(parts)}einde</p>"))
    made = source.writable_edits(0, [Edit(start + 3, start + 6, source.text[start + 3 : start + 6], new, "test")])
    assert read(source.render([made]).decode()).text == apply_edits(source.text, made)


@pytest.mark.parametrize(
    ("body", "text", "fixed"),
    [
        ("caf&eacute; &ship; &unknown;", "café de Ĳssel & co &unknown;", ["&unknown;"]),
        ('de<pb break="yes"/>kerk<cb break="yes"/>, zo', "de\nkerk, zo", []),
        ("de ko<pb/>ning <pb/>sprak", "de ko\nning sprak", ["o", "n"]),
        ('de ko<pb/><lb break="no"/>ning', "de koning", []),
        ('hij zei <q xml:lang="fy">it bern is siik</q>', "hij zei it bern is siik", ["it bern is siik"]),
        ("de ko-<cb/>ning", "de ko-\nning", []),
        ("<w>de</w><w>kerk</w><pc>,</pc><pc>(</pc><w>ja</w><pc>)</pc>", "de kerk,(ja)", []),
        ('<w join="right">do</w><w>nt</w><w><w>voet</w><w>bal</w></w><w join="left">s</w>', "dont voetbals", []),
        ("ja<stage>af</stage><stage>op</stage>nee (<bibl>Job</bibl>).", "ja af op nee (Job).", []),
        ("<choice><unclear>lam</unclear><unclear>tam</unclear></choice>", "lam", ["lam"]),
        (
            'een lange zin <q xml:lang="fy">it bern</q> <q xml:lang="nld">ja</q>',
            "een lange zin it bern ja",
            ["it bern"],
        ),
    ],
)
def test_words_are_read_whole_and_apart(tmp_path, body, text, fixed):
    declarations = (
        '<!DOCTYPE TEI SYSTEM "tei.dtd" [<!ENTITY ij "&#306;"><!ENTITY ship "de <hi>&ij;ssel</hi> &amp; co">]>'
    )
    source = opened(tmp_path, f'{declarations}<TEI xml:lang="nl-BE"><text><p>{body}</p></text></TEI>')
    assert (source.text, protected(source)) == (text + "\n", fixed)


def test_an_entity_stays_while_its_word_is_repaired(tmp_path):
    assert rewritten(tmp_path, "<p>kcrk&e;</p>", {"kcrka": "kerka"}) == tei("<p>kerk&e;</p>")
    with pytest.raises(HybridOCRError, match="cannot become"):
        rewritten(tmp_path, "<p>kerk&e;</p>", {"kerka": "kerke"})


def test_no_choice_goes_where_the_schema_has_none(tmp_path):
    source = opened(tmp_path, tei("<p><w><m>kcrk</m></w> <w><c>c</c>en</w> <w>dc</w></p>"), keep_original=True)
    made = edits(source.text, {"kcrk": "kerk", "cen": "een", "dc": "de"})
    assert [edit.after for edit in source.writable_edits(0, made)] == ["de"]


def test_each_text_of_a_corpus_is_corrected_in_its_own_language(tmp_path):
    corpus = (
        '<teiCorpus xml:lang="nl"><teiHeader/><TEI><text><p>De {} sprak met de koning.</p></text></TEI>'
        '<TEI xml:lang="eng"><text><p>He went to {} house.</p></text></TEI>'
        '<TEI><text xml:lang="fy"><p>De rninister is siik.</p></text></TEI></teiCorpus>'
    )
    (tmp_path / "in.xml").write_text(corpus.format("rninister", "tbe"))
    results = correct_file(tmp_path / "in.xml", tmp_path / "out.xml", lang="nl")
    assert [result.lang for result in results] == ["nl", "en", "fy"]
    assert (tmp_path / "out.xml").read_text() == corpus.format("minister", "the")


def test_an_older_log_finds_the_text_that_it_was_made_for(tmp_path):
    body = '<p><w>a</w><w>b</w>&e;c<pb break="yes"/>d<choice><unclear>e</unclear><unclear>f</unclear></choice></p>'
    assert opened(tmp_path, tei(body), as_first_released=True).text == "abcdef\n"
