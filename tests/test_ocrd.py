"""ocrd-hybridocr, in a workspace that OCR-D makes and validates."""

import json
import subprocess
import sys

from support import ROOT, needs_module

import hybridocr

pytestmark = needs_module("ocrd")

BOX = '<Coords points="{0},0 {1},0 {1},30 {0},30"/>'
TEXT = "<TextEquiv><Unicode>{}</Unicode></TextEquiv>"


def page(text):
    words = "".join(
        f'<Word id="w{n}">{BOX.format(100 * n, 100 * n + 90)}{TEXT.format(word)}</Word>'
        for n, word in enumerate(text.split())
    )
    return (
        '<PcGts xmlns="http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15" pcGtsId="OCR_1"><Metadata>'
        "<Creator/><Created>2020-01-01T00:00:00</Created><LastChange>2020-01-01T00:00:00</LastChange></Metadata>"
        f'<Page imageFilename="IMG/1.png" imageWidth="1200" imageHeight="40"><TextRegion id="r">{BOX.format(0, 1200)}'
        f'<TextLine id="l">{BOX.format(0, 1200)}{words}{TEXT.format(text)}</TextLine>{TEXT.format(text)}'
        "</TextRegion></Page></PcGts>"
    )


def test_the_tools_description_is_valid_and_of_this_release():
    from ocrd_validators import OcrdToolValidator

    description = json.loads((ROOT / "hybridocr" / "ocrd-tool.json").read_text())
    assert description["version"] == hybridocr.__version__
    assert OcrdToolValidator.validate(description).is_valid


def test_a_file_group_is_corrected_into_a_valid_one(tmp_path):
    from ocrd import Resolver
    from ocrd_modelfactory import page_from_file
    from ocrd_utils import MIMETYPE_PAGE, pushd_popd
    from ocrd_validators import WorkspaceValidator
    from PIL import Image

    resolver = Resolver()
    workspace = resolver.workspace_from_nothing(str(tmp_path))
    workspace.mets.unique_identifier = "test"
    workspace.save_image_file(Image.new("L", (1200, 40)), "IMG_1", "IMG", page_id="P1", file_path="IMG/1.png")
    content = page("De rninister sprakmet de koning over Wiebrenqa.")
    workspace.add_file(
        "OCR", content, file_id="OCR_1", page_id="P1", mimetype=MIMETYPE_PAGE, local_filename="OCR/1.xml"
    )
    workspace.save_mets()
    (tmp_path / "names.txt").write_text("Wiebrenqa\n")
    command = [sys.executable, "-c", "from hybridocr.cli.ocrd import main; main()", "-m", tmp_path / "mets.xml"]
    subprocess.run(
        [*command, "-I", "OCR", "-O", "COR", "-P", "lang", "nld", "-P", "names", tmp_path / "names.txt"], check=True
    )
    workspace.reload_mets()
    with pushd_popd(tmp_path):
        (line,) = page_from_file(next(workspace.find_files(file_grp="COR"))).get_Page().get_AllTextLines()
    words = [word.get_TextEquiv()[0].Unicode for word in line.get_Word()]
    assert " ".join(words) == "De minister sprak met de koning over Wiebrenqa."
    report = WorkspaceValidator.validate(
        resolver, str(tmp_path / "mets.xml"), skip=["pixel_density"], page_strictness="strict"
    )
    assert not report.errors
