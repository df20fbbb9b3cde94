"""The cuts of `hybridocr extract` against labelled boxes, and what correction adds to a search.

Usage: python benchmarks/extract.py DATA [ARTICLES]

ARTICLES is a file that keeps Tesseract's reading of the three pages between runs.
"""

import json
import sys
import tempfile
from pathlib import Path

import numpy as np
from scipy.optimize import linear_sum_assignment

from hybridocr.corrector import Corrector
from hybridocr.scans.extraction import Extraction
from hybridocr.scans.images import read_page
from hybridocr.scans.layout import find_articles
from hybridocr.scans.query import best_match
from hybridocr.scans.together import correct_together
from hybridocr.text.document import Document

LABELS = json.loads(Path(__file__).with_name("article_boxes.json").read_text(encoding="utf-8"))["pages"]
# Chosen from looking at the scans, before any OCR of them was seen.
QUERIES = (
    "public meeting", "Pennsylvania avenue", "for rent", "for sale", "New York", "Washington", "Baltimore", "railroad",
    "steamer", "passengers", "United States", "Legislature", "government", "furniture", "diseases", "Council",
)  # fmt: skip


def overlap(a, b):
    """Intersection over union."""
    shared = max(min(a[2], b[2]) - max(a[0], b[0]), 0) * max(min(a[3], b[3]) - max(a[1], b[1]), 0)
    return shared / (sum((box[2] - box[0]) * (box[3] - box[1]) for box in (a, b)) - shared)


def report_cuts(images):
    print("| page | labelled | found | precision / recall at IoU 0.5 | at IoU 0.7 |\n|---|--:|--:|--:|--:|")
    rows = {}
    for name, labelled in LABELS.items():
        found = [article.box for article in find_articles(read_page(images / name))]
        overlaps = np.array([[overlap(a, b) for a in found] for b in labelled])
        paired = overlaps[linear_sum_assignment(overlaps, maximize=True)]
        rows[name] = len(labelled), len(found), (paired >= 0.5).sum(), (paired >= 0.7).sum()
    for name, (labelled, found, *right) in (rows | {"all": np.sum(list(rows.values()), axis=0)}).items():
        print(f"| {name} | {labelled} | {found} |", *(f"{n / found:.2f} / {n / labelled:.2f} |" for n in right))


def report_search(articles):
    records = [json.loads(line) for line in articles.read_text(encoding="utf-8").split("\n") if line]
    pages = [[record["ocr"] for record in records if Path(record["file"]).name == name] for name in LABELS]
    corrector = Corrector("en")
    pairs = [
        pair
        for page in pages
        for pair in zip(page, correct_together(corrector, list(map(Document, page))), strict=True)
    ]
    print("\n| similarity | found before | after | gained | lost |\n|---|--:|--:|--:|--:|")
    for similarity in 0.8, 1:
        hits = [[bool(best_match(text, [query], similarity)) for text in pair] for pair in pairs for query in QUERIES]
        before, after = np.array(hits).T
        print(
            f"| {similarity} | {before.sum()} | {after.sum()} | {(after > before).sum()} | {(after < before).sum()} |"
        )


def main(data, articles=None):
    images = data / "formats" / "images"
    report_cuts(images)
    with tempfile.TemporaryDirectory() as folder:
        articles = articles or Path(folder, "kept.jsonl")
        if not articles.exists():
            Extraction("en").run([images / name for name in LABELS], Path(folder))
            articles.write_bytes(Path(folder, "articles.jsonl").read_bytes())
        report_search(articles)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
