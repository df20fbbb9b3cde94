import math

import pytest
from support import needs_module

from hybridocr.formats.files import open_source

pytestmark = [needs_module("pypdfium2"), needs_module("pikepdf")]

LEFT = [
    "Het schip voer des morgens uit de",
    "haven, en niemand aan boord wist",
    "toen waarheen de reis zou leiden",
    "of hoe lang.",
]
RIGHT = [
    "Aan de kade stond een oude vrouw",
    "die het nog lang met de ogen bleef",
    "volgen tot de mist het had geheel",
    "opgeslokt.",
]


def words(lines, left=-330, top=200):
    """(x, y, word), from the middle of the page. Every letter is 6 wide."""
    return [
        (left + 6 * len(" ".join([*line.split()[:number], ""])), top - 12 * row, word)
        for row, line in enumerate(lines)
        for number, word in enumerate(line.split())
    ]


def shown(placed, degrees=0):
    c, s = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    return "".join(
        f"BT /F 10 Tf {c:f} {s:f} {-s:f} {c:f} {400 + c * x - s * y:f} {400 + s * x + c * y:f} Tm ({word} ) Tj ET\n"
        for x, y, word in placed
    )


@pytest.fixture
def read(tmp_path):
    import pikepdf

    def lines_of(content, rotate=0, as_form=False, **options):
        document, name = pikepdf.new(), pikepdf.Name
        page = document.add_blank_page(page_size=(800, 800))
        font = pikepdf.Dictionary(Type=name.Font, Subtype=name.Type1, BaseFont=name.Courier)
        page.Resources = pikepdf.Dictionary(Font=pikepdf.Dictionary(F=font))
        page.Contents = document.make_stream(content.encode())
        if as_form:  # as OCRmyPDF writes it
            page.Resources = pikepdf.Dictionary(XObject=pikepdf.Dictionary(X=page.as_form_xobject()))
            page.Resources.XObject.X.write(content.encode())
            page.Contents = document.make_stream(b"/X Do")
        page.Rotate = rotate
        document.save(tmp_path / "a.pdf")
        return list(filter(None, open_source(tmp_path / "a.pdf", **options).text.splitlines()))

    return lines_of


def by_row(placed):
    return sorted(placed, key=lambda word: (-round(word[1] / 12), word[0]))


@pytest.mark.parametrize("as_form", [False, True])
@pytest.mark.parametrize("rotate", [0, 90, 180])
@pytest.mark.parametrize("degrees", [0, 90, 180, 181, 270])
def test_a_turned_page_reads_as_an_upright_one(read, degrees, rotate, as_form):
    assert read(shown(words(LEFT), degrees), rotate, as_form) == LEFT


def test_a_sideways_passage_follows_the_upright_text(read):
    assert read(shown(words(RIGHT[:2], 0, -200), 270) + shown(words(LEFT))) == LEFT + RIGHT[:2]


def test_lines_that_are_stored_from_the_bottom_up(read):
    assert read(shown(sorted(words(LEFT), key=lambda word: word[1]))) == LEFT


def test_a_second_layer_adds_only_what_the_first_lacks(read):
    first = [word for word in words(LEFT) if word[2] != "niemand"]
    second = words([line.replace("h", "b") for line in LEFT] + RIGHT[:1], left=-329, top=201)
    assert read(shown(first + second)) == LEFT + RIGHT[:1]
    assert read(shown(words(LEFT[:1]) + words(LEFT[:1], left=-328, top=201))) == LEFT[:1]


@pytest.mark.parametrize("drop", [0, 5])
def test_columns_that_are_stored_row_by_row_are_parted(read, drop):
    title = ["Een opschrift dat over alle kolommen van deze bladzijde heen loopt, van links naar rechts"]
    columns = words(LEFT, top=192) + words(RIGHT, -110, 192 - drop) + words(LEFT, 110, 192)
    assert read(shown(words(title, top=216) + by_row(columns))) == title + LEFT + RIGHT + LEFT


@pytest.mark.parametrize("cells", [["12", "7,50", "1830", "4"], ["Geleverd aan de heer Smit te Gouda"] * 4])
def test_the_rows_of_a_table_stay(read, cells):
    assert read(shown(by_row(words(LEFT) + words(cells, -100)))) == list(map(" ".join, zip(LEFT, cells, strict=True)))


def test_the_files_order_stands_where_it_may_be_right(read):
    assert read(shown(words(RIGHT, 0) + words(LEFT))) == RIGHT + LEFT


def test_an_older_log_finds_the_text_that_it_was_made_for(read):
    assert read(shown(words(LEFT) + words(LEFT, -329, 201)), as_first_released=True) == LEFT * 2
