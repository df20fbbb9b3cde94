"""Does it help to drop edits to words that the OCR engine was sure of?

    python benchmarks/word_confidence.py DATA

Uses the ALTO files in DATA/formats that have both word confidences (WC) and a transcription.
"""

import sys
from pathlib import Path

from rapidfuzz import fuzz

from hybridocr import Corrector
from hybridocr.evaluation.counts import Counts, count_errors
from hybridocr.formats.encoding import read_text
from hybridocr.formats.files import open_source, plain_text
from hybridocr.formats.layout.alto import AltoFile
from hybridocr.formats.options import FormatOptions
from hybridocr.formats.xml.file import XmlFile
from hybridocr.text.document import apply_edits

THRESHOLDS = (None, 0.95, 0.9, 0.8, 0.6)


def samples(data):
    for page in sorted(data.glob("formats/scans_nl/*.xml")):
        # The books of the train split are in the model.
        for file in data.glob(f"pairs/nl-novels/dev/gt/{page.stem.partition('-')[0]}.txt"):
            book = " ".join(read_text(file).split())
            place = fuzz.partial_ratio_alignment(" ".join(plain_text(page).split()), book)
            if place.score > 80:
                yield "Tesseract, Dutch novel", page, book[place.dest_start : place.dest_end]
    folder = data / "formats/alto"
    yield "Luxembourg newspaper", folder / "bnl_block0_ocr.xml", plain_text(folder / "bnl_block0_gt.xml")


def confidences(path, text):
    """For each character of the text, the confidence of its word."""
    values, position = [1.0] * len(text), 0
    for line in AltoFile(XmlFile(str(path), read_text(path), b""), FormatOptions()).lines:
        for word in line.words:
            start = text.index(word.text, position)
            position = start + len(word.text)
            values[start:position] = [float(word.node.get("WC"))] * len(word.text)
    return values


def main(data):
    corrector, rows = Corrector(), {}
    for name, path, truth in samples(data):
        document = open_source(path).documents[0]
        sure, edits = confidences(path, document.text), corrector.correct(document).edits
        for threshold in THRESHOLDS:
            kept = [e for e in edits if not threshold or min(sure[max(e.start - 1, 0) : e.end + 1]) < threshold]
            number, counts = rows.get((name, threshold), (0, Counts()))
            counts += count_errors(document.text, apply_edits(document.text, kept), truth)
            rows[name, threshold] = number + len(kept), counts
    print("| sample | words | edits dropped from WC | edits | word errors before | after | words broken |")
    for (name, threshold), (number, counts) in rows.items():
        figures = counts.words, threshold or "none", number, counts.word_errors_before, counts.word_errors_after
        print("|", " | ".join(map(str, (name, *figures, counts.broken))), "|")


if __name__ == "__main__":
    main(Path(sys.argv[1])) if len(sys.argv) == 2 else sys.exit(__doc__)
