from pathlib import Path

import pytest
from support import needs_module

pytestmark = [needs_module("pypdfium2"), needs_module("pikepdf")]


def pdf(name, *pages, password=None):
    """A page is a list of (left, line, text)."""
    import pikepdf

    document = pikepdf.new()
    font = pikepdf.Dictionary(Type=pikepdf.Name.Font, Subtype=pikepdf.Name.Type1, BaseFont=pikepdf.Name.Helvetica)
    for lines in pages:
        page = document.add_blank_page()
        page.Resources = pikepdf.Dictionary(Font=pikepdf.Dictionary(F=font))
        content = "".join(f"BT /F 10 Tf {left} {700 - 12 * line} Td ({text}) Tj ET\n" for left, line, text in lines)
        page.Contents = document.make_stream(content.encode())
    Path(name).parent.mkdir(exist_ok=True)
    document.save(name, encryption=password and pikepdf.Encryption(user=password, owner=password))


PAGE = [(50, 0, "De rninister opende de verga-"), (50, 1, "dering van de raad."), (50, 2, "Het was laat.")]
TEXT = "De minister opende de vergadering\nvan de raad.\nHet was laat.\n"


def test_the_text_layer_is_corrected_logged_and_replayed(correct):
    from click.testing import CliRunner

    from hybridocr.cli.main import main

    pdf("a.pdf", [*PAGE, (50, 4, "Hij ging naar huis.")], [], [(50, 0, "Het einde.")])
    result = correct("a.pdf", "--edits", "log", "--report", "report.html")
    assert result.stdout == f"{TEXT}\nHij ging naar huis.\n\f\fHet einde.\n"
    assert "no text on 1 of 3 pages" in result.stderr
    assert CliRunner().invoke(main, ["apply", "a.pdf", "log"]).stdout == result.stdout


@pytest.mark.parametrize(("left", "expected"), [(170, "vergadering"), (450, "verga-\ndering")])
def test_a_word_goes_on_in_the_next_column_only(correct, left, expected):
    pdf("a.pdf", [(50, 0, "Daarna werd door hem"), (50, 1, "de zeer lange verga-"), (left, 0, "dering gesloten.")])
    assert expected in correct("a.pdf").stdout


def test_what_cannot_be_done_says_what_to_do(correct):
    pdf("scan.pdf", [])
    pdf("locked.pdf", PAGE, password="geheim")
    Path("cut.pdf").write_bytes(Path("scan.pdf").read_bytes()[:40])
    for name, advice in ("scan.pdf", "ocrmypdf"), ("locked.pdf", "--decrypt"), ("cut.pdf", "damaged"):
        assert advice in correct(name, code=1).stderr
    assert "not written" in correct("scan.pdf", "-o", "out.pdf", code=1).stderr


def test_a_folder_gives_its_pdfs_only_as_text(correct, folder):
    for name, page in ("in/a.pdf", PAGE), ("in/book.pdf", PAGE), ("in/scan.pdf", []):
        pdf(name, page)
    assert "3 passed over" in correct("in", "-o", "same").stderr
    assert "scan.pdf: this PDF has no text" in correct("in", "-o", "text", "--to", "text").stderr
    correct("in/book.pdf", "-o", "named/")
    assert {Path(name).read_text() for name in ("text/a.pdf.txt", "text/book.txt", "named/book.txt")} == {TEXT}
