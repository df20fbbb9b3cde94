"""`hybridocr reocr` against transcriptions: on the Kant pages, and on synthetic pages in Fraktur and Antiqua.

Usage: python benchmarks/reocr.py DATA [SEED]

No old OCR comes with these pages. It is made as a library's might have been: with the Antiqua model whatever the type,
and from a coarser image. The Kant pages are also run with the transcription itself, where any change is damage.
"""

import random
import sys
import tempfile
import textwrap
from pathlib import Path

import cv2
import numpy as np
from lxml import etree

from hybridocr.corrector import Corrector
from hybridocr.evaluation.counts import Counts, count_errors
from hybridocr.formats.files import find_texts, plain_text
from hybridocr.formats.markup import read_page_file
from hybridocr.formats.options import FormatOptions
from hybridocr.runtime import tesseract
from hybridocr.scans.images import as_png, read_page
from hybridocr.scans.reading import ANTIQUA, FRAKTUR, Reader, prepare
from hybridocr.scans.rereading import Rereader
from hybridocr.scans.together import correct_together
from hybridocr.text.document import Document
from hybridocr.text.tokens import plain
from hybridocr.training.synth.fonts import TypeCase
from hybridocr.training.synth.paper import Paper
from hybridocr.training.synth.periods import habits_of
from hybridocr.training.synth.typeset import Compositor
from hybridocr.training.synth.wear import Wear

COARSER = 0.6
# Text, year of the type, and the number of blocks.
SYNTHETIC = {
    "synthetic German Fraktur": ("de-nzz", 1860, 24),
    "synthetic German Antiqua": ("de-nzz", 1950, 12),
    "synthetic Dutch Antiqua": ("nl-novels", 1880, 12),
}


def kant_blocks(data):
    """Each block's image, transcription and type. A block of figures alone has no type."""
    folder = data / "formats/mets_alto/ocrd_kant_1784_bag/data"
    for number in "0017", "0020":
        page = read_page(folder / f"OCR-D-IMG/INPUT_{number}.tif")
        alto = read_page_file(folder / f"OCR-D-GT-ALTO/PAGE_{number}_ALTO.xml", FormatOptions())
        for block in alto.xml.root.iter("{*}TextBlock"):
            x, y, width, height = (int(block.get(name)) for name in ("HPOS", "VPOS", "WIDTH", "HEIGHT"))
            # The file has each mark as a word of its own.
            text = "\n".join(line.text.replace(" -", "-") for line in alto.lines if line.block is block)
            yield page[y : y + height, x : x + width], plain(text), FRAKTUR if any(map(str.isalpha, text)) else None


def synthetic_blocks(data, name, year, count, seed):
    chance, noise, case, lang = random.Random(seed), np.random.default_rng(seed), TypeCase(), name[:2]
    text = " ".join(" ".join(map(plain_text, find_texts(data / "pairs" / name / "dev/gt"))).split())
    passages = textwrap.wrap(plain(text).replace("¬ ", ""), 260)
    while count:
        passage = chance.choice(passages)
        face = case.choose(year, lang, passage, chance)
        if face.can_print(passage):
            compositor = Compositor(face, habits_of(year, lang, face.design), chance)
            lines = compositor.lines([[passage]])
            ink = compositor.impress(lines)
            image = Wear.random(noise).apply(
                ink, Paper().blank_page(year, ink.shape, noise), chance.uniform(0.3, 1.1), noise
            )
            yield image, "\n".join(line.text for line in lines), FRAKTUR if face.design.blackletter else ANTIQUA
            count -= 1


def old_readings(images, lang, folder):
    paths = [folder / f"{number}.png" for number in range(len(images))]
    for path, image in zip(paths, images, strict=True):
        path.write_bytes(as_png(cv2.resize(image, None, fx=COARSER, fy=COARSER, interpolation=cv2.INTER_AREA)))
    return tesseract.read_pages(paths, lang, tesseract.ONE_BLOCK, ["-c", "tessedit_do_invert=0"])


def write_page(images, texts, folder):
    """The blocks below each other, as page.png and page.xml."""
    width = max(image.shape[1] for image in images)
    page = np.vstack([np.pad(image, ((0, 0), (0, width - image.shape[1])), constant_values=255) for image in images])
    root, top = etree.Element("alto"), 0
    printed = etree.SubElement(etree.SubElement(root, "Layout"), "Page", WIDTH=str(width), HEIGHT=str(len(page)))
    for number, (image, text) in enumerate(zip(images, texts, strict=True)):
        place = {"ID": number, "HPOS": 0, "VPOS": top, "WIDTH": image.shape[1], "HEIGHT": len(image)}
        block = etree.SubElement(printed, "TextBlock", {name: str(value) for name, value in place.items()})
        top += len(image)
        for words in filter(None, map(str.split, text.splitlines())):
            etree.SubElement(block, "TextLine").extend(etree.Element("String", CONTENT=word) for word in words)
    (folder / "page.png").write_bytes(as_png(page))
    (folder / "page.xml").write_bytes(etree.tostring(root))


def block_texts(path, count, corrector=None):
    alto = read_page_file(path, FormatOptions())
    texts = ["\n".join(line.text for line in alto.lines if line.block.get("ID") == str(n)) for n in range(count)]
    return correct_together(corrector, [Document(text, fixed_layout=True) for text in texts]) if corrector else texts


def report(name, lang, blocks, folder, from_truth=False):
    images, truths, kinds = zip(*blocks, strict=True)
    write_page(images, truths if from_truth else old_readings(images, lang, folder), folder)
    alto = read_page_file(folder / "page.xml", FormatOptions())
    attempts = Rereader(lang, None, 0.95).reread(alto, folder / "page.png")
    (folder / "new.xml").write_bytes(alto.render())

    told = {int(attempt.block): attempt.kind for attempt in attempts}
    untried = [number for number in range(len(images)) if number not in told]
    told |= zip(untried, Reader(lang).tell_types([prepare(images[number]) for number in untried]), strict=True)
    right = [told[number] == kind for number, kind in enumerate(kinds) if kind]
    rates = []
    for corrector in None, Corrector(lang):
        old, new = (block_texts(folder / file, len(images), corrector) for file in ("page.xml", "new.xml"))
        counts = sum(map(count_errors, old, new, truths), Counts())
        rates += f"{counts.cer_before:.1%} → {counts.cer_after:.1%}", counts.documents_worse
    cells = name, len(images), len(attempts), sum(attempt.replaced for attempt in attempts), *rates
    print("|", " | ".join(map(str, cells)), f"| {sum(right)} of {len(right)} |", flush=True)


def main(data, seed=1):
    print("| pages | blocks | tried | replaced | CER | worse | CER, both then corrected | worse | type right |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        report("Kant, 1784", "de", kant_blocks(data), Path(folder))
        report("Kant, from the transcription", "de", kant_blocks(data), Path(folder), from_truth=True)
        for name, (text, year, count) in SYNTHETIC.items():
            report(name, text[:2], synthetic_blocks(data, text, year, count, seed), Path(folder))


if __name__ == "__main__":
    main(Path(sys.argv[1]), *map(int, sys.argv[2:]))
