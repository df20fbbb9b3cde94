import hashlib

import pytest
from click.testing import CliRunner
from lxml import etree
from support import SAMPLES, needs_program, needs_samples

pytest.importorskip("cv2")

import numpy as np
from PIL import ImageOps

from hybridocr.cli.main import main
from hybridocr.scans.images import read_page
from hybridocr.scans.ink import binarise
from hybridocr.scans.reading import ANTIQUA, FRAKTUR, Reader, find_lines, prepare

pytestmark = needs_program("tesseract")

GOOD = ["Het schip kwam in de haven", "en de mannen gingen aan land."]
PRINTED = ["De koning sprak met zijn minis-", "ter over de oorlog in het land."]
MISREAD = ["Dc k0#iug zpr^k mct zjjn rnlnlz", "tcr ovcr dc o0rIqg lu hct Iaud."]
METS = """<mets xmlns="http://www.loc.gov/METS/" xmlns:xlink="http://www.w3.org/1999/xlink"><fileSec><fileGrp>
<file ID="scan"><FLocat xlink:href="scan.png"/></file>
<file ID="text" CHECKSUMTYPE="MD5" CHECKSUM="{0}"><FLocat xlink:href="page.xml"/></file>
<file ID="lost"><FLocat xlink:href="other.xml"/></file></fileGrp></fileSec>
<structMap TYPE="PHYSICAL"><div><div><fptr FILEID="lost"/></div><div><fptr FILEID="scan"/><fptr FILEID="text"/></div>
</div></structMap><structMap TYPE="LOGICAL"><div TYPE="ADVERTISEMENT">
<fptr><area FILEID="text" BEGIN="bad-0-0" END="bad-1-6"/></fptr></div></structMap></mets>"""


def alto(unit="pixel", factor=1, old=MISREAD):
    def block(name, top, lines):
        strings = [
            "<SP/>".join(f'<String ID="{name}-{row}-{at}" CONTENT="{word}"/>' for at, word in enumerate(line.split()))
            for row, line in enumerate(lines)
        ]
        content = "".join(f'<TextLine HPOS="0" VPOS="0" WIDTH="1" HEIGHT="1">{line}</TextLine>' for line in strings)
        place = f'HPOS="{10 * factor}" VPOS="{top * factor}" WIDTH="{560 * factor}" HEIGHT="{110 * factor}"'
        return f'<TextBlock ID="{name}" {place}>{content}</TextBlock>'

    return (
        f'<alto xmlns="http://www.loc.gov/standards/alto/ns-v3#"><Description><MeasurementUnit>{unit}</MeasurementUnit>'
        f'</Description><Layout><Page ID="p" PHYSICAL_IMG_NR="1" WIDTH="{600 * factor}" HEIGHT="{300 * factor}">'
        f'<PrintSpace HPOS="0" VPOS="0" WIDTH="1" HEIGHT="1">{block("good", 10, GOOD)}{block("bad", 150, old)}'
        "</PrintSpace></Page></Layout></alto>"
    )


@pytest.fixture
def scan(typeset):
    return typeset(typeset((600, 300), GOOD), PRINTED, (20, 160))


@pytest.fixture
def folder(scan, tmp_path):
    (folder := tmp_path / "in").mkdir()
    scan.save(folder / "scan.png")
    (folder / "page.xml").write_text(alto())
    return folder


def reocr(*arguments):
    return CliRunner().invoke(main, ["reocr", "--lang", "nl", *map(str, arguments)], catch_exceptions=False)


def reocr_page(folder, *arguments):
    return reocr(folder / "page.xml", "--image", folder / "scan.png", "-o", folder / "new.xml", *arguments)


def block_of(path, name):
    return etree.parse(path).find(f".//{{*}}TextBlock[@ID='{name}']")


def words_of(block):
    return [string.get("CONTENT") for string in block.iter("{*}String")]


@pytest.mark.parametrize("unit, factor", [("pixel", 1), ("inch1200", 4)])
def test_a_bad_block_gets_new_words_in_its_own_units_and_a_good_one_stays(folder, unit, factor):
    (folder / "page.xml").write_text(alto(unit, factor))
    assert "1 blocks tried, 1 replaced, 0 kept" in reocr_page(folder).stderr
    old, new = (block_of(folder / name, "bad") for name in ("page.xml", "new.xml"))
    assert words_of(new) == " ".join(PRINTED).split() and dict(new.attrib) == dict(old.attrib)
    first = next(new.iter("{*}String"))
    assert [int(first.get(name)) / factor for name in ("HPOS", "VPOS")] == pytest.approx([22, 168], abs=5)
    assert 0.5 < float(first.get("WC")) <= 1
    assert len({etree.tostring(block_of(folder / name, "good")) for name in ("page.xml", "new.xml")}) == 1


@needs_samples
def test_the_result_is_valid_alto_and_marks_broken_words_as_the_file_does(folder):
    (folder / "page.xml").write_text(alto().replace('CONTENT="rnlnlz"', 'CONTENT="rnlnlz" SUBS_TYPE="HypPart1"'))
    reocr_page(folder)
    schemas = SAMPLES / "formats/xsd"
    schema = etree.parse(schemas / "alto-3-1.xsd")
    schema.find("{*}import").set("schemaLocation", (schemas / "xlink.xsd").as_uri())
    new = etree.parse(folder / "new.xml")
    etree.XMLSchema(schema).assertValid(new)
    assert new.xpath("//@SUBS_CONTENT") == ["minister", "minister"]


def test_light_print_on_dark_is_read(folder, scan):
    ImageOps.invert(scan).save(folder / "scan.png")
    reocr_page(folder)
    assert "koning" in words_of(block_of(folder / "new.xml", "bad"))


@pytest.mark.parametrize("lines", [[], PRINTED[1:], ["xq zzkt wvv qqpl brrk nnx zq", "kx vvq ppz trrx qwz xxk pqz"]])
def test_a_reading_that_is_empty_partial_or_no_better_changes_nothing(folder, typeset, lines):
    (folder / "page.xml").write_text(alto(old=["De koning zpr^k met zijn minis-", PRINTED[1]]))
    typeset((600, 300), lines, (20, 160)).save(folder / "scan.png")
    assert "0 replaced, 1 kept" in reocr_page(folder, "--threshold", 1, "--block", "bad").stderr
    assert (folder / "new.xml").read_bytes() == (folder / "page.xml").read_bytes()


def test_text_corrected_by_hand_is_not_tried(folder):
    (folder / "page.xml").write_text(alto().replace('CONTENT="Dc"', 'CONTENT="Dc" CS="true"'))
    assert "0 blocks tried" in reocr_page(folder).stderr


def test_the_wrong_image_and_overwriting_the_input_are_refused(folder, scan):
    result = reocr(folder / "page.xml", "--image", folder / "scan.png", "-o", folder)
    assert result.exit_code == 1 and "never overwritten" in result.stderr
    scan.resize((300, 300)).save(folder / "scan.png")
    assert "shape is not that of the page" in reocr_page(folder).stderr and not (folder / "new.xml").exists()


@pytest.fixture
def package(folder):
    (folder / "other.xml").write_text(alto())
    (folder / "mets.xml").write_text(METS.format(hashlib.md5(alto().encode()).hexdigest()))
    return folder


def test_a_package_keeps_its_links_and_checksums_and_goes_on_past_a_missing_image(package, tmp_path):
    out = tmp_path / "out"
    result = reocr(package, "-o", out)
    assert result.exit_code == 1 and "other.xml: the package has no image" in result.stderr
    assert (out / "other.xml").read_text() == alto() and (out / "scan.png").is_file()
    strings = list(block_of(out / "page.xml", "bad").iter("{*}String"))
    assert [(strings[at].get("ID"), strings[at].get("CONTENT")) for at in (0, -1)] == [
        ("bad-0-0", "De"),
        ("bad-1-6", "land."),
    ]
    assert hashlib.md5((out / "page.xml").read_bytes()).hexdigest() in (out / "mets.xml").read_text()


def test_a_skipped_type_is_not_tried(package, tmp_path):
    assert "0 blocks tried" in reocr(package / "mets.xml", "-o", tmp_path / "out", "--skip-type", "advert").stderr


def test_lines_are_found(typeset):
    assert len(find_lines(binarise(prepare(np.array(typeset((600, 300), GOOD * 3))).image))) == 6


@needs_samples
def test_fraktur_is_told_from_antiqua(typeset):
    kant = read_page(SAMPLES / "formats/mets_alto/ocrd_kant_1784_bag/data/OCR-D-IMG/INPUT_0020.tif")[420:600, 480:1340]
    roman = np.array(typeset((600, 120), ["Der König sprach mit dem Minister", "von dem Krieg und dem Frieden."]))
    assert Reader("de").tell_types([prepare(kant), prepare(roman)]) == [FRAKTUR, ANTIQUA]
