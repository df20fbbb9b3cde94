import random
import shutil

import numpy as np
import pytest
from support import ROOT, needs_program

pytest.importorskip("cv2", reason="the extra 'scan' is not installed")

from PIL import Image

from hybridocr.errors import HybridOCRError
from hybridocr.evaluation.conventions import fold
from hybridocr.training.synth.calibration import Calibration
from hybridocr.training.synth.fonts import TypeCase
from hybridocr.training.synth.paper import Paper, cleanest_patches
from hybridocr.training.synth.periods import habits_of
from hybridocr.training.synth.typeset import Compositor, break_points

TEXT = (ROOT / "examples/page.truth.txt").read_text(encoding="utf-8")
needs_fonts = needs_program("fc-list")


@pytest.fixture(scope="module")
def case():
    return TypeCase()


def faces(case, year, lang):
    return [case.choose(year, lang, "Zoo was het", random.Random(seed)) for seed in range(40)]


@needs_fonts
def test_faces_follow_the_period(case):
    assert {face.design.blackletter for face in faces(case, 1650, "nl")} == {True, False}
    assert not any(face.design.blackletter or face.design.typewriter for face in faces(case, 1860, "nl"))
    assert sum(face.design.blackletter for face in faces(case, 1860, "de")) > 30
    assert not any(face.design.blackletter for face in faces(case, 1960, "de"))
    assert any(face.design.typewriter for face in faces(case, 1960, "nl"))


@needs_fonts
def test_a_face_without_long_s_is_not_used_while_printers_had_it(case):
    assert "Century Catalogue" in {face.design.family for face in faces(case, 1860, "nl")}
    assert "Century Catalogue" not in {face.design.family for face in faces(case, 1805, "nl")}


@needs_fonts
def test_text_that_no_face_covers_names_the_packages(case):
    with pytest.raises(HybridOCRError, match=r"apt install .*fonts-ebgaramond"):
        case.choose(1780, "nl", "これは日本語です", random.Random(1))


@needs_fonts
def test_own_fonts_are_used_whatever_their_period(case, tmp_path):
    (tmp_path / "broken.ttf").write_bytes(b"not a font")
    with pytest.raises(HybridOCRError, match="no usable"):
        TypeCase(tmp_path)
    typewriter = next(face for face in faces(case, 1960, "nl") if face.design.typewriter)
    shutil.copy(typewriter.regular, tmp_path)
    assert TypeCase(tmp_path).choose(1650, "nl", TEXT, random.Random(1)).regular.parent == tmp_path


@needs_fonts
def test_lines_are_justified_and_hyphenated_and_lose_nothing(case):
    face = case.choose(1860, "nl", TEXT, random.Random(1))
    lines = Compositor(face, habits_of(1860, "nl", face.design), random.Random(1)).lines([[TEXT]])
    assert fold("\n".join(line.text for line in lines)).replace("- ", "-") == fold(TEXT)
    assert any(line.text.endswith("-") for line in lines)
    ends = [line.sorts[-1][0] + line.sorts[-1][1].advance for line in lines[:-1]]
    assert np.median(ends) == pytest.approx(max(ends))


@pytest.mark.parametrize("divided", ["on|der|wij|zer", "men|schen", "Noord-|Hol|land", "schrik", "1780"])
def test_words_break_between_syllables(divided):
    parts = divided.split("|")
    assert break_points("".join(parts)) == np.cumsum([len(part) for part in parts[:-1]]).tolist()


@pytest.mark.parametrize("toughness", [0.5, 1, 1.8])
def test_calibration_finds_the_rate_on_a_steep_curve(toughness):
    calibration, kept = Calibration(0.05), []
    while len(kept) < 10:
        errors = round(800 * 0.6 / (1 + np.exp(-6 * (calibration.severity - toughness - 0.4))))
        if calibration.accepts(errors, 800):
            kept.append(errors / 800)
    assert np.mean(kept) == pytest.approx(0.05, rel=0.2)


def scan(tone):
    page = np.random.default_rng(1).normal(tone, 2, (800, 640)).astype(np.uint8)
    page[160:640:20, 160:480] = 20  # lines of print
    page[:, :80], page[:, -80:] = 0, 255  # the scanner's bed and lid
    return page


def test_patches_hold_paper_only():
    patches = cleanest_patches(scan(200))
    assert patches.shape == (8, 80, 80)
    assert 185 < patches.min() <= patches.max() < 215


def test_paper_comes_from_the_nearest_decade(tmp_path):
    Image.fromarray(scan(150)).save(tmp_path / "courant-1783.png")
    Image.fromarray(scan(220).astype(np.uint16) * 256).save(tmp_path / "deep.tif")
    (tmp_path / "index.tsv").write_text("file\tyear\ndeep.tif\t1925\n")
    for year, tone in (1760, 150), (1900, 220):
        page = Paper(tmp_path).blank_page(year, (333, 500), np.random.default_rng(1))
        assert page.shape == (333, 500)
        assert page.mean() * 255 == pytest.approx(tone, abs=2)


def test_scans_without_paper_are_refused(tmp_path):
    Image.new("L", (50, 50), 200).save(tmp_path / "stamp.png")
    with pytest.raises(HybridOCRError, match="blank square"):
        Paper(tmp_path)
    (tmp_path / "torn.png").write_bytes(b"not an image")
    with pytest.raises(HybridOCRError, match=r"torn\.png"):
        Paper(tmp_path)
